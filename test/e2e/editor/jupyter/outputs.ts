// A kernel's messages as the outputs that the Jupyter extension makes of them.

export interface KernelMessage {
  readonly kind: string;
  readonly parent: number | null;
  // biome-ignore lint/suspicious/noExplicitAny: each kind has its own, in Jupyter's protocol.
  readonly content: any;
}

export interface Output {
  items: { mime: string; data: Uint8Array }[];
  /** What VS Code needs to save the output in an .ipynb file. */
  metadata: Record<string, unknown>;
}

const STREAM = "application/vnd.code.notebook.";
const ERROR = "application/vnd.code.notebook.error";

function itemOf(mime: string, value: unknown): Output["items"][number] {
  if (typeof value !== "string") return { mime, data: Buffer.from(JSON.stringify(value)) };
  const isBinary = mime.startsWith("image/") && mime !== "image/svg+xml";
  return { mime, data: Buffer.from(value, isBinary ? "base64" : "utf8") };
}

/** VS Code shows the first item that it has a renderer for. */
function rankOf(mime: string): number {
  const rank = ["application/vnd.", "text/html", "image/", "text/plain"].findIndex((start) =>
    mime.startsWith(start),
  );
  return rank < 0 ? Number.MAX_SAFE_INTEGER : rank;
}

/** One output, or none for a message that is not one. */
export function toOutput({ kind, content }: KernelMessage): Output[] {
  const outputType = kind === "update_display_data" ? "display_data" : kind;
  if (kind === "stream") {
    return [{ items: [itemOf(STREAM + content.name, content.text)], metadata: { outputType } }];
  }
  if (kind === "error") {
    const { ename: name, evalue: message, traceback } = content;
    const items = [itemOf(ERROR, { name, message, stack: traceback.join("\n") })];
    return [{ items, metadata: { outputType, originalError: content } }];
  }
  if (outputType !== "display_data" && outputType !== "execute_result") return [];
  const { data, metadata, transient, execution_count: executionCount } = content;
  const items = Object.entries(data).map(([mime, value]) => itemOf(mime, value));
  items.sort((a, b) => rankOf(a.mime) - rankOf(b.mime));
  return [{ items, metadata: { outputType, metadata, transient, executionCount } }];
}

export function summarise(outputs: readonly Output[]): { error?: string; stdout: string } {
  const textsOf = (wanted: string) =>
    outputs
      .flatMap(({ items }) => items.filter(({ mime }) => mime === wanted))
      .map(({ data }) => Buffer.from(data).toString());
  const [error] = textsOf(ERROR).map((text) => JSON.parse(text));
  return {
    error: error && `${error.name}: ${error.message}`,
    stdout: textsOf(`${STREAM}stdout`).join(""),
  };
}
