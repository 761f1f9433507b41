// Bits of many rows, packed 32 to a word, so that a term's sign is found for all of them at once.

import { SplitFlag, ZERO_BAND } from "../../models/forest.js";
import type { Bit, Spectrum } from "../../models/scorer.js";
import type { RowRange } from "../../tables/table.js";

export function holds({ flags, threshold, categories }: Bit, cell: number): boolean {
  if (Number.isNaN(cell) || (flags & SplitFlag.zeroIsMissing && Math.abs(cell) <= ZERO_BAND)) {
    return (flags & SplitFlag.missingLeft) !== 0;
  }
  return flags & SplitFlag.categorical ? categories.includes(cell) : cell <= threshold;
}

export function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export const wordsFor = (count: number): number => Math.ceil(count / 32);

/** @param places Which bit each row takes. Default: its own number. */
export function pack(
  bit: Bit,
  { values, rowCount }: RowRange,
  words: number,
  places?: Int32Array,
): Int32Array {
  const packed = new Int32Array(words);
  for (let row = 0; row < rowCount; row++) {
    const place = places?.[row] ?? row;
    if (holds(bit, values[bit.feature * rowCount + row])) packed[place >> 5] |= 1 << place;
  }
  return packed;
}

/** The rows in which an odd number of these bits hold. */
export function parityOf(
  members: Iterable<number>,
  packed: readonly Int32Array[],
  into: Int32Array,
): Int32Array {
  into.fill(0);
  for (const member of members) {
    const own = packed[member];
    for (let word = 0; word < into.length; word++) into[word] ^= own[word];
  }
  return into;
}

/** Adds a term to each row's sum. */
export function addTerm(sums: Float64Array, coefficient: number, parity: Int32Array): void {
  const twice = 2 * coefficient;
  for (let row = 0; row < sums.length; row++)
    sums[row] += coefficient - twice * ((parity[row >> 5] >>> row) & 1);
}

/** [output][row] */
export function spectrumMargins(
  { bits, start, members, coefficients }: Terms,
  rows: RowRange,
  outputs: number,
): Float64Array {
  const parity = new Int32Array(wordsFor(rows.count));
  const packed = bits.map((bit) => pack(bit, rows, parity.length));
  const margins = new Float64Array(outputs * rows.count);
  const byOutput = Array.from({ length: outputs }, (_, at) =>
    margins.subarray(at * rows.count, (at + 1) * rows.count),
  );
  for (let term = 0; term + 1 < start.length; term++) {
    parityOf(members.subarray(start[term], start[term + 1]), packed, parity);
    for (let output = 0; output < outputs; output++) {
      const coefficient = coefficients[term * outputs + output];
      if (coefficient !== 0) addTerm(byOutput[output], coefficient, parity);
    }
  }
  return margins;
}

export type Terms = Pick<Spectrum, "bits" | "start" | "members" | "coefficients">;

/** @param terms Each one's bits, and its coefficient for each output. */
export function listTerms(
  bits: readonly Bit[],
  terms: readonly (readonly [readonly number[], ArrayLike<number>])[],
): Terms {
  const start = new Int32Array(terms.length + 1);
  for (const [at, [members]] of terms.entries()) start[at + 1] = start[at] + members.length;
  return {
    bits,
    start,
    members: Int32Array.from(terms.flatMap(([members]) => members)),
    coefficients: Float64Array.from(terms.flatMap(([, coefficients]) => Array.from(coefficients))),
  };
}

/** The same set with this bit added, or taken out if it has it. */
export function toggled(members: readonly number[], bit: number): number[] {
  return members.includes(bit)
    ? members.filter((one) => one !== bit)
    : [...members, bit].sort((a, b) => a - b);
}
