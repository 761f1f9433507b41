import { randomUUID } from "node:crypto";
import { constants } from "node:fs";
import { access, chmod, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError } from "../errors.js";
import type { Chunks } from "./text-buffer.js";

const CAUSES: Record<string, string> = {
  ENOENT: "its folder does not exist",
  ENOTDIR: "part of its path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "its disk is read-only",
  ENOSPC: "its disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "it would be larger than a file may be",
  ENAMETOOLONG: "its name is too long",
  ELOOP: "its symbolic links form a loop",
};

function unwritable(path: string, cause: string): InputError {
  return new InputError("unwritable-file", `Cannot write ${path}: ${cause}. Choose another file.`);
}

/** Turns the system's refusals into messages, and leaves every other error as it is. */
export function explainWriteFailure(path: string, error: unknown): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  return code && syscall ? unwritable(path, CAUSES[code] ?? message) : error;
}

async function statIfPresent(path: string) {
  try {
    return await stat(path, { bigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

/** Beside the file, since a rename is atomic only within one file system. */
function temporaryBeside(path: string): string {
  return join(dirname(path), `.shaplens-${randomUUID()}.tmp`);
}

/** Fails, before any long work, if the file cannot be written or is an input by any name. */
export async function checkWritable(path: string, inputs: readonly string[]): Promise<void> {
  try {
    const existing = await statIfPresent(path);
    if (existing?.isDirectory() || path.endsWith("/")) throw unwritable(path, CAUSES.EISDIR);
    if (existing) {
      for (const input of inputs) {
        // An input that cannot be read is its reader's to report.
        const source = await stat(input, { bigint: true }).catch(() => undefined);
        if (source?.dev === existing.dev && source.ino === existing.ino) {
          throw unwritable(path, `that would overwrite the input ${input}`);
        }
      }
      await access(path, constants.W_OK);
      if (!existing.isFile()) return;
    }
    // Permission bits say little on network drives and for root, so the folder is tried.
    const probe = temporaryBeside(existing ? await realpath(path) : path);
    await writeFile(probe, "", { flag: "wx" });
    await rm(probe);
  } catch (error) {
    throw explainWriteFailure(path, error);
  }
}

/** The file gets all of its content or, after a failure or an abort, stays as it was. */
export async function writeAtomically(
  path: string,
  chunks: Chunks,
  signal?: AbortSignal,
): Promise<void> {
  try {
    const existing = await statIfPresent(path);
    if (!existing) await replace(path, chunks, undefined, signal);
    else if (existing.isFile()) {
      await replace(await realpath(path), chunks, Number(existing.mode) & 0o777, signal);
    } else {
      // A rename would put a plain file in the place of a device or a named pipe.
      await writeFile(path, chunks, { signal });
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw explainWriteFailure(path, error);
  }
}

async function replace(
  path: string,
  chunks: Chunks,
  mode: number | undefined,
  signal: AbortSignal | undefined,
): Promise<void> {
  const temporary = temporaryBeside(path);
  try {
    const file = await open(temporary, "wx", mode);
    try {
      await writeFile(file, chunks, { signal });
      await file.sync();
    } finally {
      await file.close();
    }
    if (mode !== undefined) await chmod(temporary, mode);
    signal?.throwIfAborted();
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}
