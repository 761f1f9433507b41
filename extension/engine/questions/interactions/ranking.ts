// Orders terms by strength and drops the series of those that are not kept.
import type { TermList } from "../../kernels/addon.js";
import type { InteractionsData } from "../results.js";

export type RankedTerms = Omit<InteractionsData["arrays"], "values">;

/** Adds each series' absolute values to its entry of `magnitudes`. */
export function addMagnitudes(magnitudes: Float64Array, values: Float64Array, rows: number): void {
  for (let series = 0, at = 0; series < magnitudes.length; series++) {
    let sum = 0;
    for (const end = at + rows; at < end; at++) sum += Math.abs(values[at]);
    magnitudes[series] += sum;
  }
}

export function rankTerms(
  terms: TermList,
  magnitudes: Float64Array,
  { order, outputs, rows, top }: { order: number; outputs: number; rows: number; top?: number },
): RankedTerms {
  const strength = new Float64Array(terms.series.length / outputs);
  for (let term = 0, at = 0; term < strength.length; term++) {
    let sum = 0;
    for (const end = at + outputs; at < end; at++) {
      if (terms.series[at] >= 0) sum += magnitudes[terms.series[at]];
    }
    strength[term] = sum / rows;
  }
  const ranking = Int32Array.from(strength.keys())
    .sort((a, b) => strength[b] - strength[a] || a - b)
    .subarray(0, top);
  return {
    termFeatures: gather(terms.players, order, ranking, new Int32Array(ranking.length * order)),
    termStrength: gather(strength, 1, ranking, new Float64Array(ranking.length)),
    termSeries: gather(terms.series, outputs, ranking, new Int32Array(ranking.length * outputs)),
  };
}

function gather<T extends Int32Array | Float64Array>(
  from: T,
  width: number,
  picks: Int32Array,
  to: T,
): T {
  for (let pick = 0, at = 0; pick < picks.length; pick++) {
    for (let cell = 0; cell < width; cell++) to[at++] = from[picks[pick] * width + cell];
  }
  return to;
}

/** Numbers the series that `termSeries` names from zero. The others get the destination -1. */
export function keepSeries(
  termSeries: Int32Array,
  seriesCount: number,
): { termSeries: Int32Array; destination: Int32Array; count: number } {
  const destination = new Int32Array(seriesCount).fill(-1);
  let count = 0;
  for (const series of termSeries) if (series >= 0) destination[series] = count++;
  const renumbered = termSeries.map((series) => (series < 0 ? -1 : destination[series]));
  return { termSeries: renumbered, destination, count };
}

export function compactSeries(
  values: Float64Array,
  destination: Int32Array,
  count: number,
): Float64Array {
  const rows = values.length / destination.length;
  const kept = new Float64Array(count * rows);
  destination.forEach((to, from) => {
    if (to >= 0) kept.set(values.subarray(from * rows, (from + 1) * rows), to * rows);
  });
  return kept;
}
