import type { Explained } from "./data.js";
import { pickRows, seriesAt } from "./series.js";

/** The rows of both. The later part speaks for the sample. */
export function joinParts(earlier: Explained, later: Explained): Explained {
  const [before, added] = [earlier.rows.length, later.rows.length];
  const join = (first: Float64Array, second: Float64Array) => {
    const joined = new Float64Array(first.length + second.length);
    for (let series = 0; series * before < first.length; series++) {
      joined.set(seriesAt(first, series, before), series * (before + added));
      joined.set(seriesAt(second, series, added), series * (before + added) + before);
    }
    return joined;
  };
  const rows = new Int32Array(before + added);
  rows.set(earlier.rows);
  rows.set(later.rows, before);
  const [one, other] = [earlier.arrays, later.arrays];
  return {
    ...later,
    // Labels that come from the cells are known only for the codes in each part.
    features: later.features.map((feature, at) => {
      const { labels } = earlier.features[at];
      if (!labels === !feature.labels)
        return labels ? { ...feature, labels: { ...labels, ...feature.labels } } : feature;
      const [bare, labelled] = labels ? [later, labels] : [earlier, feature.labels];
      const codes = new Set(seriesAt(bare.arrays.inputs, at, bare.rows.length));
      return {
        ...feature,
        labels: {
          ...Object.fromEntries([...codes].map((code) => [code, String(code)])),
          ...labelled,
        },
      };
    }),
    rows,
    seconds: earlier.seconds + later.seconds,
    arrays: {
      featureSeries: other.featureSeries,
      inputs: join(one.inputs, other.inputs),
      values: join(one.values, other.values),
      halfWidth: one.halfWidth && other.halfWidth && join(one.halfWidth, other.halfWidth),
      margin: join(one.margin, other.margin),
      prediction: join(one.prediction, other.prediction),
    },
  };
}

/** A stored result may hold one more row after its sample, which no summary must count. */
export function sampledPart(explained: Explained): Explained {
  const { rows, sample, arrays } = explained;
  if (rows.length <= sample.count) return explained;
  const places = Int32Array.from({ length: sample.count }, (_, place) => place);
  const pick = (array: Float64Array) => pickRows(array, rows.length, places);
  return {
    ...explained,
    rows: rows.subarray(0, sample.count),
    arrays: {
      featureSeries: arrays.featureSeries,
      inputs: pick(arrays.inputs),
      values: pick(arrays.values),
      halfWidth: arrays.halfWidth && pick(arrays.halfWidth),
      leftOut: arrays.leftOut && pick(arrays.leftOut),
      margin: pick(arrays.margin),
      prediction: pick(arrays.prediction),
    },
  };
}
