// Batches from formats whose cells each have their own type: JSON and workbooks.
import { parseCell } from "../cells.js";
import { checkTableLimit } from "../limits.js";
import { noRows } from "../messages.js";
import { type Report, rowsPerBatch, surveyedOnce } from "../reader.js";
import { changedMeanwhile } from "../source.js";
import type { Table } from "../table.js";
import { type Cell, ColumnBuilder } from "./column.js";

export interface Row {
  readonly line: number;
  /** May be shorter than the table is wide, and have gaps. */
  readonly cells: readonly (Cell | undefined)[];
}

/** What is known of a table once all of its rows have been seen. */
export type Heading = Pick<Table, "hasHeader" | "headerMayBeData" | "lineName" | "warnings"> & {
  readonly names: readonly string[];
};

export interface RowSource {
  readonly file: string;
  rows(report: Report): AsyncIterable<readonly Row[]>;
  /** @param width That of the longest row. */
  heading(width: number): Promise<Heading>;
}

/** A table up to this size is parsed only once. */
const MOST_KEPT_CELLS = 2 ** 20;

export function batchesOfRows(
  source: RowSource,
): (cells: number, report: Report) => AsyncGenerator<Table> {
  const { file } = source;
  const surveyed = surveyedOnce((report) => survey(source, report));
  return async function* (cells, wholeReport) {
    const [{ heading, isText, isFilled, total, kept }, report] = await surveyed(wholeReport);
    const { names, ...traits } = heading;
    const batchRows = Math.min(total, rowsPerBatch(cells, names.length));
    checkTableLimit(file, "cells held at once", batchRows * names.length);
    let firstRow = 0;
    let filled = 0;
    let lines = new Float64Array(0);
    let builders: ColumnBuilder[] = [];
    for await (const rows of kept ?? source.rows(report)) {
      for (const row of rows) {
        if (firstRow === total || row.cells.length > names.length) throw changedMeanwhile(file);
        if (filled === 0) {
          lines = new Float64Array(Math.min(batchRows, total - firstRow));
          builders = names.map((_, at) => new ColumnBuilder(lines.length, !isText[at]));
        }
        for (let at = 0; at < row.cells.length; at++) builders[at].set(filled, row.cells[at]);
        lines[filled++] = row.line;
        if (filled < lines.length) continue;
        const columns = builders.map((builder, at) => {
          const isPadding = !isFilled[at] && (!heading.hasHeader || names[at].trim() === "");
          return builder.finish(names[at], isPadding ? "padding" : undefined);
        });
        yield { ...traits, file, rowCount: filled, firstRow, columns, lineOf: lookUpIn(lines) };
        firstRow += filled;
        filled = 0;
        if (kept) await report(firstRow / total);
      }
    }
    if (firstRow !== total) throw changedMeanwhile(file);
  };
}

const lookUpIn = (lines: Float64Array) => (row: number) => lines[row];

async function survey(source: RowSource, report: Report) {
  const isText: boolean[] = [];
  const isFilled: boolean[] = [];
  let kept: (readonly Row[])[] | undefined = [];
  let [total, width, cellCount] = [0, 0, 0];
  for await (const rows of source.rows(report)) {
    for (const { cells } of rows) {
      for (let at = 0; at < cells.length; at++) {
        const cell = cells[at];
        if (cell === undefined) continue;
        isFilled[at] = true;
        if (typeof cell === "string") isText[at] ||= parseCell(cell) === undefined;
      }
      width = Math.max(width, cells.length);
      cellCount += cells.length + 8;
    }
    total += rows.length;
    if (cellCount > MOST_KEPT_CELLS) kept = undefined;
    kept?.push(rows);
  }
  if (total === 0) throw noRows(source.file);
  return { heading: await source.heading(width), isText, isFilled, total, kept };
}
