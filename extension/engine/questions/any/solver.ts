// What a method for models beyond trees gives a study, and what they all start from.
import { setImmediate } from "node:timers/promises";
import type { Machine } from "../../kernels/trees.js";
import type { Model } from "../../models/model.js";
import { seriesIn } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import type { Background } from "../background.js";
import { hasLowerOrders, type Index } from "../indices.js";
import type { GameOptions } from "../options.js";
import type { ExplanationExtras } from "../results.js";
import type { Account, BoundRows, PlayedGame, Wish } from "../study.js";

export interface Task {
  readonly model: Model;
  /** Any part of the explained table, and all of it where that is at hand. */
  readonly table: Table;
  readonly whole?: Table;
  readonly options: GameOptions;
  readonly machine: Machine;
  readonly index: Index;
  readonly wish: Wish;
}

/** Of every set of one size, in the order of `listSubsets`. */
export interface Terms {
  readonly values: Float64Array;
  readonly halfWidth?: Float64Array;
}

export interface Solved {
  /** [output][row] */
  readonly margin: Float64Array;
  /** For each of `sizesOf`, as [output][term][row]. */
  readonly bySize: readonly Terms[];
  readonly extras?: ExplanationExtras;
}

export interface Solver {
  readonly game: PlayedGame;
  /** Per output: by how much exact values may fail to add up. Default: they add up by their making. */
  readonly slack?: readonly number[];
  solve(rows: BoundRows, work: WorkOptions): Promise<Solved>;
  account(): Account;
}

/** The sizes of the terms that an index defines, ascending. */
export function sizesOf(index: Index): number[] {
  return hasLowerOrders(index)
    ? Array.from({ length: index.order }, (_, at) => at + 1)
    : [index.order];
}

export const groupCountOf = (background?: Background): number =>
  1 + (background?.groups.reduce((most, group) => Math.max(most, group), 0) ?? 0);

/** @param sums [group][cell]: over the rows of each of the background's groups. */
export function meanOverBackground(sums: Float64Array, background: Background): Terms {
  const { groups, reach, band } = background;
  const counts = new Float64Array(groupCountOf(background));
  for (const group of groups) counts[group]++;
  const cells = sums.length / counts.length;
  const byGroup = cells > 0 ? seriesIn(sums, cells) : [];
  const values = new Float64Array(cells).map(
    (_, cell) => byGroup.reduce((all, own) => all + own[cell], 0) / groups.length,
  );
  if (!band) return { values };
  const halfWidth = values.map((mean, cell) => {
    let squares = 0;
    for (let at = 0; at < counts.length; at++)
      squares += counts[at] * (byGroup[at][cell] / counts[at] - mean) ** 2;
    return reach * Math.sqrt(squares / (counts.length - 1) / groups.length);
  });
  return { values, halfWidth };
}

/** Copies [series][some rows] to their places in [series][all rows]. */
export function placeRows(
  from: Float64Array,
  count: number,
  to: Float64Array,
  first: number,
): void {
  const series = from.length / count;
  const all = to.length / series;
  for (let at = 0; at < series; at++) {
    for (let row = 0; row < count; row++) to[at * all + first + row] = from[at * count + row];
  }
}

/** Gathers a study's rows, a few at a time. */
export class Gathered {
  readonly bySize: { values: Float64Array; halfWidth?: Float64Array }[] = [];

  constructor(private readonly rowCount: number) {}

  add(bySize: readonly Terms[], first: number, count = 1): void {
    for (const [at, { values, halfWidth }] of bySize.entries()) {
      const room = () => new Float64Array((values.length / count) * this.rowCount);
      this.bySize[at] ??= { values: room(), halfWidth: halfWidth && room() };
      const all = this.bySize[at];
      placeRows(values, count, all.values, first);
      if (halfWidth && all.halfWidth) placeRows(halfWidth, count, all.halfWidth, first);
    }
  }
}

const MILLISECONDS_AT_A_TIME = 50;

/** For work on this thread, which must pause for a cancellation to be heard. */
export async function forEachRow(
  count: number,
  work: WorkOptions,
  visit: (row: number) => void,
): Promise<void> {
  let rested = performance.now();
  for (let row = 0; row < count; row++) {
    visit(row);
    if (performance.now() - rested < MILLISECONDS_AT_A_TIME) continue;
    await setImmediate();
    work.signal?.throwIfAborted();
    work.onProgress?.(row / count);
    rested = performance.now();
  }
}
