// Which row holds the names, in text or a sheet that has a title or notes above them.
import { formatCount } from "../format.js";
import { parseCell, parseCellOrBoolean } from "./cells.js";
import { quoteSome } from "./messages.js";

type Row = readonly string[];

export const MOST_TITLE_ROWS = 100;
/** Enough to see what lies below the last row that could be the header. */
export const SAMPLE_ROWS = MOST_TITLE_ROWS + 50;

export const isFilled = (cell: string | undefined): boolean => Boolean(cell?.trim());
const countFilled = (row: Row) => row.filter(isFilled).length;
export const startsComment = (row: Row): boolean => /^\s*#/.test(row[0] ?? "");

/** A number or a truth value. */
export function isValue(cell: string): boolean {
  return !Number.isNaN(parseCellOrBoolean(cell) ?? parseCell(cell, ",") ?? Number.NaN);
}

/** The 0, 1, 2 with which pandas heads a plain array. */
function isCounting(row: Row): boolean {
  const names = row.filter(isFilled);
  return names.length > 1 && names.every((name, position) => name === String(position));
}

export function couldBeNames(row: Row): boolean {
  const names = row.filter(isFilled);
  if (isCounting(row)) return true;
  const words = names.filter((name) => parseCell(name) === undefined && !isValue(name));
  return words.length > names.length / 2;
}

/** Whether `rows[at]` has only words where the rows below have only values, in some column. */
export function headsValues(rows: readonly Row[], at: number): boolean {
  const below = rows.slice(at + 1);
  const overValues = rows[at].filter((name, column) => {
    const cells = below.map((row) => row[column] ?? "").filter((cell) => !isMissing(cell));
    return isFilled(name) && cells.length > 0 && cells.every(isValue);
  });
  return overValues.length > 0 && overValues.some((name) => !isValue(name) && !isMissing(name));
}

/** For a table of labels only: names are neither values nor among their column's cells. */
export function standsApart(rows: readonly Row[], at: number): boolean {
  const below = rows.slice(at + 1);
  const isCell = (name: string, column: number) =>
    isFilled(name) && (isValue(name) || below.some((row) => row[column] === name));
  return isCounting(rows[at]) || !rows[at].some(isCell);
}

const isMissing = (cell: string) => Number.isNaN(parseCell(cell));

/**
 * The first row is the header unless it leaves columns of data without names and a later row is
 * plainly a header, so that no row of data is taken for a title.
 */
export function findHeader(rows: readonly Row[]): number {
  const firstColumn = Math.min(
    ...rows.map((row) => row.findIndex(isFilled)).filter((column) => column >= 0),
  );
  // A row index has no name.
  const shareUnnamed = (at: number) => {
    let [unnamed, filled] = [0, 0];
    for (const row of rows.slice(at + 1)) {
      row.forEach((cell, column) => {
        if (!isFilled(cell)) return;
        filled++;
        if (column !== firstColumn && !isFilled(rows[at][column])) unnamed++;
      });
    }
    return filled === 0 ? 0 : unnamed / filled;
  };
  if (rows.length < 2 || (!startsComment(rows[0]) && shareUnnamed(0) === 0)) return 0;

  let widest = 0;
  let onlyTitles = true;
  for (let at = 1; at < Math.min(rows.length - 1, MOST_TITLE_ROWS + 1); at++) {
    const above = rows[at - 1];
    const filledAbove = countFilled(above);
    // "#id,size" and NumPy's "# a,b" are headers, but "# made by hand, in May" is none.
    const isRemark = /^\s*#[# ]/.test(above[0] ?? "") && headsValues(rows, at);
    if (!isRemark && !(startsComment(above) && startsComment(rows[at]))) {
      widest = Math.max(widest, filledAbove);
    }
    onlyTitles &&= filledAbove === Number(isFilled(above[firstColumn]));
    const filled = countFilled(rows[at]);
    if (filled <= widest || /^\s*#[# ]/.test(rows[at][0] ?? "")) continue;
    if (!couldBeNames(rows[at]) || shareUnnamed(at) > 0.1) continue;
    // A header may leave a column unnamed, and a row may have a word among numbers.
    const rivalsFirst = 2 * countFilled(rows[0]) > filled && filledAbove > 0 && !onlyTitles;
    const followsHeading = at === 1 || startsComment(above);
    if (rivalsFirst && !(followsHeading && standsApart(rows, at))) continue;
    const followsTitle = filledAbove === 0 || (onlyTitles && filled > 2);
    if (headsValues(rows, at) || (followsTitle && standsApart(rows, at))) return at;
  }
  return 0;
}

/** @param place Such as "line 3". */
export function titleWarnings(file: string, skipped: readonly Row[], place: string): string[] {
  const titles = skipped.map((row) => row.filter(isFilled).join(" ")).filter(isFilled);
  if (titles.length === 0) return [];
  return [
    `${file}: the column names were taken from ${place}, skipping ` +
      `${formatCount(titles.length, "line")} of text above them (${quoteSome(titles, 3)}).`,
  ];
}
