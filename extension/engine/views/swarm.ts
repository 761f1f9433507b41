// Where a beeswarm's dots go, and what colours them.
import { formatInput } from "../format.js";
import type { ShownFeature, Swarm } from "./data.js";
import { extentOf, median, quantile, seriesAt, spacedOut } from "./series.js";

const BINS = 120;
/** A lane is only filled by a pile this tall, so that a few rows stay close to its centre. */
const LEAST_LAYERS = 4;
const NAMED_CATEGORIES = 5;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export type Colouring = Pick<Swarm, "shades" | "categories" | "hasOtherCategories">;

/** Spreads dots of similar value over a height that grows with their number. */
export function pileUp(values: Float64Array, binWidth: number): Float32Array {
  const binOf = (value: number) => (binWidth > 0 ? Math.round(value / binWidth) : 0);
  const [first, last] = extentOf(values).map(binOf);
  const sizes = new Int32Array(Math.max(1, last - first + 1));
  for (let dot = 0; dot < values.length; dot++) sizes[binOf(values[dot]) - first]++;
  const tallest = sizes.reduce((most, size) => Math.max(most, size - 1), 2 * LEAST_LAYERS);
  // The root keeps thin piles visible beside a very tall one.
  const heights = Float64Array.from(sizes, (size) => Math.sqrt((size - 1) / tallest));

  const places = new Float64Array(sizes.length).fill(0.5);
  const offsets = new Float32Array(values.length);
  for (let dot = 0; dot < values.length; dot++) {
    const bin = binOf(values[dot]) - first;
    offsets[dot] = (2 * places[bin] - 1) * heights[bin];
    // Steps of the golden ratio fill a pile evenly in any order, so a table that is sorted by some
    // column draws no false pattern.
    places[bin] += places[bin] < 1 - GOLDEN_RATIO ? GOLDEN_RATIO : GOLDEN_RATIO - 1;
  }
  return offsets;
}

/** The cells at which a colour scale is at its bluest and its reddest. */
export function colourEnds(inputs: Float64Array): number[] {
  const sorted = spacedOut(inputs).filter(Number.isFinite).sort();
  // Outliers would flatten the scale, unless nearly all cells agree and they are all there is.
  return (
    [0.05, 0.01]
      .map((tail) => [quantile(sorted, tail), quantile(sorted, 1 - tail)])
      .find(([from, to]) => from < to) ?? extentOf(inputs)
  );
}

function colourNumbers(inputs: Float64Array): Colouring {
  const [low, high] = colourEnds(inputs);
  const shades = new Float32Array(inputs.length);
  for (let dot = 0; dot < inputs.length; dot++) {
    const share = low < high ? (inputs[dot] - low) / (high - low) : 0.5;
    shades[dot] = Number.isNaN(inputs[dot]) ? Number.NaN : Math.min(1, Math.max(0, share));
  }
  return { shades, hasOtherCategories: false };
}

/** The codes that occur, from the most frequent down. */
export function codesByFrequency(inputs: Float64Array): number[] {
  const counts = new Map<number, number>();
  for (const code of inputs) {
    if (!Number.isNaN(code)) counts.set(code, (counts.get(code) ?? 0) + 1);
  }
  return [...counts]
    .sort(([codeA, countA], [codeB, countB]) => countB - countA || codeA - codeB)
    .map(([code]) => code);
}

function colourCategories(feature: ShownFeature, inputs: Float64Array): Colouring {
  const codes = codesByFrequency(inputs);
  const named = codes.slice(0, NAMED_CATEGORIES);
  const shades = new Float32Array(inputs.length);
  for (let dot = 0; dot < inputs.length; dot++) {
    const place = named.indexOf(inputs[dot]);
    shades[dot] = Number.isNaN(inputs[dot]) ? Number.NaN : place < 0 ? named.length : place;
  }
  return {
    shades,
    categories: named.map((code) => formatInput(feature, code)),
    hasOtherCategories: codes.length > named.length,
  };
}

export function colouringOf(
  feature: ShownFeature,
  inputs: Float64Array,
): Colouring & Pick<Swarm, "hasMissing"> {
  return {
    hasMissing: inputs.includes(Number.NaN),
    ...(feature.kind === "categorical" ? colourCategories(feature, inputs) : colourNumbers(inputs)),
  };
}

/** Where codes are hashes, JSON would spell out billions of gaps between the labels. */
export function withoutGaps(feature: ShownFeature): ShownFeature {
  const { labels } = feature;
  const hasGaps = Array.isArray(labels) && Object.keys(labels).length !== labels.length;
  return hasGaps ? { ...feature, labels: { ...labels } } : feature;
}

/**
 * Lays out the chosen features on one shared axis.
 * @param rows One output's values by feature, and the inputs as [feature][row].
 */
export function layOutSwarms(
  features: readonly ShownFeature[],
  chosen: readonly number[],
  rows: { values: (feature: number) => Float64Array; inputs: Float64Array },
): Swarm[] {
  const rowCount = rows.inputs.length / features.length;
  const lanes = chosen.map((position) => {
    // Copies, because some transports send the whole buffer behind a view.
    const values = rows.values(position).slice();
    const inputs = seriesAt(rows.inputs, position, rowCount).slice();
    const [least, greatest] = extentOf(values);
    const spread = [least, median(values), greatest] as const;
    return { feature: withoutGaps(features[position]), values, inputs, spread };
  });
  const ends = lanes.flatMap(({ spread }) => spread);
  const binWidth = (Math.max(0, ...ends) - Math.min(0, ...ends)) / BINS;
  return lanes.map((lane) => ({
    ...lane,
    offsets: pileUp(lane.values, binWidth),
    ...colouringOf(lane.feature, lane.inputs),
  }));
}
