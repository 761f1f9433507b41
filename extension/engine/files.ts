// Reading the files that users name, with the system's errors turned into advice.
import { type FileHandle, open } from "node:fs/promises";
import iconv from "iconv-lite";
import { InputError } from "./errors.js";
import { explainIfOutOfMemory } from "./limits.js";

type Role = "model" | "table";

export async function readInputFile(
  path: string,
  role: Role,
  signal?: AbortSignal,
): Promise<Buffer> {
  try {
    const handle = await open(path);
    try {
      return await readWhole(handle, signal);
    } finally {
      await handle.close();
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw explainFailure(error, path, role);
  }
}

const PIECE_BYTES = 2 ** 24;

/** `readFile` goes to the thread pool twice for each MiB, which doubles a large file's time. */
async function readWhole(handle: FileHandle, signal?: AbortSignal): Promise<Buffer> {
  const { size } = await handle.stat();
  if (size < PIECE_BYTES || size >= 2 ** 31) return handle.readFile({ signal });
  const buffer = Buffer.allocUnsafeSlow(size);
  for (let filled = 0; ; ) {
    signal?.throwIfAborted();
    const { bytesRead } = await handle.read(buffer, filled, Math.min(PIECE_BYTES, size - filled));
    filled += bytesRead;
    if (bytesRead === 0 || filled === size) return buffer.subarray(0, filled);
  }
}

/** Returns fewer than `size` bytes only when they are the whole file. */
export async function readInputHead(path: string, role: Role, size: number): Promise<Buffer> {
  try {
    const handle = await open(path);
    try {
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(size), 0, size);
      return buffer.subarray(0, bytesRead);
    } finally {
      await handle.close();
    }
  } catch (error) {
    throw explainFailure(error, path, role);
  }
}

export function explainFailure(error: unknown, path: string, role: Role): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  const unreadable = (text: string) => new InputError("unreadable-file", `${path} ${text}`);
  switch (code) {
    case "ENOENT":
    case "ENOTDIR":
      return unreadable(`does not exist. Check the path of the ${role}.`);
    case "EISDIR":
      return unreadable(`is a directory. Name the ${role}'s file inside it.`);
    case "EACCES":
    case "EPERM":
      return unreadable("may not be read. Check the file's permissions.");
    case "ERR_FS_FILE_TOO_LARGE":
      return new InputError(
        "too-large",
        `${path} is too large: ShapLens reads files of up to 2 GiB. Use a smaller ${role}.`,
      );
    default:
      return syscall
        ? unreadable(`cannot be read (${code}). Check the path, and that no program locks it.`)
        : explainIfOutOfMemory(error, path);
  }
}

// The mark of UTF-32LE begins with that of UTF-16LE, so it is tried first.
const BYTE_ORDER_MARKS = [
  ["efbbbf", "utf-8"],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

export function findByteOrderMark(
  bytes: Buffer,
): { encoding: iconv.Encoding; length: number } | undefined {
  const start = bytes.toString("hex", 0, 4);
  const found = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  return found && { encoding: found[1], length: found[0].length / 2 };
}

/** Obeys and drops a byte-order mark. Bytes without one are returned as they are. */
export function toUtf8ByMark(bytes: Uint8Array): Buffer {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const mark = findByteOrderMark(buffer);
  if (!mark) return buffer;
  const content = buffer.subarray(mark.length);
  return mark.encoding === "utf-8" ? content : transcode(content, mark.encoding);
}

/** Works in pieces, since the whole may be longer than a string can be. */
export function transcode(bytes: Buffer, encoding: iconv.Encoding): Buffer {
  const pieceSize = 2 ** 24;
  const decoder = iconv.getDecoder(encoding);
  const encoder = iconv.getEncoder("utf-8");
  const pieces: Buffer[] = [];
  for (let start = 0; start < bytes.length; start += pieceSize) {
    pieces.push(encoder.write(decoder.write(bytes.subarray(start, start + pieceSize))));
  }
  pieces.push(encoder.write(decoder.end() ?? ""), encoder.end() ?? Buffer.alloc(0));
  return Buffer.concat(pieces);
}
