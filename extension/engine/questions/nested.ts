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
type Cells = (series: number, row: number) => number;
type Lists = Record<string, (result: never) => Iterable<unknown>>;

/** The values, or with `side` of -1 or 1 an end of their band. */
function cellsOf(
  { rows }: FlatResult,
  { values, halfWidth }: Pick<TermArrays, "values" | "halfWidth">,
  side = 0,
): Cells {
  return (series, row) => {
    if (series < 0) return 0;
    const at = series * rows.length + row;
    return halfWidth && side !== 0 ? values[at] + side * halfWidth[at] : values[at];
  };
}

function* byRowAndOutput({ rows, outputs }: FlatResult, flat: Float64Array): Generator<number[]> {
  for (const row of rows.keys()) yield outputs.map((_, output) => flat[output * rows.length + row]);
}

function* byRowAndFeature(result: ExplanationData, side?: number): Generator<number[][]> {
  const { rows, features, outputs, arrays } = result;
  const cell = cellsOf(result, arrays, side);
  for (const row of rows.keys()) {
    yield features.map((_, feature) =>
      outputs.map((_, output) =>
        cell(arrays.featureSeries[output * features.length + feature], row),
      ),
    );
  }
}

function* termsOf(result: InteractionsData, arrays: TermArrays, order: number): Generator<Term> {
  const { rows, features, outputs } = result;
  for (const [term, strength] of arrays.termStrength.entries()) {
    const nest = (cell: Cells): number[][] =>
      rows.map((_, row) =>
        outputs.map((_, output) => cell(arrays.termSeries[term * outputs.length + output], row)),
      );
    const members = arrays.termFeatures.subarray(term * order, (term + 1) * order);
    yield {
      features: Array.from(members, (at) => features[at]),
      strength,
      values: nest(cellsOf(result, arrays)),
      ...(arrays.halfWidth && {
        band: { low: nest(cellsOf(result, arrays, -1)), high: nest(cellsOf(result, arrays, 1)) },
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

function jsonFields(result: FlatResult): Record<string, unknown> {
  const fill = (lists: Lists): Record<string, unknown> =>
    Object.fromEntries(
      Object.entries(lists).map(([name, list]) => [name, [...list(result as never)]]),
    );
  const { arrays: _flat, ...fields } = result;
  const band = result.question === "explain" && result.band;
  return {
    ...fields,
    ...fill(listsOf(result)),
    ...(band && { band: { ...band, ...fill(BAND_LISTS) } }),
  };
}

/** Getters on a prototype cost a result nothing, and are left behind when it is copied or sent. */
function prototypeWith(lists: Lists): object {
  const prototype = {};
  addLazily(prototype, lists, (result) => result as FlatResult);
  return Object.defineProperty(prototype, "toJSON", {
    value(this: FlatResult) {
      return jsonFields(this);
    },
  });
}

function addLazily(target: object, lists: Lists, resultOf: (owner: object) => FlatResult): void {
  for (const [name, list] of Object.entries(lists)) {
    Object.defineProperty(target, name, {
      configurable: true,
      get(this: object) {
        const value = [...list(resultOf(this) as never)];
        // A frozen result builds the list again at each reading.
        Reflect.defineProperty(this, name, { value });
        return value;
      },
    });
  }
}

const PROTOTYPES = new Map(
  [EXPLANATION_LISTS, INTERACTION_LISTS, ALL_ORDERS_LISTS].map((lists) => [
    lists,
    prototypeWith(lists),
  ]),
);

export function withNestedFields(data: ExplanationData): Explanation;
export function withNestedFields(data: InteractionsData): Interactions;
export function withNestedFields(data: FlatResult): FlatResult {
  const result: FlatResult = Object.assign(
    Object.create(PROTOTYPES.get(listsOf(data)) as object),
    data,
  );
  if (result.question === "explain" && result.band)
    addLazily(result.band, BAND_LISTS, () => result);
  return result;
}
