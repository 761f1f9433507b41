// What a model's thresholds show of the type that its pipeline computed in, where no step says.
import { SplitFlag } from "../../forest.js";
import type { Model } from "../../model.js";
import type { Pickled } from "../../pickle/pickled.js";
import { type Cell, type Lane, numberOf } from "./frame.js";
import { isLong } from "./precision.js";

/** One of the model's columns, replayed both ways. */
interface Doubt {
  readonly at: number;
  readonly double: Lane;
  readonly single: Lane;
  /** Each is the greatest double that goes left. */
  readonly bounds: readonly number[];
}

/** The lanes to use instead, by position, for the columns of one step. */
type Judge = (doubts: readonly Doubt[]) => [number, Lane][];

/**
 * @param traceSingle The same lanes, with float32 wherever the type is not recorded.
 * @returns The lanes that the thresholds show to be float32, by position.
 */
export function lanesInSingle(
  last: Pickled,
  model: Model,
  lanes: readonly Lane[],
  traceSingle: () => readonly Lane[],
): Map<number, Lane> {
  const trees = last.optional("regressor_") ?? last;
  const isHistogram = trees.isFrom("sklearn") && trees.className.startsWith("HistGradientBoosting");
  const judge = trees.isFrom("xgboost") ? byTrainingValues : isHistogram ? byDigits : undefined;
  if (!judge || !lanes.some(({ untypedStep }) => untypedStep)) return new Map();
  const singles = traceSingle();
  const bounds = boundsByFeature(model);
  const byStep = new Map<string, Doubt[]>();
  for (const [at, double] of lanes.entries()) {
    if (!double.untypedStep) continue;
    const doubts = byStep.get(double.untypedStep) ?? [];
    doubts.push({ at, double, single: singles[at], bounds: [...bounds[at]] });
    byStep.set(double.untypedStep, doubts);
  }
  return new Map([...byStep.values()].flatMap(judge));
}

function boundsByFeature({ forest, features, derived }: Model): Set<number>[] {
  const bounds = features.map(() => new Set<number>());
  for (const [node, column] of forest.feature.entries()) {
    if (forest.left[node] < 0 || forest.flags[node] & SplitFlag.categorical) continue;
    const bound = forest.value[node];
    if (Number.isFinite(bound)) bounds[derived?.[column].sources[0] ?? column].add(bound);
  }
  return bounds;
}

const allSingle: Judge = (doubts) => doubts.map(({ at, single }) => [at, single]);

/** Histogram boosting keeps midpoints in double. Those of float32 cells end in zeros. */
const byDigits: Judge = (doubts) => {
  const bounds = doubts.flatMap((doubt) => doubt.bounds);
  const endsInZeros = (x: number) =>
    (new BigUint64Array(Float64Array.of(x).buffer)[0] & 0xfffn) === 0n;
  const isSingle = bounds.every(endsInZeros) && bounds.some(isLong);
  return isSingle ? allSingle(doubts) : [];
};

const resultOf = (lane: Lane, cell: Cell) => Math.fround(numberOf(lane.of(cell)));

const byTrainingValues: Judge = (doubts) => {
  const landed = byLanding(doubts);
  return landed.length > 0 || !doubts.some(hasNearMiss) ? landed : allSingle(doubts);
};

function thresholdsOf({ bounds }: Doubt): number[] {
  return bounds
    .map((bound) => Math.fround(bound + Math.abs(bound) * 2 ** -40))
    .sort((a, b) => a - b);
}

/**
 * XGBoost's thresholds are training values, so one that no float32 cell leads to rules float32 out.
 * Otherwise a cell takes its float32 result where that lands on a threshold, which suits either type.
 */
const byLanding: Judge = (doubts) => {
  let matters = false;
  const chosen: [number, Lane][] = [];
  for (const doubt of doubts) {
    const { at, double, single } = doubt;
    const all = thresholdsOf(doubt);
    for (const [rank, threshold] of all.entries()) {
      const least = leastCellReaching(single, threshold);
      const shortestFirst = Array.from({ length: 9 }, (_, at) => Number(least.toPrecision(at + 1)));
      const cell = [0, ...shortestFirst].find((one) => resultOf(single, one) === threshold);
      if (cell !== undefined) matters ||= resultOf(double, cell) !== threshold;
      else if (!mayLieBeyondCells(all, rank)) return [];
    }
    const thresholds = new Set(all);
    const of = (cell: Cell) => (thresholds.has(resultOf(single, cell)) ? single : double).of(cell);
    chosen.push([at, { ...single, of }]);
  }
  return matters ? chosen : [];
};

/**
 * A float32 logarithm cannot be replayed to the last digit. It shows where a column's thresholds lie
 * by round cells, which in double would lead to them exactly.
 */
function hasNearMiss(doubt: Doubt): boolean {
  if (!doubt.single.inexactStep) return false;
  const thresholds = thresholdsOf(doubt);
  const isHit = thresholds.flatMap((threshold) => {
    const least = leastCellReaching(doubt.double, threshold);
    const round = Number(least.toPrecision(4));
    const isNear = Math.abs(round - least) < 2e-6 * Math.abs(least);
    return isNear ? [resultOf(doubt.double, round) === threshold] : [];
  });
  return isHit.length >= Math.max(3, 0.9 * thresholds.length) && isHit.includes(false);
}

/** To split off missing values, XGBoost moves the least or greatest cell outwards by its own size. */
function mayLieBeyondCells(ascending: readonly number[], rank: number): boolean {
  if (ascending.length === 1) return true;
  if (rank > 0 && rank < ascending.length - 1) return false;
  const neighbour = ascending[rank === 0 ? 1 : rank - 1];
  return Math.abs(ascending[rank] - neighbour) >= Math.abs(neighbour);
}

const LARGEST_SINGLE_BITS = 0x7f7fffff;

/** The least float32 that a rising lane turns into this value or more. */
function leastCellReaching(lane: Lane, value: number): number {
  const bits = new Int32Array(1);
  const single = new Float32Array(bits.buffer);
  const cellAt = (rank: number) => {
    bits[0] = Math.abs(rank);
    return Math.sign(rank) * single[0];
  };
  let low = -LARGEST_SINGLE_BITS;
  for (let high = LARGEST_SINGLE_BITS; low < high; ) {
    const middle = Math.floor((low + high) / 2);
    if (resultOf(lane, cellAt(middle)) >= value) high = middle;
    else low = middle + 1;
  }
  return cellAt(low);
}
