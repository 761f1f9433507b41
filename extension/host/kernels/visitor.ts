// A request as Python that any kernel can run, and the answer out of what that displays.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { InputError, type InputErrorCode } from "../../engine/errors.js";
import { decodeBody } from "../../engine/protocol/body.js";
import type { WorkOptions } from "../../engine/work.js";
import type { Link } from "./link.js";
import type { KernelAnswers, KernelRequest } from "./messages.js";
import { NoKernel } from "./no-kernel.js";

const MIME = "application/vnd.shaplens.reply+json";
const ENTRY = "_editor/visit.py";
/** `.vscodeignore` must let these into the extension's package. */
const FILES = ["errors.py", "_framing.py"];
const FOLDERS = ["_editor", "_objects"];

type Reply =
  | { kind: "chunk"; offset: number; size: number; data: string }
  | { kind: "empty" }
  | { kind: "refusal"; code: InputErrorCode; message: string }
  | { kind: "fault"; message: string; stack: string };

async function readTexts(folder: string): Promise<Record<string, string>> {
  const paths = [...FILES];
  for (const part of FOLDERS) {
    const names = await readdir(join(folder, part), { recursive: true });
    paths.push(...names.map((name) => `${part}/${name.replaceAll("\\", "/")}`));
  }
  const texts = paths
    .filter((path) => path.endsWith(".py"))
    .map(async (path) => [path, await readFile(join(folder, path), "utf8")]);
  return Object.fromEntries(await Promise.all(texts));
}

/** Base64 means nothing to Python's parser or to IPython's, whatever a variable is called. */
const literal = (text: string) =>
  `__import__("base64").b64decode("${Buffer.from(text).toString("base64")}")`;

export class Visitor {
  #texts?: Promise<Record<string, string>>;

  /** @param folder The Python package's sources, which are read at the first request. */
  constructor(private readonly folder: string) {}

  /** Gives nothing if the kernel has not even loaded NumPy, and so holds no model. */
  async ask<Request extends KernelRequest>(
    link: Link,
    request: Request,
    { signal, onProgress }: WorkOptions = {},
  ): Promise<KernelAnswers[Request["ask"]] | undefined> {
    let body: Uint8Array | undefined;
    let filled = 0;
    let ending: Exclude<Reply, { kind: "chunk" }> | undefined;
    function consume(data: Uint8Array): void {
      if (signal?.aborted) return;
      const reply: Reply = JSON.parse(new TextDecoder().decode(data));
      if (reply.kind !== "chunk") ending = reply;
      // Once a chunk has been dropped on the way, the body is never filled.
      else if (reply.offset === filled) {
        const bytes = inflateSync(Buffer.from(reply.data, "base64"));
        body ??= new Uint8Array(reply.size);
        body.set(bytes, filled);
        filled += bytes.length;
        onProgress?.(filled / reply.size);
      }
    }
    await link.run(await this.#codeFor(request), MIME, consume, signal);

    if (ending?.kind === "empty") return undefined;
    if (ending?.kind === "refusal") throw new InputError(ending.code, ending.message);
    if (ending) throw Object.assign(new Error(ending.message), { stack: ending.stack });
    if (filled !== body?.length) throw new NoKernel("cutShort");
    return decodeBody(body) as KernelAnswers[Request["ask"]];
  }

  /** One expression that has no value, binds no name and reads none that a user might shadow. */
  async #codeFor(request: KernelRequest): Promise<string> {
    this.#texts ??= readTexts(this.folder);
    const { [ENTRY]: entry, ...texts } = await this.#texts;
    const order = JSON.stringify({ texts, request, mime: MIME });
    const program = literal(`${entry}\nvisit(order)\n`);
    return `__import__("builtins").exec(${program}, {"order": ${literal(order)}})`;
  }
}
