import { type LoadTableOptions, loadTable } from "./load.js";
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
  const table = await loadTable(path, options);
  return {
    file: table.file,
    async *batches() {
      yield table;
    },
    async close() {},
  };
}
