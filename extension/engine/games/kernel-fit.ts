// Shapley values as a weighted least-squares fit to coalitions and their complements. The values
// are linear in the game's, so the same map carries each row's influence on it.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import type { Random } from "../stats/random.js";
import { addScaled, dot, sumOf } from "../stats/vectors.js";
import { binomial } from "./chains.js";

/** A flag for each player. */
export type Subset = Uint8Array;

/** A subset, which stands for its complement too. */
export interface Pair {
  readonly subset: Subset;
  readonly weight: number;
  /** The share of its residual's square that is sampling variance: 0 if its kind is all there. */
  readonly spread: number;
}

export const complementOf = (subset: Subset): Subset => subset.map((flag) => 1 - flag);

/** The same for a subset and its complement. */
export const pairKey = (subset: Subset): string =>
  (subset[0] ? complementOf(subset) : subset).join("");

/** The Shapley kernel's weight on all pairs whose smaller half has this size. */
export const massOf = (count: number, size: number): number =>
  (2 * size === count ? 0.5 : 1) / (size * (count - size));

export const pairsOfSize = (count: number, size: number): number =>
  Math.round(binomial(count, size) / (2 * size === count ? 2 : 1));

function drawOfSize(count: number, size: number, wanted: number, random: Random): Subset[] {
  const drawn = new Map<string, Subset>();
  const subset = new Uint8Array(count).fill(1, 0, size);
  while (drawn.size < wanted) drawn.set(pairKey(random.shuffle(subset)), subset.slice());
  return [...drawn.values()];
}

/** Every single player, which keeps the fit regular however the others fall. */
export function singlePairs(count: number): Pair[] {
  const length = count < 2 ? 0 : pairsOfSize(count, 1);
  return Array.from({ length }, (_, player) => ({
    subset: new Uint8Array(count).fill(1, player, player + 1),
    weight: massOf(count, 1) / length,
    spread: 0,
  }));
}

/** Equally many of each size, without replacement. With enough budget they are all there are. */
export function stratifiedPairs(count: number, budget: number, random: Random): Pair[] {
  const pairs = singlePairs(count);
  const sizes = Array.from({ length: Math.max(0, (count >> 1) - 1) }, (_, at) => at + 2);
  sizes.sort((a, b) => pairsOfSize(count, a) - pairsOfSize(count, b));
  for (const [done, size] of sizes.entries()) {
    const all = pairsOfSize(count, size);
    const share = Math.floor((budget - pairs.length) / (sizes.length - done));
    const taken = Math.min(all, Math.max(2, share));
    for (const subset of drawOfSize(count, size, taken, random)) {
      pairs.push({ subset, weight: massOf(count, size) / taken, spread: 1 - taken / all });
    }
  }
  return pairs;
}

/** Values that are weighted sums of a game's, whose empty set is worth nothing. */
export interface LinearMap {
  /** The first holds every player. */
  readonly subsets: readonly Subset[];
  /** [subset][player] */
  readonly coefficients: readonly Float64Array[];
}

export class KernelFit implements LinearMap {
  readonly subsets: Subset[];
  readonly coefficients: Float64Array[];
  /** The normal equations' matrix, by rows. */
  private readonly normal: Float64Array[];
  private readonly centred: Float64Array[];
  private readonly gains: Float64Array[];

  constructor(
    count: number,
    private readonly pairs: readonly Pair[],
  ) {
    this.centred = pairs.map(({ subset }) => {
      const share = sumOf(subset) / count;
      return Float64Array.from(subset, (flag) => flag - share);
    });
    this.normal = Array.from({ length: count }, () => new Float64Array(count).fill(1 / count));
    for (const [at, centred] of this.centred.entries()) {
      for (const [player, row] of this.normal.entries()) {
        addScaled(row, pairs[at].weight * centred[player], centred);
      }
    }
    // The decomposition wants symmetry to the last bit.
    const symmetric = this.normal.map((row, a) =>
      Array.from(row, (cell, b) => (b < a ? this.normal[b][a] : cell)),
    );
    const inverse = new CholeskyDecomposition(symmetric).solve(Matrix.eye(count)).to2DArray();
    this.gains = this.centred.map((centred, at) =>
      Float64Array.from(inverse, (row) => pairs[at].weight * dot(row, centred)),
    );
    const ofAll = new Float64Array(count).fill(1 / count);
    for (const [at, { subset }] of pairs.entries()) {
      addScaled(ofAll, 0.5 - sumOf(subset) / count, this.gains[at]);
    }
    const everyone = new Uint8Array(count).fill(1);
    this.subsets = [everyone, ...pairs.flatMap(({ subset }) => [subset, complementOf(subset)])];
    const halves = (gain: Float64Array) => [0.5, -0.5].map((half) => gain.map((one) => one * half));
    this.coefficients = [ofAll, ...this.gains.flatMap(halves)];
  }

  get isEnumerated(): boolean {
    return this.pairs.every(({ spread }) => spread === 0);
  }

  /**
   * The errors that come from drawing subsets, as [player][pair].
   * @param worth For each of `subsets`.
   */
  noise(worth: readonly number[], values: readonly number[]): Float64Array[] {
    const residuals = this.pairs.map(({ subset, spread }, at) => {
      if (spread === 0) return 0;
      const fitted = dot(subset, values);
      const residual = (worth[2 * at + 1] - worth[2 * at + 2] + worth[0]) / 2 - fitted;
      // Each pair pulls the fit towards itself, which its leverage undoes.
      const leverage = Math.min(0.9, dot(this.centred[at], this.gains[at]));
      return (Math.sqrt(spread) * residual) / (1 - leverage);
    });
    return values.map((_, player) =>
      Float64Array.from(residuals, (residual, at) => residual * this.gains[at][player]),
    );
  }

  /** The best fit with no negative value and the same sum, which must be positive. */
  nonNegative(free: readonly number[]): number[] {
    const { normal } = this;
    const total = sumOf(free);
    const clipped = free.map((value) => Math.max(0, value));
    const values = clipped.map((value) => (value * total) / sumOf(clipped));
    const slopes = Float64Array.from(normal, (row) => dot(row, values) - dot(row, free));
    // Each step moves weight between the two players whose slopes differ the most.
    for (let step = 0; step < 1000 * values.length; step++) {
      let [from, to] = [values.findIndex((value) => value > 0), 0];
      for (const [player, slope] of slopes.entries()) {
        if (values[player] > 0 && slope > slopes[from]) from = player;
        if (slope < slopes[to]) to = player;
      }
      if (slopes[from] - slopes[to] <= 1e-13 * total) break;
      const curvature = normal[from][from] + normal[to][to] - 2 * normal[from][to];
      const moved = Math.min(values[from], (slopes[from] - slopes[to]) / curvature);
      values[from] -= moved;
      values[to] += moved;
      addScaled(slopes, -moved, normal[from]);
      addScaled(slopes, moved, normal[to]);
    }
    return values;
  }
}

/** What each player adds as the last. */
export function leaveOneOut(count: number): LinearMap {
  const players = Array.from({ length: count }, (_, player) => player);
  const all = () => new Uint8Array(count).fill(1);
  return {
    subsets: [all(), ...players.map((player) => all().fill(0, player, player + 1))],
    coefficients: [
      new Float64Array(count).fill(1),
      ...players.map((player) => new Float64Array(count).fill(-1, player, player + 1)),
    ],
  };
}
