// Where a beeswarm's dots go, and what colours them.
import { formatInput } from "../format.js";
import type { Feature } from "../models/model.js";
import type { ShownFeature, Swarm } from "./data.js";
import { quantile, seriesAt } from "./series.js";

const BINS = 120;
/** A lane is only filled by a pile this tall, so that a few rows stay close to its centre. */
const LEAST_LAYERS = 4;
const NAMED_CATEGORIES = 5;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

type Colouring = Pick<Swarm, "shades" | "categories" | "hasOtherCategories">;

/** Spreads dots of similar value over a height that grows with their number. */
export function pileUp(values: Float64Array, binWidth: number): Float32Array {
  const binOf = (value: number) => (binWidth > 0 ? Math.round(value / binWidth) : 0);
  const sizes = new Map<number, number>();
  for (const value of values) sizes.set(binOf(value), (sizes.get(binOf(value)) ?? 0) + 1);
  const tallest = Math.max(2 * LEAST_LAYERS, ...[...sizes.values()].map((size) => size - 1));

  const placed = new Map<number, number>();
  return Float32Array.from(values, (value) => {
    const bin = binOf(value);
    const turn = placed.get(bin) ?? 0;
    placed.set(bin, turn + 1);
    // Steps of the golden ratio fill a pile evenly in any order, so a table that is sorted by some
    // column draws no false pattern. The root keeps thin piles visible beside a very tall one.
    const place = 2 * ((0.5 + turn * GOLDEN_RATIO) % 1) - 1;
    return place * Math.sqrt(((sizes.get(bin) ?? 1) - 1) / tallest);
  });
}

function colourNumbers(inputs: Float64Array): Colouring {
  const sorted = inputs.filter(Number.isFinite).sort();
  // Outliers would flatten the scale, unless nearly all cells agree and they are all there is.
  const [low, high] = [0.05, 0.01, 0]
    .map((tail) => [quantile(sorted, tail), quantile(sorted, 1 - tail)])
    .find(([from, to]) => from < to) ?? [0, 0];
  const shades = Float32Array.from(inputs, (input) => {
    if (Number.isNaN(input)) return Number.NaN;
    return low < high ? Math.min(1, Math.max(0, (input - low) / (high - low))) : 0.5;
  });
  return { shades, hasOtherCategories: false };
}

function colourCategories(feature: ShownFeature, inputs: Float64Array): Colouring {
  const counts = new Map<number, number>();
  for (const code of inputs) {
    if (!Number.isNaN(code)) counts.set(code, (counts.get(code) ?? 0) + 1);
  }
  const named = [...counts]
    .sort(([codeA, countA], [codeB, countB]) => countB - countA || codeA - codeB)
    .slice(0, NAMED_CATEGORIES)
    .map(([code]) => code);
  return {
    shades: Float32Array.from(inputs, (code) => {
      if (Number.isNaN(code)) return Number.NaN;
      return named.includes(code) ? named.indexOf(code) : named.length;
    }),
    categories: named.map((code) => formatInput(feature, code)),
    hasOtherCategories: counts.size > named.length,
  };
}

/** Where codes are hashes, JSON would spell out billions of gaps between the labels. */
export function withoutGaps(feature: Feature): ShownFeature {
  const { labels } = feature;
  const hasGaps = labels && Object.keys(labels).length !== labels.length;
  return hasGaps ? { ...feature, labels: { ...labels } } : feature;
}

/**
 * Lays out the chosen features on one shared axis.
 * @param rows One output's values by feature, and the inputs as [feature][row].
 */
export function layOutSwarms(
  features: readonly Feature[],
  chosen: readonly number[],
  rows: { values: (feature: number) => Float64Array; inputs: Float64Array },
): Swarm[] {
  const rowCount = rows.inputs.length / features.length;
  const lanes = chosen.map((position) => {
    // Copies, because some transports send the whole buffer behind a view.
    const values = rows.values(position).slice();
    const inputs = seriesAt(rows.inputs, position, rowCount).slice();
    const sorted = values.toSorted();
    const spread = [sorted[0], quantile(sorted, 0.5), sorted[rowCount - 1]] as const;
    return { feature: withoutGaps(features[position]), values, inputs, spread };
  });
  const ends = lanes.flatMap(({ spread }) => spread);
  const binWidth = (Math.max(0, ...ends) - Math.min(0, ...ends)) / BINS;
  return lanes.map((lane) => ({
    ...lane,
    offsets: pileUp(lane.values, binWidth),
    hasMissing: lane.inputs.some(Number.isNaN),
    ...(lane.feature.kind === "categorical"
      ? colourCategories(lane.feature, lane.inputs)
      : colourNumbers(lane.inputs)),
  }));
}
