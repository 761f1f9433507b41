// The few splits that a rule's forest may make: at quantiles of numbers, and at single categories.

import type { ForestSettings } from "../../learner/learner.js";
import { RandomForest, type Run } from "../../learner/learner.js";
import { SplitFlag } from "../../models/forest.js";
import type { Feature } from "../../models/model.js";
import type { Condition } from "../../models/rules/conditions.js";
import { seriesIn } from "../../stats/vectors.js";
import type { RowRange } from "../../tables/table.js";

/** Rarer categories would make rules of a handful of rows. */
const CATEGORIES = { most: 20, leastShare: 0.01 };
/** By this share of the rows, a threshold may move to have fewer digits. */
const SLACK = 0.005;

/** A column as the forest sees it. */
interface Axis {
  readonly feature: number;
  /** For a number: ascending, with each one's rank among the quantiles, which is the same in any sample. */
  readonly cuts?: readonly { readonly rank: number; readonly value: number }[];
  /** For a category: its code, or NaN. */
  readonly code?: number;
  /** For a feature of two categories and no missing cell: the other one. */
  readonly other?: number;
  readonly hasMissing: boolean;
}

/**
 * The number with the fewest digits from the first of `cells` to below the last. In single precision
 * 0.3 is a little more than 0.3, so a bound avoids any cell whose side would depend on its file's format.
 */
function shortest(cells: Float64Array): number {
  const [low, high] = [cells[0], cells[cells.length - 1]];
  if (low <= 0 && high > 0) return 0;
  const isClear = (bound: number) =>
    cells.every(
      (cell) =>
        Math.fround(cell) !== Math.fround(bound) || Math.max(cell, Math.fround(cell)) <= bound,
    );
  for (let digits = 1; digits < 17; digits++) {
    const found = [0, 0.5, 0.3]
      .map((share) => Number((low * (1 - share) + high * share).toPrecision(digits)))
      .find((one) => one >= low && one < high && isClear(one));
    if (found !== undefined) return found;
  }
  return low;
}

function cutsOf(sorted: Float64Array, quantiles: number) {
  const cuts: { rank: number; value: number }[] = [];
  const slack = Math.floor(Math.min(SLACK, 0.1 / quantiles) * sorted.length);
  const isLast = (at: number) => sorted[at] === sorted[sorted.length - 1];
  for (let rank = 1; rank < quantiles && sorted[0] < sorted[sorted.length - 1]; rank++) {
    let at = Math.ceil((rank * sorted.length) / quantiles) - 1;
    // A frequent largest value is cut off from below.
    while (isLast(at)) at--;
    const start = sorted[at + 1] === sorted[at] ? at : Math.max(0, at - slack);
    let end = at + slack;
    while (end > at && (end >= sorted.length || isLast(end))) end--;
    // Moving past a frequent value would move many rows.
    while (sorted[end] === sorted[end + 1] && sorted[end] > sorted[at]) end--;
    while (sorted[end] === sorted[end + 1]) end++;
    const value = shortest(sorted.subarray(start, end + 2));
    const last = cuts.at(-1)?.value ?? Number.NEGATIVE_INFINITY;
    if (sorted[at] > last && value > last) cuts.push({ rank, value });
  }
  return cuts;
}

function axesOf(
  { labels }: Feature,
  feature: number,
  cells: Float64Array,
  quantiles: number,
): Axis[] {
  const present = cells.filter((cell) => !Number.isNaN(cell)).sort();
  const hasMissing = present.length < cells.length;
  if (present.length === 0) return [];
  if (!labels) {
    const cuts = cutsOf(present, quantiles);
    return cuts.length > 0 || hasMissing ? [{ feature, cuts, hasMissing }] : [];
  }
  const counts = new Map<number, number>();
  for (const cell of cells) counts.set(cell, 1 + (counts.get(cell) ?? 0));
  if (counts.size === 2 && !hasMissing)
    return [{ feature, code: present[0], other: present[present.length - 1], hasMissing }];
  return [...counts]
    .filter(([, count]) => count >= CATEGORIES.leastShare * cells.length && count < cells.length)
    .sort(([, a], [, b]) => b - a)
    .slice(0, CATEGORIES.most)
    .map(([code]) => ({ feature, code, hasMissing }));
}

