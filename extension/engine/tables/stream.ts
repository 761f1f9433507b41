import { setImmediate } from "node:timers/promises";
import { chooseReader } from "./formats.js";
import type { LoadTableOptions } from "./reader.js";
import { openSource } from "./source.js";
import type { Table } from "./table.js";

/** A table that is read a batch at a time, in memory that does not grow with its length. */
export interface TableStream {
  readonly file: string;
  /**
   * Consecutive rows, in batches that are never empty and that stay valid. Every cell means what it
   * would in the whole table. May be called again, for another pass.
   * @param cells About the most that a batch holds: its rows times its columns.
   */
  batches(cells: number, work?: Pick<LoadTableOptions, "onProgress">): AsyncIterable<Table>;
  /** Frees the file and anything temporary. */
  close(): Promise<void>;
}

/** @param path "-" is standard input. */
export async function openTable(
  path: string,
  options: LoadTableOptions = {},
): Promise<TableStream> {
  const { signal } = options;
  const source = await openSource(path, signal);
  try {
    const reader = await chooseReader(source, options);
    return {
      file: source.file,
      async *batches(cells, { onProgress } = {}) {
        const report = async (fraction: number) => {
          onProgress?.(Math.min(1, fraction));
          // Lets a cancellation arrive.
          await setImmediate();
          signal?.throwIfAborted();
        };
        yield* reader.batches(cells, report);
        await report(1);
      },
      close: source.close,
    };
  } catch (error) {
    await source.close();
    throw error;
  }
}
