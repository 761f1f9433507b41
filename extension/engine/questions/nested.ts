// The JSON contract's shapes, made on demand from a result's flat arrays. Nested arrays take many
// times the memory, so nothing builds them until they are read.
import type { BandKind, ExplanationData, InteractionsData, TermArrays } from "./results.js";

export interface Term {
  readonly features: string[];
  /** The mean absolute value over rows, added over outputs. */
  readonly strength: number;
  /** [row][output] */
  readonly values: number[][];
  /** Where the result has a band, and the term is of the order that was asked for. */
  readonly band?: { readonly low: number[][]; readonly high: number[][] };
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
  readonly band?: BandKind & { readonly low: number[][][]; readonly high: number[][][] };
}

export interface Interactions extends InteractionsData, Serialisable {
  /** [row][output] */
  readonly margin: number[][];
  /** The strongest first. */
  readonly terms: Term[];
  /** For k-SII and FSI: the terms of every lower order, by order and then by strength. */
  readonly lowerTerms?: Term[];
}

type FlatResult = ExplanationData | InteractionsData;
type Cells = (at: number) => number;
type Lists = Record<string, (result: never) => Iterable<unknown>>;

/** The values, or with `side` of -1 or 1 an end of their band. */
function cellsOf({ values, halfWidth }: Pick<TermArrays, "values" | "halfWidth">, side = 0): Cells {
  return halfWidth && side !== 0 ? (at) => values[at] + side * halfWidth[at] : (at) => values[at];
}

function* byRowAndOutput({ rows, outputs }: FlatResult, flat: Float64Array): Generator<number[]> {
  for (const row of rows.keys()) yield outputs.map((_, output) => flat[output * rows.length + row]);
}

function* byRowAndFeature(result: ExplanationData, side?: number): Generator<number[][]> {
  const { rows, features, outputs } = result;
  const cell = cellsOf(result.arrays, side);
  for (const row of rows.keys()) {
    yield features.map((_, feature) =>
      outputs.map((_, output) => cell((output * features.length + feature) * rows.length + row)),
    );
  }
}

function* termsOf(result: InteractionsData, arrays: TermArrays, order: number): Generator<Term> {
  const { rows, features, outputs } = result;
  for (const [term, strength] of arrays.termStrength.entries()) {
    const nest = (cell: Cells): number[][] =>
      rows.map((_, row) =>
        outputs.map((_, output) => {
          const series = arrays.termSeries[term * outputs.length + output];
          return series < 0 ? 0 : cell(series * rows.length + row);
        }),
      );
    const members = arrays.termFeatures.subarray(term * order, (term + 1) * order);
    yield {
      features: Array.from(members, (at) => features[at]),
      strength,
      values: nest(cellsOf(arrays)),
      ...(arrays.halfWidth && {
        band: { low: nest(cellsOf(arrays, -1)), high: nest(cellsOf(arrays, 1)) },
      }),
    };
  }
}

const margin = (result: FlatResult): Iterable<unknown> =>
  byRowAndOutput(result, result.arrays.margin);

const EXPLANATION_LISTS: Lists = {
  margin,
  prediction: (result: ExplanationData) => byRowAndOutput(result, result.arrays.prediction),
  values: (result: ExplanationData) => byRowAndFeature(result),
};

const BAND_LISTS: Lists = {
  low: (result: ExplanationData) => byRowAndFeature(result, -1),
  high: (result: ExplanationData) => byRowAndFeature(result, 1),
};

const INTERACTION_LISTS: Lists = {
  margin,
  terms: (result: InteractionsData) => termsOf(result, result.arrays, result.order),
};

const ALL_ORDERS_LISTS: Lists = {
  ...INTERACTION_LISTS,
  *lowerTerms(result: InteractionsData) {
    for (const [at, arrays] of result.arrays.lower?.entries() ?? [])
      yield* termsOf(result, arrays, at + 1);
  },
};

function listsOf(result: FlatResult): Lists {
  if (result.question === "explain") return EXPLANATION_LISTS;
  return result.arrays.lower ? ALL_ORDERS_LISTS : INTERACTION_LISTS;
}

function jsonFields(
  result: FlatResult,
  wrap: (list: () => Iterable<unknown>) => unknown,
): Record<string, unknown> {
  const fill = (lists: Lists): Record<string, unknown> =>
    Object.fromEntries(
      Object.entries(lists).map(([name, list]) => [name, wrap(() => list(result as never))]),
    );
  const { arrays: _flat, ...fields } = result;
  const band = result.question === "explain" && result.band;
  return {
    ...fields,
    ...fill(listsOf(result)),
    ...(band && { band: { ...band, ...fill(BAND_LISTS) } }),
  };
}

/** A result's JSON fields in order. Bulky ones are iterables, so that a writer can stream them. */
export function contractFields(result: object): Record<string, unknown> {
  if (!("arrays" in result)) return { ...result };
  return jsonFields(result as FlatResult, (list) => ({
    [Symbol.iterator]: () => list()[Symbol.iterator](),
  }));
}

/** The added fields are not enumerable, so copying or sending a result does not build them. */
export function withNestedFields(result: ExplanationData): Explanation;
export function withNestedFields(result: InteractionsData): Interactions;
export function withNestedFields(result: FlatResult): FlatResult {
  addLazily(result, listsOf(result), result);
  if (result.question === "explain" && result.band) addLazily(result.band, BAND_LISTS, result);
  return Object.defineProperty(result, "toJSON", {
    value: () => jsonFields(result, (list) => [...list()]),
  });
}

function addLazily(target: object, lists: Lists, result: FlatResult): void {
  for (const name in lists) {
    let built: unknown[] | undefined;
    const get = (): unknown[] => {
      built ??= [...lists[name](result as never)];
      return built;
    };
    Object.defineProperty(target, name, { get });
  }
}
