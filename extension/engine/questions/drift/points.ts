// Rows as the points of a product kernel, which MMD and HSIC share. Both are sums over pairs of rows,
// after "Computing Exact Shapley Values in Polynomial Time for Product-Kernel Methods".
import { runProducts } from "../../kernels/products.js";
import type { Machine } from "../../kernels/trees.js";
import { GAPS } from "../../models/scorer.js";
import { addScaled, meanOf, seriesIn } from "../../stats/vectors.js";
import { quoteSome } from "../../tables/messages.js";
import type { WorkOptions } from "../../work.js";
import { rulesUpTo } from "../indices.js";
import type { PairOptions } from "../options.js";
import { badOption, wholeNumber } from "../settings.js";

const ROW_PAIRS = 8000 ** 2;
/** In smaller blocks a row has too few partners to say how it moves the result. */
const FEWEST_IN_BLOCK = 64;
/** The squared distance of two one-hot rows, and on average that of two standardised numbers. */
const UNEQUAL = 2;
const MEDIAN_ROWS = 500;
/** Of a standard deviation. */
const SQUEEZED = 0.2;

export interface Variable {
  readonly name: string;
  /** NaN is missing. With `labels`, a cell is a position among them. */
  readonly cells: Float64Array;
  readonly labels?: readonly string[];
}

export interface Points {
  /** [column][row] */
  readonly values: Float64Array;
  readonly rowCount: number;
  /** [column] */
  readonly scales: Float64Array;
  readonly gaps: Uint8Array;
  /** [column]: a position in `varying`. */
  readonly players: Int32Array;
  /** The players that the kernel sees. Any other is constant, and so gets exactly 0. */
  readonly varying: readonly number[];
}

export interface Span {
  readonly first: number;
  readonly count: number;
}

interface Axis {
  readonly cells: Float64Array;
  readonly isCategory: boolean;
}

export const presentIn = (cells: Float64Array) => cells.filter((cell) => !Number.isNaN(cell));
export const quantileOf = (sorted: Float64Array, share: number): number =>
  sorted[Math.round(share * (sorted.length - 1))];

