// Answers in one form, whoever computed them.

import type {
  ExplanationData,
  InteractionsData,
} from "../../extension/engine/questions/results.js";
import { valuesOf } from "../../extension/engine/questions/values.js";

/** The values of all rows, by "output,feature,…". A set that is left out is zero. */
export type Answer = ReadonlyMap<string, Float64Array>;

export function answerFrom(keys: readonly string[], values: Float64Array): Answer {
  const rows = values.length / keys.length;
  return new Map(keys.map((key, at) => [key, values.subarray(at * rows, (at + 1) * rows)]));
}

export function answerOf(result: ExplanationData | InteractionsData): Answer {
  if (result.question === "explain") {
    const entries = result.outputs.flatMap((_, output) =>
      result.features.map(
        (_, feature) => [`${output},${feature}`, valuesOf(result, feature, output)] as const,
      ),
    );
    return new Map(entries);
  }
  const { order, outputs, rows, arrays } = result;
  const answer = new Map<string, Float64Array>();
  for (const [at, series] of arrays.termSeries.entries()) {
    if (series < 0) continue;
    const term = Math.floor(at / outputs.length);
    const features = arrays.termFeatures.subarray(term * order, (term + 1) * order);
    const values = arrays.values.subarray(series * rows.length, (series + 1) * rows.length);
    answer.set(`${at % outputs.length},${features.join()}`, values);
  }
  return answer;
}

/** The largest difference on the first rows, relative to the largest expected value. */
export function relativeError(expected: Answer, actual: Answer, rowCount: number): number {
  let largest = 0;
  let difference = 0;
  for (const key of new Set([...expected.keys(), ...actual.keys()])) {
    const [wanted, found] = [expected.get(key), actual.get(key)];
    for (let row = 0; row < rowCount; row++) {
      const value = wanted ? wanted[row] : 0;
      // A NaN or a missing row on either side makes the result NaN, which passes no tolerance.
      difference = Math.max(difference, Math.abs(value - (found ? found[row] : 0)));
      largest = Math.max(largest, Math.abs(value));
    }
  }
  return difference / largest;
}
