// Bordt and von Luxburg, "From Shapley Values to Generalized Additive Models and back": a set's
// k-SII is the sum of the Shapley interaction indices of its supersets of up to k players, each
// times the Bernoulli number of how many players it adds.
import type { Terms } from "../study.js";

/** [series][size]: for each series of one order, those of its subsets that lack one player. */
export interface Subsets {
  readonly size: number;
  readonly series: Int32Array;
}

export function subsetsOf(terms: Terms, smaller: Terms, size: number, outputs: number): Subsets {
  const termOf = new Map<string, number>();
  for (let term = 0; term < smaller.series.length / outputs; term++) {
    termOf.set(smaller.players.subarray(term * (size - 1), (term + 1) * (size - 1)).join(), term);
  }
  const series = new Int32Array(terms.seriesCount * size);
  for (let term = 0; term < terms.series.length / outputs; term++) {
    const players = terms.players.subarray(term * size, (term + 1) * size);
    for (let lacking = 0; lacking < size; lacking++) {
      // A subset lies on every path on which its superset does.
      const subset = termOf.get(players.filter((_, at) => at !== lacking).join()) as number;
      for (let output = 0; output < outputs; output++) {
        const own = terms.series[term * outputs + output];
        if (own >= 0) series[own * size + lacking] = smaller.series[subset * outputs + output];
      }
    }
  }
  return { size, series };
}

/** Turns the indices of orders 1 to k into k-SII, in place. `subsets` starts at order 2. */
export function foldIntoKSii(byOrder: Float64Array[], subsets: Subsets[], rows: number): void {
  const highest = byOrder.findLastIndex((values) => values.length > 0);
  const weights = bernoulliOverFactorial(highest);
  // Ascending, so that each order is handed down before anything is added to it.
  for (let from = 1; from <= highest; from++) {
    let handed = byOrder[from];
    for (let to = from - 1; to >= 0; to--) {
      // Going down j orders one at a time reaches each subset in j! ways.
      handed = sumIntoSubsets(handed, subsets[to], rows, byOrder[to].length);
      for (let at = 0; at < handed.length; at++) byOrder[to][at] += weights[from - to] * handed[at];
    }
  }
}

function sumIntoSubsets(
  values: Float64Array,
  { size, series }: Subsets,
  rows: number,
  length: number,
): Float64Array {
  const sums = new Float64Array(length);
  for (let at = 0; at < series.length; at++) {
    const from = Math.floor(at / size) * rows;
    const to = series[at] * rows;
    for (let row = 0; row < rows; row++) sums[to + row] += values[from + row];
  }
  return sums;
}

/** The coefficients of x / (e^x - 1), up to that of x^degree. */
function bernoulliOverFactorial(degree: number): number[] {
  const coefficients = [1];
  for (let n = 1; n <= degree; n++) {
    let sum = 0;
    for (let gap = 1, factorial = 2; gap <= n; gap++, factorial *= gap + 1) {
      sum += coefficients[n - gap] / factorial;
    }
    // The odd ones after the first are zero, which rounding would not quite give.
    coefficients.push(n > 1 && n % 2 === 1 ? 0 : -sum);
  }
  return coefficients;
}
