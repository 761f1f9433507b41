// Reads a saved explanation. It may come from anyone, so nothing is drawn before all is checked.
import { readFile, stat } from "node:fs/promises";
import * as v from "valibot";
import { InputError } from "../errors.js";
import { toUtf8ByMark } from "../files.js";
import { STORED_SNAPSHOT } from "../protocol/panel.js";
import { position } from "../protocol/sources.js";
import type { Snapshot } from "./data.js";
import { isWellFormed } from "./snapshot-shape.js";
import { openSnapshot, type SavedExplanation, SNAPSHOT_FORMAT } from "./stored.js";

/** Several times the largest that ShapLens writes. */
const MOST_BYTES = 2 ** 28;
const FORMAT_FAMILY = /^shaplens-snapshot\/\d{1,6}$/;
const SAVE_ONE = "Save one from the panel's Share menu, or with --output NAME.shaplens.";
const UNREADABLE: Record<string, string> = {
  ENOENT: "does not exist",
  EISDIR: "is a directory",
  EACCES: "may not be read",
};

const SAVED = v.object({
  ...v.omit(STORED_SNAPSHOT, ["variables", "data"]).entries,
  focus: v.optional(
    v.object({
      row: v.optional(position),
      output: v.optional(position),
      feature: v.optional(v.string()),
    }),
  ),
  data: v.string(),
});

export interface Opened {
  readonly saved: SavedExplanation;
  readonly snapshot: Snapshot;
}

function requireSize(file: string, bytes: number): void {
  if (bytes <= MOST_BYTES) return;
  throw new InputError(
    "too-large",
    `${file} has ${Math.ceil(bytes / 2 ** 20).toLocaleString("en-US")} MiB, and a saved ` +
      `explanation has at most ${MOST_BYTES / 2 ** 20}. Check that it is the right file.`,
  );
}

function parsed(text: string): { format?: unknown } | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/** @param remedy For a file of another kind. */
export async function readSaved(
  bytes: Uint8Array,
  file: string,
  remedy = SAVE_ONE,
): Promise<Opened> {
  requireSize(file, bytes.length);
  const refusal = (problem: string) => new InputError("unreadable-file", `${file} ${problem}`);
  const damaged = () =>
    refusal("is a damaged or incomplete saved explanation. Copy it or save it again.");
  const text = toUtf8ByMark(bytes).toString();
  const content = parsed(text);
  const format = content?.format;
  if (typeof format !== "string" || !FORMAT_FAMILY.test(format)) {
    if (!content && text.slice(0, 200).includes('"shaplens-snapshot/')) throw damaged();
    let what = "is not a saved explanation";
    if (text.trim() === "") what = "is empty";
    else if (format === "shaplens/1") what = "holds a result as JSON, and not a saved explanation";
    else if (text.startsWith("version https://git-lfs")) {
      throw refusal("is a Git LFS pointer. Fetch its content with git lfs pull.");
    }
    throw refusal(`${what}. ${remedy}`);
  }
  if (format !== SNAPSHOT_FORMAT) {
    throw refusal(
      `is stored as ${format}, and this release reads ${SNAPSHOT_FORMAT}. Update ShapLens.`,
    );
  }
  const { success, output: saved } = v.safeParse(SAVED, content);
  const snapshot = success && (await openSnapshot(saved).catch(() => undefined));
  if (!success || !snapshot || !isWellFormed(snapshot)) throw damaged();
  if ((saved.focus?.output ?? 0) >= snapshot.heading.outputs.length) throw damaged();
  return { saved, snapshot };
}

export async function loadSaved(
  path: string,
  signal?: AbortSignal,
  remedy?: string,
): Promise<Opened> {
  const bytes = await stat(path)
    .then(({ size }) => {
      requireSize(path, size);
      return readFile(path, { signal });
    })
    .catch((error: NodeJS.ErrnoException) => {
      if (!error.syscall) throw error;
      const problem = UNREADABLE[error.code ?? ""] ?? `cannot be read (${error.code})`;
      throw new InputError("unreadable-file", `${path} ${problem}. Check the path.`);
    });
  return readSaved(bytes, path, remedy);
}
