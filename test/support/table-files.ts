import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { type LoadTableOptions, loadTable } from "../../extension/engine/tables/load.js";
import { openTable } from "../../extension/engine/tables/stream.js";
import type { Column, Table } from "../../extension/engine/tables/table.js";

/** Gives a function that writes `rows.csv` in a folder that lasts as long as the test file. */
export function scratchTables(): (content: string | Uint8Array) => string {
  const scratch = mkdtempSync(join(tmpdir(), "shaplens-tables-"));
  afterAll(() => rmSync(scratch, { recursive: true }));
  return (content) => {
    const path = join(mkdtempSync(join(scratch, "table-")), "rows.csv");
    writeFileSync(path, content);
    return path;
  };
}

/** Each column's numbers, or its labels with null for an empty cell. */
export function cellsOf({ columns }: Table) {
  return Object.fromEntries(
    columns.map((column) => [
      column.name,
      column.kind === "number" ? [...column.values] : labelsOf(column),
    ]),
  );
}

export function labelsOf(column: Column): (string | null)[] {
  const text = column.kind === "text" ? column : column.asText?.();
  return Array.from(text?.codes ?? [], (code) => text?.labels[code] ?? null);
}

export async function readBatches(
  path: string,
  cells: number,
  options?: LoadTableOptions,
): Promise<Table[]> {
  const stream = await openTable(path, options);
  try {
    const batches: Table[] = [];
    for await (const batch of stream.batches(cells)) batches.push(batch);
    return batches;
  } finally {
    await stream.close();
  }
}

/** All that a table says, row by row, so that batches can be compared with the whole. */
export function describeRows(table: Table) {
  const { columns, firstRow = 0, lineOf, warnings } = table;
  const spelled = columns.map(labelsOf);
  const traits = columns.map((column) => {
    const doubt = column.kind === "number" ? column.doubtfulCell : undefined;
    return [column.name, column.kind, column.role, doubt && [doubt.text, lineOf?.(doubt.row)]];
  });
  const shared = JSON.stringify([traits, warnings]);
  return Array.from({ length: table.rowCount }, (_, row) => [
    firstRow + row,
    lineOf?.(row),
    shared,
    ...columns.flatMap((column, at) => [
      spelled[at][row],
      column.kind === "number" && column.values[row],
    ]),
  ]);
}

export async function expectBatchesEqualWhole(
  path: string,
  cells: number,
  options?: LoadTableOptions,
): Promise<void> {
  const batches = await readBatches(path, cells, options);
  for (const { rowCount, columns } of batches) {
    expect(rowCount).toBeGreaterThan(0);
    expect((rowCount - 1) * columns.length).toBeLessThan(cells + rowCount);
  }
  const [parts, whole] = [batches, [await loadTable(path, options)]].map((tables) =>
    tables.flatMap(describeRows).map(String),
  );
  expect(parts).toEqual(whole);
}
