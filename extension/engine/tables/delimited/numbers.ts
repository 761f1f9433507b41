import { type DecimalMark, parseCell } from "../cells.js";
import type { Grid } from "./grid.js";

const MINUS = 0x2d;
const ZERO = 0x30;
/** An integer of this many digits is exact in a double, and so is the power that divides it. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, n) => Number(`1e${n}`));

/** @returns Undefined when some cell is neither a number nor missing. */
export function readNumbers(
  grid: Grid,
  column: number,
  firstRecord: number,
  mark: DecimalMark,
): Float64Array | undefined {
  const values = new Float64Array(grid.recordCount - firstRecord);
  const markByte = mark.charCodeAt(0);
  for (let row = 0; row < values.length; row++) {
    const record = firstRecord + row;
    const value =
      readShortDecimal(
        grid.bytes,
        grid.start(record, column),
        grid.end(record, column),
        markByte,
      ) ?? parseCell(grid.text(record, column), mark);
    if (value === undefined) return undefined;
    values[row] = value;
  }
  return values;
}

/** Most cells need no string: one division of two exact doubles rounds correctly (Clinger 1990). */
function readShortDecimal(
  bytes: Buffer,
  start: number,
  end: number,
  mark: number,
): number | undefined {
  const negative = bytes[start] === MINUS;
  let whole = 0;
  let digits = 0;
  let markAt = -1;
  for (let at = negative ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9 && ++digits <= EXACT_DIGITS) whole = whole * 10 + digit;
    else if (bytes[at] === mark && markAt < 0) markAt = at;
    else return undefined;
  }
  if (digits === 0) return undefined;
  const value = markAt < 0 ? whole : whole / POWERS_OF_TEN[end - markAt - 1];
  return negative ? -value : value;
}

const MAY_GROUP_THOUSANDS = /^\s*[+\-\u2212]?[1-9]\d{0,2}[.,]\d{3}\s*$/;

export interface MarkUse {
  /** Some cell, such as "0,5", shows that the mark is decimal. */
  readonly proven: boolean;
  /** Otherwise, the first cell in which it may as well group thousands. */
  readonly doubtfulCell?: { readonly row: number; readonly text: string };
}

export function examineMark(
  grid: Grid,
  column: number,
  firstRecord: number,
  mark: DecimalMark,
): MarkUse {
  const markByte = mark.charCodeAt(0);
  let doubtfulCell: MarkUse["doubtfulCell"];
  for (let record = firstRecord; record < grid.recordCount; record++) {
    const end = grid.end(record, column);
    let at = grid.start(record, column);
    while (at < end && grid.bytes[at] !== markByte) at++;
    if (at === end) continue;
    const text = grid.text(record, column);
    if (MAY_GROUP_THOUSANDS.test(text)) doubtfulCell ??= { row: record - firstRecord, text };
    else if (!Number.isNaN(parseCell(text, mark))) return { proven: true };
  }
  return { proven: false, doubtfulCell };
}
