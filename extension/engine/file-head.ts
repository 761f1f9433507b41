import { compressionOf, decompressHead, PACKED_HEAD_BYTES } from "./compression.js";
import { readInputHead, toUtf8ByMark } from "./files.js";

export const HEAD_BYTES = 65536;

export interface FileHead {
  /** The first bytes after unpacking, one character each. */
  readonly head: string;
  readonly isCompressed: boolean;
}

/** Takes about as long for a huge file as for a small one. */
export async function readFileHead(path: string, role: "model" | "table"): Promise<FileHead> {
  let start = await readInputHead(path, role, HEAD_BYTES);
  const isCompressed = compressionOf(start) !== undefined;
  if (isCompressed) start = await readInputHead(path, role, PACKED_HEAD_BYTES);
  return { head: toUtf8ByMark(decompressHead(start, HEAD_BYTES)).toString("latin1"), isCompressed };
}
