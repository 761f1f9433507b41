// Numbers that wait for a later pass: in memory while they are few, and in a temporary file after.
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, statfsSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "./errors.js";

const MOST_BYTES_IN_MEMORY = 2 ** 24;

/** Some rows' numbers, in named blocks that are each laid out as [series][row]. */
export interface SpooledRows<Block extends string> {
  readonly count: number;
  /** All of a block, or one of its series. */
  read(block: Block, series?: number): Float64Array;
}

export class Spool {
  bytes = 0;
  private descriptor?: number;
  private fileBytes = 0;

  /** The bytes that are free for temporary files, where the system says. */
  static room(): number {
    try {
      const { bavail, bsize, blocks } = statfsSync(tmpdir());
      return blocks > 0 ? bavail * bsize : Number.POSITIVE_INFINITY;
    } catch {
      return Number.POSITIVE_INFINITY;
    }
  }

  /** The blocks must not change afterwards. */
  add<Block extends string>(
    count: number,
    blocks: Partial<Record<Block, Float64Array>>,
  ): SpooledRows<Block> {
    const kept = new Map<string, Float64Array | { position: number; length: number }>();
    for (const [name, block] of Object.entries<Float64Array | undefined>(blocks)) {
      if (!block) continue;
      this.bytes += block.byteLength;
      kept.set(name, this.bytes <= MOST_BYTES_IN_MEMORY ? block : this.write(block));
    }
    return this.readerOf(count, kept);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Apart from `add`, so that the closure cannot keep written blocks alive. */
  private readerOf(
    count: number,
    kept: Map<string, Float64Array | { position: number; length: number }>,
  ): SpooledRows<string> {
    const read = (name: string, series?: number): Float64Array => {
      const block = kept.get(name);
      if (!block) throw new RangeError(`No block "${name}" was spooled.`);
      const [first, length] = series === undefined ? [0, block.length] : [series * count, count];
      if (block instanceof Float64Array) return block.subarray(first, first + length);
      const numbers = new Float64Array(length);
      this.transfer(readSync, numbers, block.position + first * numbers.BYTES_PER_ELEMENT);
      return numbers;
    };
    return { count, read };
  }

  private write(block: Float64Array): { position: number; length: number } {
    const position = this.fileBytes;
    this.transfer(writeSync, block, position);
    this.fileBytes += block.byteLength;
    return { position, length: block.length };
  }

  private transfer(
    move: (file: number, bytes: Uint8Array, start: number, length: number, at: number) => number,
    { buffer, byteOffset, byteLength }: Float64Array,
    position: number,
  ): void {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    try {
      this.descriptor ??= openNameless();
      for (let done = 0; done < byteLength; ) {
        const length = Math.min(byteLength - done, 2 ** 30);
        const moved = move(this.descriptor, bytes, done, length, position + done);
        if (moved === 0) throw new Error("A temporary file ended early.");
        done += moved;
      }
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (!syscall) throw error;
      const cause = ["ENOSPC", "EDQUOT", "EFBIG"].includes(code ?? "") ? "it has no room" : code;
      throw new InputError(
        "unwritable-file",
        `Cannot keep a temporary file in ${tmpdir()}: ${cause}. Free some space, or name another ` +
          `folder in the variable ${process.platform === "win32" ? "TEMP" : "TMPDIR"}.`,
      );
    }
  }
}

/** A file without a name cannot be left behind, however the process ends. */
function openNameless(): number {
  const path = join(tmpdir(), `shaplens-${randomUUID()}.tmp`);
  const descriptor = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return descriptor;
}
