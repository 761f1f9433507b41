// Numbers straight from a file's bytes, since making a string of each would take most of the time.
import { POWERS_OF_TEN } from "../numbers.js";

const [PLUS, MINUS, POINT, ZERO, LOWER_E] = Buffer.from("+-.0e");
/** Whole numbers below this are exact in a double, and so are these powers. */
const EXACT_BELOW = 2 ** 53;
const LONGEST = 10_000;

/**
 * Reads a number in JSON's notation into `out[index]`, correctly rounded.
 * @returns Where it ends, or `start` if there is none.
 */
export function readDecimal(
  bytes: Buffer,
  start: number,
  out: Float64Array,
  index: number,
): number {
  const isNegative = bytes[start] === MINUS;
  const first = isNegative ? start + 1 : start;
  let at = first;
  let whole = 0;
  let digit = bytes[at] - ZERO;
  for (; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) whole = whole * 10 + digit;
  if (at === first || (at > first + 1 && bytes[first] === ZERO)) return start;

  let power = 0;
  if (digit === POINT - ZERO) {
    const fraction = ++at;
    for (digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) {
      whole = whole * 10 + digit;
    }
    if (at === fraction) return start;
    power = fraction - at;
  }
  if ((bytes[at] | 0x20) === LOWER_E) {
    const sign = bytes[++at];
    if (sign === MINUS || sign === PLUS) at++;
    const digits = at;
    let exponent = 0;
    for (digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) {
      if (exponent < 1e6) exponent = exponent * 10 + digit;
    }
    if (at === digits) return start;
    power += sign === MINUS ? -exponent : exponent;
  }

  if (whole < EXACT_BELOW && power >= -22 && power <= 22) {
    // One operation on two exact doubles rounds correctly (Clinger 1990).
    const size = power < 0 ? whole / POWERS_OF_TEN[-power] : whole * POWERS_OF_TEN[power];
    out[index] = isNegative ? -size : size;
    return at;
  }
  if (at - start > LONGEST) return start;
  out[index] = Number(bytes.toString("latin1", start, at));
  return at;
}