export function medianOf(sorted: Float64Array): number {
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** A missing cell becomes the mean, and a constant column zeros. */
export function standardised(cells: Float64Array): Float64Array {
  const present = presentIn(cells);
  const low = present.reduce((least, cell) => Math.min(least, cell), Number.POSITIVE_INFINITY);
  const range = present.reduce((most, cell) => Math.max(most, cell - low), 0);
  if (range === 0) return new Float64Array(cells.length);
  // Going by the range first keeps the squares of tiny numbers from vanishing.
  const units = present.map((cell) => (cell - low) / range);
  const mean = meanOf(units);
  const deviation = Math.sqrt(meanOf(units.map((unit) => (unit - mean) ** 2)));
  return cells.map((cell) => (Number.isNaN(cell) ? 0 : ((cell - low) / range - mean) / deviation));
}

function axesOf({ cells, labels }: Variable): Axis[] {
  const axes = labels
    ? [{ cells: cells.map((cell) => (Number.isNaN(cell) ? -1 : cell)), isCategory: true }]
    : [
        { cells: standardised(cells), isCategory: false },
        { cells: cells.map((cell) => Number(Number.isNaN(cell))), isCategory: true },
      ];
  return axes.filter((axis) => axis.cells.some((cell) => cell !== axis.cells[0]));
}

/** [row]: equal for equal rows, and else almost never. */
export function fingerprintsOf({ values, rowCount }: Points): Float64Array {
  const prints = new Float64Array(rowCount);
  for (const [at, cells] of seriesIn(values, rowCount).entries()) {
    addScaled(prints, 2 + Math.sin(at + 1), cells);
  }
  return prints;
}

/** The rows are picked by their content, so neither their order nor their table bears on it. */
function medianDistance(points: Points): number {
  const prints = fingerprintsOf(points);
  const order = Int32Array.from(prints.keys()).sort((a, b) => prints[a] - prints[b]);
  const count = Math.min(MEDIAN_ROWS, order.length);
  const rows = Int32Array.from(
    { length: count },
    (_, at) => order[Math.floor(((at + 0.5) * order.length) / count)],
  );
  const distances = new Float64Array((count * (count - 1)) / 2);
  for (const [column, cells] of seriesIn(picked(points, rows).values, count).entries()) {
    const isCategory = GAPS[points.gaps[column]] === "unequal";
    for (let one = 1, pair = 0; one < count; one++) {
      for (let other = 0; other < one; other++, pair++) {
        const gap = cells[one] - cells[other];
        distances[pair] += isCategory ? UNEQUAL * Number(gap !== 0) : gap * gap;
      }
    }
  }
  const apart = distances.filter((distance) => distance > 0).sort();
  return apart.length > 0 ? medianOf(apart) : UNEQUAL;
}

function isSqueezed({ cells, labels }: Variable): boolean {
  if (labels) return false;
  const sorted = standardised(presentIn(cells)).sort();
  const middle = quantileOf(sorted, 0.95) - quantileOf(sorted, 0.05);
  return middle > 0 && middle < SQUEEZED;
}

/** @param playerOf For each variable. */
export function pointsOf(
  variables: readonly Variable[],
  playerOf: ArrayLike<number> | undefined,
  { gamma: given }: PairOptions,
): { points: Points; gamma: number; warnings: string[] } {
  if (given !== undefined && !(typeof given === "number" && given > 0 && given < 1e100)) {
    throw badOption("gamma", given, "a number above 0, such as 0.1");
  }
  const rowCount = variables[0].cells.length;
  const axes = variables.flatMap((variable, at) =>
    axesOf(variable).map((axis) => ({ ...axis, player: playerOf?.[at] ?? at })),
  );
  const varying = [...new Set(axes.map(({ player }) => player))];
  const values = new Float64Array(axes.length * rowCount);
  for (const [at, { cells }] of axes.entries()) values.set(cells, at * rowCount);
  const unscaled = {
    ...{ values, rowCount, varying },
    scales: Float64Array.from(axes, ({ isCategory }) => (isCategory ? UNEQUAL : 1)),
    gaps: Uint8Array.from(axes, (axis) => GAPS.indexOf(axis.isCategory ? "unequal" : "squared")),
    players: Int32Array.from(axes, ({ player }) => varying.indexOf(player)),
  };
  const gamma = given ?? 1 / medianDistance(unscaled);
  const squeezed = variables.filter(isSqueezed).map(({ name }) => name);
  const warning =
    `A few extreme cells set the scale of ${quoteSome(squeezed)}, so what happens among the other ` +
    "cells may be missed. Take logarithms, or empty the cells that stand for no number.";
  return {
    points: { ...unscaled, scales: unscaled.scales.map((scale) => scale * gamma) },
    gamma,
    warnings: squeezed.length > 0 ? [warning] : [],
  };
}

export function picked(points: Points, rows: Int32Array): Points {
  const values = new Float64Array(points.scales.length * rows.length);
  for (const [column, cells] of seriesIn(points.values, points.rowCount).entries()) {
    for (let at = 0; at < rows.length; at++) values[column * rows.length + at] = cells[rows[at]];
  }
  return { ...points, values, rowCount: rows.length };
}

export const rowsIn = ({ first, count }: Span) =>
  Int32Array.from({ length: count }, (_, at) => first + at);

export const rowPairsOf = ({ rowPairs = ROW_PAIRS }: PairOptions): number =>
  wholeNumber("rowPairs", rowPairs, 10_000);

/** How many blocks bring `pairs` within the budget, as far as the shorter side can fill them. */
export function blockCount(pairs: number, budget: number, shorter: number): number {
  return Math.max(1, Math.min(Math.ceil(pairs / budget), Math.floor(shorter / FEWEST_IN_BLOCK)));
}

/** One of `blocks` parts whose sizes differ by at most one. */
export function blockOf({ first, count }: Span, block: number, blocks: number): Span {
  const [start, end] = [block, block + 1].map((at) => Math.floor((at * count) / blocks));
  return { first: first + start, count: end - start };
}

export interface Pairing {
  readonly rows: Span;
  readonly partners: Span;
  /** [output][partner] */
  readonly weights: Float64Array;
}

/**
 * For each row, weighted sums over its partners: of the kernel as `margin[output][row]`, and with
 * `wantsShares` of its Shapley values as `values[output][varying player][row]`. A row that is its own
 * partner adds 1 to the first and nothing to the second.
 */
export function sumOverPartners(
  { values, rowCount, scales, gaps, players, varying }: Points,
  { rows, partners, weights }: Pairing,
  wantsShares: boolean,
  { isa, threads, signal, onProgress }: Machine & WorkOptions,
) {
  const playerCount = varying.length;
  const rules = () => rulesUpTo({ name: "shapley", order: 1 }, 1, playerCount);
  return runProducts(
    {
      stored: { values, rowCount, ...partners },
      rows: { values, rowCount, ...rows },
      kernel: { scales, gaps, weights },
      game: wantsShares ? { players, playerCount, order: 1, rules: rules() } : undefined,
      ...{ isa, threads },
    },
    { signal, onProgress },
  );
}

export function describePairs(used: number, all: number): string {
  const share = Number(((100 * used) / all).toPrecision(2));
  return `the ${share}% of all pairs of rows that lie within random blocks`;
}

/** From the varying players to all `count` of them. A constant one has `none`. */
export function forEveryPlayer<Found>(
  found: readonly Found[],
  none: Found,
  { varying }: Points,
  count: number,
): Found[] {
  const all = new Array<Found>(count).fill(none);
  for (const [at, player] of varying.entries()) all[player] = found[at];
  return all;
}
