import type { WorkOptions } from "../work.js";
import { chooseReader } from "./formats.js";
import { noRows } from "./messages.js";
import type { LoadTableOptions } from "./reader.js";
import { openSource } from "./source.js";
import { openTable, type TableStream } from "./stream.js";
import type { Table } from "./table.js";

export type { LoadTableOptions } from "./reader.js";

/**
 * Reads a whole table, finding its format from its content.
 * @param path "-" is standard input.
 */
export async function loadTable(path: string, options: LoadTableOptions = {}): Promise<Table> {
  const stream = await openTable(path, options);
  try {
    return await readWhole(stream, options);
  } finally {
    await stream.close();
  }
}

export async function readWhole(stream: TableStream, work: WorkOptions): Promise<Table> {
  let whole: Table | undefined;
  for await (const batch of stream.batches(Number.POSITIVE_INFINITY, work)) whole = batch;
  if (!whole) throw noRows(stream.file);
  return whole;
}

/** A table's column names, from its first lines or its schema alone. */
export async function readColumnNames(
  path: string,
  options: Omit<LoadTableOptions, "header"> = {},
): Promise<string[]> {
  const source = await openSource(path, options.signal);
  try {
    return await (
      await chooseReader(source, { ...options, header: true, namesOnly: true })
    ).names();
  } finally {
    await source.close();
  }
}
