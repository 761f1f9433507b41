// What a column is can only be told from all of its cells, and its decimal mark from all columns.
import { type DecimalMark, MAY_GROUP_THOUSANDS, parseCell } from "../cells.js";
import { NotationSurvey } from "../notation.js";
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
  /** The first cell whose mark may as well group thousands, unless one such as "0,5" settles it. */
  doubtfulCell: DoubtfulCell | undefined;
  /** For text that spells numbers in a spreadsheet's way: their decimal mark. */
  textMark: DecimalMark | undefined;
  readonly notation = new NotationSurvey();
  private isMarkProven = false;
  private markByte = NO_MARK;

  get mark(): DecimalMark {
    return this.markByte === COMMA ? "," : ".";
  }

  examine(grid: Grid, column: number, firstRow: number, delimiter: number): void {
    const { notation } = this;
    for (let row = 0; row < grid.recordCount && notation.marks.length > 0; row++) {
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
      this.isText ||= mark === NOT_PLAIN || mark !== this.markByte || mark === delimiter;
      const text = grid.text(row, column);
      const isDoubtful = MAY_GROUP_THOUSANDS.test(text);
      // After the first, doubtful cells have nothing new to show.
      if (isDoubtful && this.doubtfulCell && !this.isText) continue;
      notation.examine(text);
      if (this.isText) continue;
      this.isMarkProven = !isDoubtful;
      this.doubtfulCell = isDoubtful
        ? { row: firstRow + row, line: grid.lineOf(row), text }
        : undefined;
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
  const provenBy = (some: readonly ColumnSurvey[]) =>
    new Set(some.flatMap(({ notation }) => notation.provenMark ?? []));
  const only = (marks: Set<DecimalMark>) => (marks.size === 1 ? [...marks][0] : undefined);
  // Text such as "1,2" may be a list, and says nothing about plain numbers. "1.234,50" does.
  const witnesses = columns.filter(({ isText, notation }) => !isText || notation.showsBoth);
  const proven = provenBy(witnesses);
  const groupsThousands = provenBy(witnesses.filter(({ isText }) => isText)).size > 0;
  // Semicolons come from places that write decimal commas, so there a point cannot be presumed.
  const presumesPoint = proven.size === 0 && delimiter !== SEMICOLON;
  const fileMark = presumesPoint ? "." : only(proven);
  const textMark = only(provenBy(columns));
  const restsOnPresumption =
    presumesPoint && columns.some((one) => !one.isText && one.doubtfulCell && one.mark === ".");

  for (const column of columns) {
    const { isText, doubtfulCell, notation } = column;
    if (isText) {
      const mark = notation.mark ?? notation.marks.find((fitting) => fitting === textMark);
      // Were commas decimal, the points that were presumed to be might group thousands.
      if (mark !== "," || !restsOnPresumption) column.textMark = mark;
    } else if (column.mark === fileMark || (delimiter === COMMA && proven.has("."))) {
      column.doubtfulCell = undefined;
    } else if (doubtfulCell && fileMark && groupsThousands) {
      column.isText = true;
      column.textMark = fileMark;
    }
  }
}
