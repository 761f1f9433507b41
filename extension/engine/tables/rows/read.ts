// Batches from formats whose cells each have their own type: JSON and workbooks.
import { checkTableLimit } from "../limits.js";
import { noRows } from "../messages.js";
import { type Report, rowsPerBatch, surveyedOnce } from "../reader.js";
import { changedMeanwhile } from "../source.js";
import type { Table } from "../table.js";
import { type Cell, CellSurvey, ColumnBuilder, settleTextMarks } from "./column.js";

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
  /** Set where a number such as 1.250 comes as text, and so a point never groups thousands. */
  readonly hasPointsOnly?: boolean;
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
    const [{ heading, surveys, total, kept }, report] = await surveyed(wholeReport);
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
          builders = surveys.map((one) => new ColumnBuilder(lines.length, one));
        }
        for (let at = 0; at < row.cells.length; at++) builders[at].set(filled, row.cells[at]);
        lines[filled++] = row.line;
        if (filled < lines.length) continue;
        const columns = builders.map((builder, at) => {
          const isPadding =
            !surveys[at].isFilled && (!heading.hasHeader || names[at].trim() === "");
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
  const surveys: CellSurvey[] = [];
  let kept: (readonly Row[])[] | undefined = [];
  let [total, cellCount] = [0, 0];
  for await (const rows of source.rows(report)) {
    for (const { cells } of rows) {
      while (surveys.length < cells.length) surveys.push(new CellSurvey());
      for (let at = 0; at < cells.length; at++) surveys[at].examine(cells[at]);
      cellCount += cells.length + 8;
    }
    total += rows.length;
    if (cellCount > MOST_KEPT_CELLS) kept = undefined;
    kept?.push(rows);
  }
  if (total === 0) throw noRows(source.file);
  const heading = await source.heading(surveys.length);
  while (surveys.length < heading.names.length) surveys.push(new CellSurvey());
  settleTextMarks(surveys, source.hasPointsOnly ?? false);
  return { heading, surveys, total, kept };
}