function binOf({ cuts, code }: Axis, cell: number): number {
  if (!cuts) return Number(Object.is(cell, code));
  if (Number.isNaN(cell)) return cell;
  let bin = 0;
  while (bin < cuts.length && cell > cuts[bin].value) bin++;
  return bin;
}

/**
 * A literal is one side of a split, as a number: from the highest digit, its axis, its cut, whether
 * missing cells go left, and whether it is the right side.
 */
export class Splits {
  private readonly axes: Axis[];
  private readonly bins: Float64Array;

  constructor(
    features: readonly Feature[],
    private readonly rows: RowRange,
    private readonly quantiles: number,
  ) {
    const columns = seriesIn(rows.values, rows.count);
    this.axes = features.flatMap((feature, at) => axesOf(feature, at, columns[at], quantiles));
    this.bins = new Float64Array(this.axes.length * rows.count);
    for (const [at, axis] of this.axes.entries()) {
      this.bins.set(
        columns[axis.feature].map((cell) => binOf(axis, cell)),
        at * rows.count,
      );
    }
  }

  get axisCount(): number {
    return this.axes.length;
  }

  /** The literals that stand for being of a category, or for being missing. */
  get flags(): number[] {
    return this.axes.flatMap(({ cuts, hasMissing }, axis) =>
      cuts && !hasMissing ? [] : [4 * (axis * this.quantiles + (cuts?.length ?? 0)) + 1],
    );
  }

  /** Tries a third of the axes at each split. @param outcome [output][row] */
  grow(
    outcome: Float64Array,
    settings: Omit<ForestSettings, "tried">,
    run: Run,
  ): Promise<RandomForest> {
    const model = { features: this.axes.map(() => ({ kind: "numeric" as const })) };
    const tried = Math.max(1, Math.floor(this.axes.length / 3));
    return RandomForest.grow(
      { model, matrix: { values: this.bins, rowCount: this.rows.count }, outcome },
      { ...settings, tried },
      run,
    );
  }

  /** Calls `visit` with the literals on the way to each node below a root, and the tree's number. */
  async eachPath(
    grown: RandomForest,
    visit: (path: readonly number[], tree: number) => void,
  ): Promise<void> {
    const { treeStart, treeOutput, left, right, feature, value, flags } = await grown.trees();
    const walk = (node: number, path: number[], tree: number): void => {
      if (left[node] < 0) return;
      const { cuts, hasMissing } = this.axes[feature[node]];
      const cut = Math.min(Math.floor(value[node]), cuts?.length ?? 0);
      const isMissingLeft =
        cuts !== undefined && hasMissing && (flags[node] & SplitFlag.missingLeft) !== 0;
      for (const [side, child] of [left[node], right[node]].entries()) {
        const longer = [
          ...path,
          4 * (feature[node] * this.quantiles + cut) + 2 * Number(isMissingLeft) + side,
        ];
        visit(longer, tree);
        walk(child, longer, tree);
      }
    };
    // Each output has a copy of every tree.
    for (const [tree, output] of treeOutput.entries())
      if (output === 0) walk(treeStart[tree], [], tree);
  }

  private partsOf(literal: number) {
    const split = Math.floor(literal / 4);
    const axis = this.axes[Math.floor(split / this.quantiles)];
    return {
      axis,
      cut: axis.cuts?.[split % this.quantiles],
      isMissingLeft: (literal & 2) > 0,
      isRight: (literal & 1) > 0,
    };
  }

  conditionOf(literal: number): Condition {
    const { axis, cut, isMissingLeft, isRight } = this.partsOf(literal);
    const { feature, cuts, code = 0, other, hasMissing } = axis;
    if (cut) {
      const missing = hasMissing && isMissingLeft !== isRight;
      return isRight
        ? { feature, above: cut.value, missing }
        : { feature, atMost: cut.value, missing };
    }
    if (cuts || Number.isNaN(code)) {
      return isRight ? { feature, among: [], missing: true } : { feature, missing: false };
    }
    if (isRight || other !== undefined)
      return { feature, among: [isRight ? code : (other as number)], missing: false };
    return { feature, except: [code], missing: true };
  }

  /** The same for the same split of another sample. */
  nameOf(literal: number): string {
    const { axis, cut } = this.partsOf(literal);
    return [axis.feature, axis.code, cut?.rank, literal & 3].join(":");
  }
}
