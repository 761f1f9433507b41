// A table's bytes, wherever they come from, readable at any place and any number of times.
import { randomUUID } from "node:crypto";
import { constants, createReadStream, openSync, readSync } from "node:fs";
import { type FileHandle, open, stat, unlink } from "node:fs/promises";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { addAbortSignal, type Readable } from "node:stream";
import { InputError } from "../errors.js";
import { explainFailure } from "../files.js";

export interface Source {
  readonly file: string;
  readonly size: number;
  /** Throws a RangeError, before it allocates, unless the bytes are there. */
  read(start: number, length: number): Buffer;
}

export interface OpenSource extends Source {
  close(): Promise<void>;
}

const STANDARD_INPUT = "standard input";

/** @param path "-" is standard input. */
export async function openSource(path: string, signal?: AbortSignal): Promise<OpenSource> {
  const file = path === "-" ? STANDARD_INPUT : path;
  try {
    // By its name, standard input cannot be opened when it is a socket, as under a Node parent.
    if (path === "-" || path === "/dev/stdin") return await spool(standardInput, file, signal);
    const stats = await stat(path);
    if (stats.isFIFO()) return await spool(() => namedPipe(path), file, signal);
    if (!stats.isFile()) return await spool(() => createReadStream(path), file, signal);
    return sourceOfHandle(await open(path), stats.size, file);
  } catch (error) {
    signal?.throwIfAborted();
    throw explainFailure(error, file, "table");
  }
}

export function sourceOfBytes(bytes: Buffer, file: string): Source {
  return {
    file,
    size: bytes.length,
    read(start, length) {
      checkRange(start, length, bytes.length);
      return bytes.subarray(start, start + length);
    },
  };
}

/** A file stream that waits for a pipe's writer cannot be cancelled. */
function namedPipe(path: string): Readable {
  // Only Linux is relied on to tell a writer that has not come yet from one that has gone.
  if (process.platform !== "linux") return createReadStream(path);
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return new Socket({ fd, readable: true, writable: false });
}

function standardInput(): Readable {
  const { isTTY, readableEnded } = process.stdin;
  if (!isTTY && !readableEnded) return process.stdin;
  throw new InputError(
    "unreadable-file",
    isTTY
      ? "Standard input is a terminal. Pipe a table into the command, or name a file."
      : "Standard input has been read already. Name a file for all but one table.",
  );
}

async function spool(input: () => Readable, file: string, signal?: AbortSignal) {
  const noRoom = (error: NodeJS.ErrnoException): never => {
    throw new InputError(
      "unwritable-file",
      `${file} cannot be copied to the temporary folder ${tmpdir()} (${error.code}). ` +
        "Set TMPDIR to a folder with room, or name a file.",
    );
  };
  const path = join(tmpdir(), `shaplens-${randomUUID()}`);
  const handle = await open(path, "wx+", 0o600).catch(noRoom);
  try {
    // Without a name, the file goes when its handle does, even if the process is killed.
    await unlink(path);
    let size = 0;
    for await (const piece of signal ? addAbortSignal(signal, input()) : input()) {
      await handle.appendFile(piece).catch(noRoom);
      size += piece.length;
    }
    return sourceOfHandle(handle, size, file);
  } catch (error) {
    await handle.close();
    throw error;
  }
}

function sourceOfHandle(handle: FileHandle, size: number, file: string): OpenSource {
  const fill = (bytes: Buffer, from: number, start: number) => {
    try {
      return readSync(handle.fd, bytes, from, Math.min(bytes.length - from, 2 ** 30), start + from);
    } catch (error) {
      throw explainFailure(error, file, "table");
    }
  };
  return {
    file,
    size,
    read(start, length) {
      checkRange(start, length, size);
      const bytes = Buffer.allocUnsafeSlow(length);
      for (let filled = 0; filled < length; ) {
        const count = fill(bytes, filled, start);
        if (count === 0) throw changedMeanwhile(file);
        filled += count;
      }
      return bytes;
    },
    close: () => handle.close(),
  };
}

export function changedMeanwhile(file: string): InputError {
  return new InputError(
    "unreadable-file",
    `${file} changed while it was being read. Try again once it has been written.`,
  );
}

function checkRange(start: number, length: number, size: number): void {
  if (start >= 0 && length >= 0 && start + length <= size) return;
  throw new RangeError(`it has ${size} bytes, but refers to ${length} from byte ${start}`);
}
