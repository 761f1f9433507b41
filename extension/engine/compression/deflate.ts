// gzip and zlib, through Node's own zlib.
import { constants, inflateSync, unzipSync } from "node:zlib";
import { Corrupt, invalid, mostUnpacked, TooLarge, truncated } from "./streams.js";

/** zlib does not tell how far it has read, so a bomb is caught by unpacking the start alone. */
const PROBES = [2 ** 18, 2 ** 20, 2 ** 22];
/** Deflate expands at most 1032 times. */
const HEAD_STEP = 2 ** 10;

function unzip(bytes: Buffer, isWhole: boolean): Buffer {
  try {
    return unzipSync(bytes, {
      chunkSize: Math.min(2 ** 20, 2 ** 14 + 4 * bytes.length),
      maxOutputLength: mostUnpacked(bytes.length),
      finishFlush: isWhole ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ERR_BUFFER_TOO_LARGE") throw new TooLarge();
    if (code === "Z_BUF_ERROR") throw truncated();
    if (!code?.startsWith("Z_")) throw error;
    throw message.endsWith(" check") ? new Corrupt("fails its checksum") : invalid();
  }
}

export function inflate(bytes: Buffer): Buffer {
  for (const size of PROBES) if (size < bytes.length) unzip(bytes.subarray(0, size), false);
  return unzip(bytes, true);
}

export function inflateHead(head: Buffer, size: number): Buffer {
  let start: Buffer = Buffer.alloc(0);
  try {
    for (let end = HEAD_STEP; start.length < size && end < 2 * head.length + HEAD_STEP; end *= 2) {
      start = unzip(head.subarray(0, end), false);
    }
  } catch {
    // What came before the damage is still the file's start.
  }
  return start;
}

const TEXT_SAMPLE = 1024;

/** zlib's mark is two bytes, and "x^" is one of them. Packed data soon has a control character. */
export function isZlib(bytes: Buffer): boolean {
  if (bytes[0] !== 0x78 || ![0x01, 0x5e, 0x9c, 0xda].includes(bytes[1])) return false;
  const sample = bytes.subarray(0, TEXT_SAMPLE);
  if (sample.some((byte) => byte < 0x20 && ![0x09, 0x0a, 0x0d, 0x1a].includes(byte))) return true;
  try {
    inflateSync(sample);
    return true;
  } catch {
    return false;
  }
}
