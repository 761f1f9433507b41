// A feature's cells in the two tables, on shared bins or categories.
import { scaleLinear } from "d3-scale";
import { sumOf } from "../../stats/vectors.js";
import type { Distribution } from "../results.js";
import { medianOf, presentIn, quantileOf, type Variable } from "./points.js";

const MOST_LABELS = 6;
const BINS = 18;
/** So much at either end may lie beyond the bins, since one far cell would leave the rest in one. */
const TAIL = 0.005;

function sharesOf(cells: Float64Array, bins: number, binOf: (cell: number) => number): number[] {
  const counts = new Float64Array(bins);
  for (const cell of cells) if (!Number.isNaN(cell)) counts[binOf(cell)]++;
  return Array.from(counts, (count) => count / cells.length);
}

function edgesOf(sorted: Float64Array): number[] {
  const [low, high] = [TAIL, 1 - TAIL].map((share) => quantileOf(sorted, share));
  const ends = low < high ? [low, high] : [sorted[0], sorted[sorted.length - 1]];
  // Bins that are narrower than 1 would make a comb of whole numbers.
  const isWhole = sorted.every(Number.isInteger);
  if (isWhole) ends[1]++;
  const count = Math.min(
    isWhole ? ends[1] - ends[0] : BINS,
    BINS,
    Math.ceil(Math.sqrt(sorted.length)),
  );
  const edges = [...new Set(scaleLinear(ends, [0, 1]).nice(count).ticks(count))];
  return edges.length > 1 ? edges : [sorted[0], sorted[sorted.length - 1]];
}

/** Of many categories, those whose shares differ most. */
function byLabel(sides: readonly Float64Array[], labels: readonly string[]) {
  const all = sides.map((cells) => sharesOf(cells, labels.length, (cell) => cell));
  if (labels.length <= MOST_LABELS) return { labels, shares: all };
  const gapOf = (code: number) => Math.abs(all[0][code] - all[1][code]);
  const order = [...labels.keys()].sort((a, b) => gapOf(b) - gapOf(a) || all[0][b] - all[0][a]);
  const [kept, rest] = [order.slice(0, MOST_LABELS - 1), order.slice(MOST_LABELS - 1)];
  return {
    labels: kept.map((code) => labels[code]),
    otherLabels: rest.length,
    shares: all.map((shares) => [
      ...kept.map((code) => shares[code]),
      sumOf(rest.map((code) => shares[code])),
    ]),
  };
}

/** @param split How many of the cells are the first table's. */
export function distributionOf({ name, cells, labels }: Variable, split: number): Distribution {
  const sides = [cells.subarray(0, split), cells.subarray(split)];
  const present = sides.map((side) => presentIn(side).sort());
  const missing = sides.map(({ length }, side) => (length - present[side].length) / length);
  const common = { feature: name, missing };
  if (labels) return { ...common, ...byLabel(sides, labels) };
  const sorted = presentIn(cells).sort();
  const distinct = sorted.filter((cell, at) => cell !== sorted[at - 1]);
  if (distinct.length <= MOST_LABELS) {
    const codes = sides.map((side) =>
      side.map((cell) => (Number.isNaN(cell) ? cell : distinct.indexOf(cell))),
    );
    return { ...common, ...byLabel(codes, Array.from(distinct, String)) };
  }
  const edges = edgesOf(sorted);
  const binOf = (cell: number) => {
    let bin = 0;
    while (bin < edges.length - 2 && cell >= edges[bin + 1]) bin++;
    return bin;
  };
  return {
    ...common,
    edges,
    shares: sides.map((side) => sharesOf(side, edges.length - 1, binOf)),
    medians: present.map((side) => (side.length > 0 ? medianOf(side) : null)),
  };
}
