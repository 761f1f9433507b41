import { gunzipSync } from "node:zlib";

/** @returns The bytes as they are, unless they are compressed. */
export function decompress(bytes: Buffer, _file: string, _role: "model" | "table"): Buffer {
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes;
}

/** As much as can be had from a file's first bytes, up to `size`. Never throws. */
export function decompressHead(head: Buffer, _size: number): Buffer {
  return head;
}
