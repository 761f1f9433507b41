// What a column is can only be told from all of its cells, and its decimal mark from all columns.
import { type DecimalMark, MAY_GROUP_THOUSANDS, parseCell } from "../cells.js";
import { COMMA, SEMICOLON } from "./dialect.js";
import type { Grid } from "./grid.js";
import { findMark, NO_MARK, NOT_PLAIN } from "./numbers.js";

const POINT = 0x2e;

export interface DoubtfulCell {
  readonly row: number;
  readonly line: number;
  readonly text: string;
}

/** What the cells of one column have shown so far. */
export class ColumnSurvey {
  isText = false;
  isEmpty = true;
  /** Some cell, such as "0,5", shows that the mark is decimal. */
  isMarkProven = false;
  /** Otherwise, the first cell in which it may as well group thousands. */
  doubtfulCell: DoubtfulCell | undefined;
  private markByte = NO_MARK;

  get mark(): DecimalMark {
    return this.markByte === COMMA ? "," : ".";
  }

  examine(grid: Grid, column: number, firstRow: number, delimiter: number): void {
    for (let row = 0; row < grid.recordCount && !this.isText; row++) {
      const start = grid.start(row, column);
      const end = grid.end(row, column);
      if (start === end) continue;
      let mark = findMark(grid.bytes, start, end);
      if (mark === NOT_PLAIN) {
        const text = grid.text(row, column);
        if (text.trim() === "") continue;
        mark = findMarkInText(text);
      }
      this.isEmpty = false;
      if (mark === NO_MARK || (mark === this.markByte && this.isMarkProven)) continue;
      this.markByte ||= mark;
      this.isText = mark === NOT_PLAIN || mark !== this.markByte || mark === delimiter;
      const text = grid.text(row, column);
      if (delimiter === COMMA || !MAY_GROUP_THOUSANDS.test(text)) {
        this.isMarkProven = true;
        this.doubtfulCell = undefined;
      } else {
        this.doubtfulCell ??= { row: firstRow + row, line: grid.lineOf(row), text };
      }
    }
  }
}

function findMarkInText(text: string): number {
  const value = parseCell(text);
  if (value === undefined) return parseCell(text, ",") === undefined ? NOT_PLAIN : COMMA;
  return text.includes(".") && !Number.isNaN(value) ? POINT : NO_MARK;
}

/** A column of cells like "1,250" follows the file's other columns, if they agree on a mark. */
export function settleMarks(columns: readonly ColumnSurvey[], delimiter: number): void {
  const numeric = columns.filter(({ isText }) => !isText);
  const proven = new Set(numeric.filter((column) => column.isMarkProven).map(({ mark }) => mark));
  // Semicolons come from places that write decimal commas, so there a point cannot be presumed.
  if (proven.size === 0 && delimiter !== SEMICOLON) proven.add(".");
  for (const column of numeric) {
    if (proven.size === 1 && proven.has(column.mark)) column.doubtfulCell = undefined;
  }
}
