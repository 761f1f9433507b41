// The JSON contract's shapes, made on demand from a result's flat arrays. Nested arrays take many
// times the memory, so nothing builds them until they are read.
import type { ExplanationData, InteractionsData } from "./results.js";

export interface Term {
  readonly features: string[];
  /** The mean absolute value over rows, added over outputs. */
  readonly strength: number;
  /** [row][output] */
  readonly values: number[][];
}

interface Serialisable {
  toJSON(): Record<string, unknown>;
}

export interface Explanation extends ExplanationData, Serialisable {
  /** [row][output] */
  readonly margin: number[][];
  /** [row][output], after the link. */
  readonly prediction: number[][];
  /** [row][feature][output] */
  readonly values: number[][][];
}

export interface Interactions extends InteractionsData, Serialisable {
  /** The strongest first. */
  readonly terms: Term[];
}

type FlatResult = ExplanationData | InteractionsData;

function lazyList<T>(length: number, item: (index: number) => T): Iterable<T> {
  return {
    *[Symbol.iterator]() {
      for (let index = 0; index < length; index++) yield item(index);
    },
  };
}

function bulkFields(result: FlatResult): Record<string, Iterable<unknown>> {
  const { features, outputs, rows } = result;
  const count = rows.length;
  if (result.question === "explain") {
    const { values, margin, prediction } = result.arrays;
    const byRow = (flat: Float64Array): Iterable<number[]> =>
      lazyList(count, (row) => outputs.map((_, output) => flat[output * count + row]));
    return {
      margin: byRow(margin),
      prediction: byRow(prediction),
      values: lazyList(count, (row) =>
        features.map((_, feature) =>
          outputs.map((_, output) => values[(output * features.length + feature) * count + row]),
        ),
      ),
    };
  }
  const { order } = result;
  const { termFeatures, termStrength, termSeries, values } = result.arrays;
  const termAt = (term: number): Term => ({
    features: Array.from(
      termFeatures.subarray(term * order, (term + 1) * order),
      (at) => features[at],
    ),
    strength: termStrength[term],
    values: rows.map((_, row) =>
      outputs.map((_, output) => {
        const series = termSeries[term * outputs.length + output];
        return series < 0 ? 0 : values[series * count + row];
      }),
    ),
  });
  return { terms: lazyList(termStrength.length, termAt) };
}

/** A result's JSON fields in order. Bulky ones are iterables, so that a writer can stream them. */
export function contractFields(result: object): Record<string, unknown> {
  if (!("arrays" in result)) return { ...result };
  const { arrays: _flat, ...fields } = result;
  return { ...fields, ...bulkFields(result as FlatResult) };
}

/** The added fields are not enumerable, so copying or sending a result does not build them. */
export function withNestedFields(result: ExplanationData): Explanation;
export function withNestedFields(result: InteractionsData): Interactions;
export function withNestedFields(result: FlatResult): FlatResult {
  const bulk = bulkFields(result);
  const built: Record<string, unknown[]> = {};
  const read = (name: string): unknown[] => {
    built[name] ??= [...bulk[name]];
    return built[name];
  };
  for (const name of Object.keys(bulk))
    Object.defineProperty(result, name, { get: () => read(name) });
  const toJSON = (): Record<string, unknown> => ({
    ...contractFields(result),
    ...Object.fromEntries(Object.keys(bulk).map((name) => [name, read(name)])),
  });
  return Object.defineProperty(result, "toJSON", { value: toJSON });
}
