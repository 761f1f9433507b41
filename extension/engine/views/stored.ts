// Reads the snapshot in a notebook's output, a report or a saved explanation. Pages do this themselves.
import { decodeBody } from "../protocol/body.js";
import type { Focus, StoredSnapshot } from "../protocol/panel.js";
import type { Snapshot } from "./data.js";

export const SNAPSHOT_FORMAT = "shaplens-snapshot/1";
export const SNAPSHOT_MIME = "application/vnd.shaplens+json";
const MOST_BYTES = 2 ** 29;

/** What a `.shaplens` file holds as JSON, and a report in its page. */
export interface SavedExplanation extends StoredSnapshot {
  /** What was in sight when it was made. */
  readonly focus?: Focus;
}

async function inflate(base64: string): Promise<Uint8Array> {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  const reader = new Blob([packed])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    size += read.value.length;
    if (size > MOST_BYTES) throw new RangeError("It unpacks to more than any snapshot holds.");
    chunks.push(read.value as Uint8Array<ArrayBuffer>);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

export async function openSnapshot({ format, data }: StoredSnapshot): Promise<Snapshot> {
  if (format !== SNAPSHOT_FORMAT) {
    throw new Error(
      `This explanation is stored as ${format}, and this release reads ${SNAPSHOT_FORMAT}. Update ShapLens.`,
    );
  }
  try {
    const snapshot = decodeBody(await inflate(data)) as Snapshot;
    if (snapshot.output < snapshot.heading.outputs.length) return snapshot;
    throw new RangeError("It chooses an output that it lacks.");
  } catch (cause) {
    throw new Error("The stored explanation is damaged. Compute it again.", { cause });
  }
}
