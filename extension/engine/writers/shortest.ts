// A double's text exactly as `String` gives it, written as bytes. `String` itself would take most of
// the time of a CSV or JSON result, so it is left only the cases that are rare or too close to call.
const ZERO = 48;
const POINT = 46;
const MINUS = 45;

/** The most that `writeNumber` touches. */
export const NUMBER_BYTES = 32;

/** Up to 10^22, which is the last that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Cuts a double into halves whose products are exact, after Dekker. */
const SPLITTER = 2 ** 27 + 1;
const POWER_HEADS = POWERS.map((power) => power * SPLITTER - (power * SPLITTER - power));
/** Far more than the error in the last eight digits, in units of the seventeenth. */
const DOUBT = 1e-6;
/** By a double's biased exponent. */
const HALF_GAPS = Float64Array.from({ length: 1100 }, (_, exponent) => 2 ** (exponent - 1076));
/** Four digits each, the first in the lowest byte. */
const QUADS = Uint32Array.from({ length: 10_000 }, (_, quad) => {
  const digit = (unit: number) => ZERO + (Math.floor(quad / unit) % 10);
  return digit(1000) | (digit(100) << 8) | (digit(10) << 16) | (digit(1) << 24);
});

const bits = new DataView(new ArrayBuffer(8));

/**
 * Takes the number from an array, since passing a double to a function allocates it.
 * @returns The position after the text.
 */
export function writeNumber(
  out: DataView,
  start: number,
  from: Float64Array,
  index: number,
): number {
  const value = from[index];
  const size = Math.abs(value);
  let at = start;
  if (value < 0) out.setUint8(at++, MINUS);
  if ((size | 0) === size) return writeInteger(out, at, size | 0);
  bits.setFloat64(0, size);
  const head = bits.getInt32(0);
  // Below a power of two the neighbour is nearer than above it.
  const isPowerOfTwo = (head & 0xfffff) === 0 && bits.getInt32(4) === 0;
  if (!(size >= 1e-6 && size < 1e15) || isPowerOfTwo) return writeSlowly(out, start, value);

  // Scaled to 17 digits, the number is exactly `product + error`. 1233 / 4096 is about log10(2).
  const exponent = head >> 20;
  let power = Math.min(22, 16 - (((exponent - 1023) * 1233) >> 12));
  if (size * POWERS[power] >= 1e17) power--;
  const scale = POWERS[power];
  const product = size * scale;
  const sizeHead = size * SPLITTER - (size * SPLITTER - size);
  const sizeTail = size - sizeHead;
  const scaleHead = POWER_HEADS[power];
  const scaleTail = scale - scaleHead;
  const error =
    sizeHead * scaleHead -
    product +
    sizeHead * scaleTail +
    sizeTail * scaleHead +
    sizeTail * scaleTail;
  let upper = Math.floor(product * 1e-8);
  const exact = product - upper * 1e8 + error;

  // Whatever lies within `reach` reads back as this number. It is over 0.5 and under 12, so it holds
  // the nearest integer, and at most one multiple of 100.
  const reach = HALF_GAPS[exponent] * scale;
  const hundred = Math.floor(exact * 0.01 + 0.5) * 100;
  const ten = Math.floor(exact * 0.1 + 0.5) * 10;
  const [toHundred, toTen] = [Math.abs(exact - hundred), Math.abs(exact - ten)];
  let lower = Math.floor(exact + 0.5);
  if (Math.abs(toHundred - reach) < DOUBT || Math.abs(toTen - reach) < DOUBT) {
    return writeSlowly(out, start, value);
  }
  if (toHundred < reach) lower = hundred;
  else if (toTen < reach ? toTen > 5 - DOUBT : Math.abs(exact - lower) > 0.5 - DOUBT) {
    return writeSlowly(out, start, value);
  } else if (toTen < reach) lower = ten;
  const carry = lower < 0 ? -1 : lower >= 1e8 ? 1 : 0;
  upper += carry;
  if (upper < 1e8 || upper >= 1e9) return writeSlowly(out, start, value);
  return writeDigits(out, at, upper | 0, (lower - carry * 1e8) | 0, 17 - power);
}

/** Nine digits and eight more, of which `whole` come before the point. */
function writeDigits(
  out: DataView,
  start: number,
  upper: number,
  lower: number,
  whole: number,
): number {
  let at = start + 1;
  if (whole <= 0) {
    out.setUint32(start, QUADS[0]);
    out.setUint32(start + 4, QUADS[0]);
    out.setUint8(start + 1, POINT);
    at = start + 2 - whole;
  }
  const first = (upper / 1e8) | 0;
  out.setUint8(at, ZERO + first);
  writeEight(out, at + 1, upper - first * 1e8);
  writeEight(out, at + 9, lower);
  if (whole > 0) {
    for (let to = start; to < start + whole; to++) out.setUint8(to, out.getUint8(to + 1));
    out.setUint8(start + whole, POINT);
  }
  let end = at + 17;
  while (out.getUint8(end - 1) === ZERO) end--;
  return out.getUint8(end - 1) === POINT ? end - 1 : end;
}

function writeEight(out: DataView, at: number, digits: number): void {
  const first = (digits / 10_000) | 0;
  out.setUint32(at, QUADS[first], true);
  out.setUint32(at + 4, QUADS[digits - first * 10_000], true);
}

function writeInteger(out: DataView, start: number, value: number): number {
  let end = start + 1;
  for (let limit = 10; limit <= value; limit *= 10) end++;
  for (let at = end - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0) {
    out.setUint8(at, ZERO + (rest % 10));
  }
  return end;
}

function writeSlowly(out: DataView, start: number, value: number): number {
  const text = String(value);
  for (let at = 0; at < text.length; at++) out.setUint8(start + at, text.charCodeAt(at));
  return start + text.length;
}
