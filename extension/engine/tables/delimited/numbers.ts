// Numbers straight from bytes, since making a string of each cell would take most of the time.
import { POWERS_OF_TEN } from "../../numbers.js";
import { type DecimalMark, parseCell } from "../cells.js";
import type { Grid } from "./grid.js";

const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LETTER_E = 0x65;
const LOWER_CASE = 0x20;
/** A further digit leaves an integer below this exact. */
const ROOM_FOR_A_DIGIT = 9e14;
const MOST_EXTRA_DIGITS = 5;

/** @returns Undefined when some cell is neither a number nor missing. */
export function readNumbers(
  grid: Grid,
  column: number,
  mark: DecimalMark,
): Float64Array | undefined {
  const values = new Float64Array(grid.recordCount);
  const markByte = mark.charCodeAt(0);
  for (let row = 0; row < values.length; row++) {
    const start = grid.start(row, column);
    const end = grid.end(row, column);
    values[row] = readDecimal(grid.bytes, start, end, markByte);
    if (start === end || !Number.isNaN(values[row])) continue;
    const value = parseCell(grid.text(row, column), mark);
    if (value === undefined) return undefined;
    values[row] = value;
  }
  return values;
}

export const NO_MARK = 0;
export const NOT_PLAIN = -1;

/** The byte that is a plain number's decimal mark, `NO_MARK`, or `NOT_PLAIN` for any other cell. */
export function findMark(bytes: Buffer, start: number, end: number): number {
  let mark = NO_MARK;
  let digits = 0;
  for (let at = bytes[start] === MINUS ? start + 1 : start; at < end; at++) {
    const byte = bytes[at];
    if (byte >= ZERO && byte <= ZERO + 9) digits++;
    else if (mark === NO_MARK && (byte === POINT || byte === COMMA)) mark = byte;
    else if (Number.isNaN(readExponent(bytes, at, end))) return NOT_PLAIN;
    else break;
  }
  return digits > 0 ? mark : NOT_PLAIN;
}

/** @returns The nearest double, or NaN where that takes the general method. */
export function readDecimal(bytes: Buffer, start: number, end: number, mark: number): number {
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  let whole = 0;
  let extra = 0;
  let extraDigits = 0;
  let markAt = -1;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) {
      if (bytes[at] !== mark || markAt >= 0) break;
      markAt = at;
    } else if (whole < ROOM_FOR_A_DIGIT) {
      whole = whole * 10 + digit;
    } else {
      extra = extra * 10 + digit;
      extraDigits++;
    }
  }
  if (at - first === (markAt < 0 ? 0 : 1) || extraDigits > MOST_EXTRA_DIGITS) return Number.NaN;
  const places = (markAt < 0 ? 0 : at - markAt - 1) - (at < end ? readExponent(bytes, at, end) : 0);
  if (!(places >= 0 && places < POWERS_OF_TEN.length)) return Number.NaN;
  // One division of two exact doubles rounds correctly (Clinger 1990).
  const value =
    extraDigits === 0
      ? whole / POWERS_OF_TEN[places]
      : divideLong(whole, POWERS_OF_TEN[extraDigits], extra, POWERS_OF_TEN[places]);
  return negative ? -value : value;
}

/** @returns NaN unless the bytes are such as "e-05". */
function readExponent(bytes: Buffer, start: number, end: number): number {
  const sign = bytes[start + 1];
  const first = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  if ((bytes[start] | LOWER_CASE) !== LETTER_E || first >= end) return Number.NaN;
  let exponent = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    exponent = exponent * 10 + digit;
  }
  return sign === MINUS ? -exponent : exponent;
}

/**
 * (whole * shift + extra) / divisor, for the 17 digits that Python writes. The first quotient is
 * corrected by its remainder. NaN where the correction's own rounding could change the result.
 */
function divideLong(whole: number, shift: number, extra: number, divisor: number): number {
  const high = whole * shift;
  const low = productError(whole, shift) + extra;
  const quotient = high / divisor;
  const remainder = high - quotient * divisor - productError(quotient, divisor);
  const correction = (remainder + low) / divisor;
  const result = quotient + correction * (1 + 1e-12);
  return result === quotient + correction * (1 - 1e-12) ? result : Number.NaN;
}

/** What rounding takes from a * b, exactly (Dekker 1971). */
function productError(a: number, b: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function upperHalf(x: number): number {
  const spread = x * 134217729;
  return spread - (spread - x);
}
