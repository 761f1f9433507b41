// The mean value along a feature, which is the line through a dependence plot's dots.
import { Moments } from "../stats/moments.js";
import { reachFor } from "../stats/student.js";
import { spacedOut } from "./series.js";

export interface Bin {
  /** The mean cell, or the category's code. NaN for the missing cells. */
  readonly at: number;
  readonly least: number;
  readonly greatest: number;
  readonly count: number;
  readonly mean: number;
  readonly band?: { readonly low: number; readonly high: number };
}

/** With no more different cells than this, each has a place of its own. */
export const FEW_VALUES = 16;
const MOST_BINS = 40;
const FEWEST_IN_A_BAND = 5;

/** In ascending order, unless there are more than a few. */
export function fewValuesOf(inputs: Float64Array): number[] | undefined {
  const found = new Set<number>();
  for (let row = 0; row < inputs.length; row++) {
    if (!Number.isNaN(inputs[row]) && found.add(inputs[row]).size > FEW_VALUES) return undefined;
  }
  return [...found].sort((a, b) => a - b);
}

/** Where each bin starts. Bins hold about as many rows each, and never part equal cells. */
function startsOf(inputs: Float64Array): number[] {
  const sorted = spacedOut(inputs).filter(Number.isFinite).sort();
  const count = Math.max(1, Math.min(MOST_BINS, Math.round(Math.sqrt(sorted.length) / 1.5)));
  const starts = new Set([Number.NEGATIVE_INFINITY]);
  for (let bin = 1; bin < count; bin++) {
    const start = sorted[Math.floor((bin * sorted.length) / count)];
    // A cell that fills whole bins keeps them to itself.
    starts.add(starts.has(start) ? (sorted.find((cell) => cell > start) ?? start) : start);
  }
  return [...starts].sort((a, b) => a - b);
}

function lastAtMost(sorted: readonly number[], value: number): number {
  let [low, high] = [0, sorted.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * @param binOf From 0 to below `binCount`. Empty bins are left out.
 * @param halfWidths Of each row's own band. Their mean is then the bin's, which cannot be wider.
 */
export function summariseBins(
  inputs: Float64Array,
  values: Float64Array,
  binCount: number,
  binOf: (input: number) => number,
  halfWidths?: Float64Array,
): Bin[] {
  const members = Array.from({ length: binCount }, (): number[] => []);
  for (let row = 0; row < inputs.length; row++) members[binOf(inputs[row])]?.push(row);
  return members
    .filter(({ length }) => length > 0)
    .map((rows) => {
      const own = new Float64Array(rows.length);
      let [sum, least, greatest] = [0, inputs[rows[0]], inputs[rows[0]]];
      for (let place = 0; place < rows.length; place++) {
        const input = inputs[rows[place]];
        own[place] = values[rows[place]];
        sum += input;
        if (input < least) least = input;
        if (input > greatest) greatest = input;
      }
      const moments = new Moments();
      moments.add(own);
      const { count, mean } = moments;
      let band = count < FEWEST_IN_A_BAND ? undefined : moments.interval(reachFor(count));
      if (halfWidths) {
        const reach = rows.reduce((all, row) => all + halfWidths[row], 0) / count;
        band = { low: mean - reach, high: mean + reach };
      }
      return { at: least === greatest ? least : sum / count, least, greatest, count, mean, band };
    });
}

/** For a numeric feature, from low to high. Missing and infinite cells are in no bin. */
export function trendOf(
  inputs: Float64Array,
  values: Float64Array,
  halfWidths?: Float64Array,
): Bin[] {
  const starts = fewValuesOf(inputs) ?? startsOf(inputs);
  return summariseBins(
    inputs,
    values,
    starts.length,
    (input) => (Number.isFinite(input) ? lastAtMost(starts, input) : -1),
    halfWidths,
  );
}
