// Makes a wide model's rows small enough to store, without changing what their charts show.
import { isUsed, valuesOf } from "../questions/values.js";
import type { Explained, Ranking, ShownFeature } from "./data.js";
import { seriesAt } from "./series.js";

/** With no more features than this, all is kept. */
const FEW_FEATURES = 32;
const LONGEST_LABEL = 200;

/** [output][feature]: the values with NaN for those to leave out. Absent if that is all of them. */
function keptValues(explained: Explained, ranking: Ranking, drawn: number) {
  const { features, rows, base } = explained;
  const leftOut = new Float64Array(base.length * rows.length);
  const kept = base.map((_, output) => {
    const used = [...features.keys()].filter((feature) => isUsed(explained, feature, output));
    const values = used.map((feature) => valuesOf(explained, feature, output));
    const whole = new Set(ranking.byOutput[output].slice(0, drawn).map(({ feature }) => feature));
    const byFeature = new Map([...whole].map((at) => [at, valuesOf(explained, at, output)]));
    for (let row = 0; row < rows.length; row++) {
      const sizes = Float64Array.from(values, (series) => Math.abs(series[row])).sort();
      const least = Math.max(sizes.at(-drawn) ?? 0, Number.MIN_VALUE);
      for (const [at, feature] of used.entries()) {
        if (whole.has(feature)) continue;
        const value = values[at][row];
        if (Math.abs(value) < least) leftOut[output * rows.length + row] += value;
        else {
          const series = byFeature.get(feature) ?? new Float64Array(rows.length).fill(Number.NaN);
          byFeature.set(feature, series);
          series[row] = value;
        }
      }
    }
    return byFeature;
  });
  return { kept, leftOut };
}

/** Keeps the `drawn` most important features whole, and of the others each row's `drawn` largest values. */
function thinned(explained: Explained, ranking: Ranking, drawn: number): Explained {
  const { features, rows, arrays } = explained;
  const { kept, leftOut } = keptValues(explained, ranking, drawn);
  const chosen = [...features.keys()].filter((at) => kept.some((values) => values.has(at)));
  const seriesCount = kept.reduce((sum, { size }) => sum + size, 0) + 1;
  const values = new Float64Array(seriesCount * rows.length).fill(Number.NaN);
  const halfWidth = arrays.halfWidth && new Float64Array(values.length);
  const inputs = new Float64Array(chosen.length * rows.length);
  // Every cell stays, since a term's plot draws those whose values are left out.
  for (const [place, feature] of chosen.entries()) {
    inputs.set(seriesAt(arrays.inputs, feature, rows.length), place * rows.length);
  }
  // Series 0 is all NaN, and stands for a feature that only other outputs keep.
  const featureSeries = new Int32Array(kept.length * chosen.length);
  let series = 0;
  for (const [output, byFeature] of kept.entries()) {
    for (const [place, feature] of chosen.entries()) {
      const own = byFeature.get(feature);
      if (!own) continue;
      featureSeries[output * chosen.length + place] = ++series;
      const before = arrays.featureSeries[output * features.length + feature];
      for (const [row, value] of own.entries()) {
        if (Number.isNaN(value)) continue;
        values[series * rows.length + row] = value;
        if (halfWidth)
          halfWidth[series * rows.length + row] =
            arrays.halfWidth?.[before * rows.length + row] ?? 0;
      }
    }
  }
  return {
    ...explained,
    features: chosen.map((at) => features[at]),
    arrays: { ...arrays, inputs, featureSeries, values, halfWidth, leftOut },
  };
}

function withOwnLabels(feature: ShownFeature, codes: Float64Array): ShownFeature {
  const { labels } = feature;
  if (!labels) return feature;
  const shorten = (label: string) =>
    label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL)}\u2026` : label;
  const known = [...new Set(codes)].filter((code) => typeof labels[code] === "string");
  return {
    ...feature,
    labels: Object.fromEntries(known.map((code) => [code, shorten(labels[code])])),
  };
}

/** Seven digits pack into half the bytes, and no chart shows more than three. */
const rounded = (array: Float64Array) =>
  array.map((value) =>
    Math.abs(value) > 1e-30 && Math.abs(value) < 1e30 ? Math.fround(value) : value,
  );

export function compacted(whole: Explained, ranking: Ranking, drawn: number): Explained {
  const isWide = whole.features.length > Math.max(FEW_FEATURES, drawn);
  const explained = isWide ? thinned(whole, ranking, drawn) : whole;
  const { features, rows, arrays } = explained;
  return {
    ...explained,
    features: features.map((feature, at) =>
      withOwnLabels(feature, seriesAt(arrays.inputs, at, rows.length)),
    ),
    arrays: {
      ...arrays,
      values: rounded(arrays.values),
      halfWidth: arrays.halfWidth && rounded(arrays.halfWidth),
    },
  };
}
