// SIRUS's choice of rules: the paths that most trees of a shallow forest share.
import normalCdf from "@stdlib/stats-base-dists-normal-cdf";
import type { Run } from "../../learner/learner.js";
import type { Feature } from "../../models/model.js";
import { type Condition, merged } from "../../models/rules/conditions.js";
import { Cholesky } from "../../stats/cholesky.js";
import { meanOf, sumOf } from "../../stats/vectors.js";
import { overlapOf, rowSetsIn, type Sample } from "./row-sets.js";
import { Splits } from "./splits.js";

const DECILES = 10;
const TREES_AT_ONCE = 500;
/** The paths among which the stopping rule looks, and the share that two forests may disagree on. */
const STOP = { paths: 50, share: 0.05 };

export interface Candidate {
  /** The same for the same rule from another sample. */
  readonly name: string;
  readonly conditions: readonly Condition[];
  readonly frequency: number;
  readonly rows: Int32Array;
}

/** The share of its frequent paths that another forest of as many trees would lack. */
function disagreementOf(counts: readonly number[], trees: number): number {
  const levels = [...new Set(counts.slice(0, STOP.paths + 1))];
  const shares = levels.slice(1).map((below, at) => {
    const chances = counts.map((count) =>
      normalCdf((count - (below + levels[at]) / 2) / Math.sqrt(count * (1 - count / trees)), 0, 1),
    );
    return sumOf(chances.map((chance) => chance * (1 - chance))) / sumOf(chances);
  });
  return shares.length > 0 ? meanOf(shares) : 0;
}

export class PathCounts {
  trees = 0;
  private readonly splits: Splits;
  private readonly paths = new Map<
    number,
    { literals: readonly number[]; count: number; lastTree: number }
  >();

  constructor(
    features: readonly Feature[],
    private readonly sample: Sample,
  ) {
    this.splits = new Splits(features, sample.rows, DECILES);
  }

  get isSettled(): boolean {
    const counts = this.ranked()
      .slice(0, 10 * STOP.paths)
      .map(({ count }) => count);
    return disagreementOf(counts, this.trees) < STOP.share;
  }

  /** @param untilSettled Stops early once another forest would find the same paths. */
  async grow(most: number, untilSettled: boolean, { onProgress, ...run }: Run): Promise<void> {
    const { splits, paths } = this;
    while (this.trees < most && splits.axisCount > 0) {
      const [first, trees] = [this.trees, Math.min(TREES_AT_ONCE, most - this.trees)];
      const seed = (Math.imul(run.seed, 0x9e3779b1) + first) >>> 0;
      const grown = await splits.grow(
        this.sample.outcome,
        { trees, leafRows: 1, depth: 2 },
        { ...run, seed },
      );
      await splits.eachPath(grown, (path, number) => {
        // The order of its splits is no part of a rule.
        const literals = path.toSorted((a, b) => a - b);
        const key = literals[0] + 2 ** 26 * (1 + (literals[1] ?? -1));
        const known = paths.get(key) ?? { literals, count: 0, lastTree: -1 };
        const tree = first * 2 ** 20 + number;
        known.count += Number(known.lastTree !== tree);
        known.lastTree = tree;
        paths.set(key, known);
      });
      this.trees += trees;
      onProgress?.(this.trees / most);
      if (untilSettled && this.trees >= 2 * TREES_AT_ONCE && this.isSettled) return;
    }
  }

  /** The most frequent, but for those that more frequent ones add up to. */
  rules(most: number): Candidate[] {
    const { splits } = this;
    const { count: rowCount } = this.sample.rows;
    const rowsOf = rowSetsIn(this.sample.rows);
    const factor = new Cholesky(most + 1);
    factor.append(Float64Array.of(Math.sqrt(rowCount)));
    const kept: Candidate[] = [];
    for (const { literals, count } of this.ranked()) {
      if (kept.length === most) break;
      const conditions = merged(literals.map((literal) => splits.conditionOf(literal)));
      const rows = rowsOf(conditions);
      const products = Float64Array.of(
        overlapOf(rows),
        ...kept.map((other) => overlapOf(rows, other.rows)),
        overlapOf(rows),
      );
      if (!factor.project(products)) continue;
      factor.append(products);
      kept.push({
        name: literals
          .map((literal) => splits.nameOf(literal))
          .sort()
          .join(),
        conditions,
        frequency: count / this.trees,
        rows,
      });
    }
    return kept;
  }

  /** Both sides of a root are equally frequent and the same rule. A category's own side reads better. */
  private ranked() {
    const readsWorse = ([literal]: readonly number[]) =>
      Number(this.splits.conditionOf(literal).except !== undefined);
    return [...this.paths]
      .sort(
        ([one, a], [other, b]) =>
          b.count - a.count ||
          a.literals.length - b.literals.length ||
          readsWorse(a.literals) - readsWorse(b.literals) ||
          one - other,
      )
      .map(([, path]) => path);
  }
}
