// GELS and ARM, after Li and Yu, "Faster Approximation of Probabilistic and Distributional Values via
// Least Squares". Both take a player's value as the gap between two means over the same draws.
import type { Index } from "../../questions/indices.js";
import { meanOf, sumOf } from "../../stats/vectors.js";
import type { Game } from "../game.js";
import { sizeChances } from "../semivalue.js";
import { Dealer, drawerOf } from "../subsets.js";
import { type Draws, Estimate, type Estimator, type Sampler } from "./estimate.js";
import { drawOrders, harmonic, kernelWeights } from "./means.js";

/** For each mean. */
const FEWEST = 30;

/** A draw is a coalition and a mark: whether it holds GELS's dummy, or which of ARM's halves it is of. */
export interface Design {
  /** [mark][size]: proportional to the chance of drawing such a coalition. */
  readonly weights: readonly [Float64Array, Float64Array];
  /** [mark][whether it holds the player]: whether a draw counts in the first mean, and in the second. */
  readonly first: readonly (readonly number[])[];
  readonly second: readonly (readonly number[])[];
  readonly scale: number;
  /** The second mean is the same for all, and is found from the values' sum instead. */
  readonly addsUp?: boolean;
}

const HOLDING = [
  [0, 1],
  [0, 1],
];
const NEVER = [
  [0, 0],
  [0, 0],
];

export function gelsDesign(index: Index, size: number): Design {
  const nothing = new Float64Array(size + 1);
  if (index.name === "shapley") {
    const weights = [kernelWeights(size), nothing] as const;
    return { weights, first: HOLDING, second: NEVER, scale: harmonic(size - 1), addsUp: true };
  }
  const chances = sizeChances(index, size);
  const without = nothing.map((_, held) => (held === 0 ? 0 : (chances[held - 1] * size) / held));
  const withDummy = nothing.map((_, held) =>
    held === size ? 0 : (chances[held] * size) / (size - held),
  );
  return {
    weights: [without, withDummy],
    first: HOLDING,
    second: [
      [0, 0],
      [1, 1],
    ],
    scale: sumOf(withDummy),
  };
}

export function armDesign(index: Index, size: number): Design {
  const chances = sizeChances(index, size + 1);
  const nothing = new Float64Array(size + 1);
  // Players then come independently, so one stream serves both means.
  if (index.name === "banzhaf") {
    return {
      weights: [chances, nothing],
      first: HOLDING,
      second: [
        [1, 0],
        [1, 0],
      ],
      scale: 1,
    };
  }
  const [holding, lacking] = gelsDesign({ ...index, name: "beta" }, size).weights.map((weights) => {
    const total = sumOf(weights);
    return weights.map((weight) => weight / total);
  });
  return {
    weights: [holding, lacking],
    first: [
      [0, 1],
      [0, 0],
    ],
    second: [
      [0, 0],
      [1, 0],
    ],
    scale: 1,
  };
}

/** The chance that a draw counts in the rarer of a player's means. */
function rarestOf({ weights, first, second, addsUp }: Design): number {
  const size = weights[0].length - 1;
  const chanceOf = (counts: Design["first"]) =>
    sumOf(
      weights.map((bySize, mark) =>
        sumOf(
          bySize.map(
            (weight, held) => weight * (counts[mark][1] * held + counts[mark][0] * (size - held)),
          ),
        ),
      ),
    ) /
    (size * sumOf(weights.map(sumOf)));
  return Math.min(chanceOf(first), addsUp ? 1 : chanceOf(second));
}

export interface Sample {
  /** [draw][player] */
  readonly flags: Uint8Array;
  readonly marks: ArrayLike<number>;
  /** [draw][output] */
  readonly worth: ArrayLike<number>;
  /** [draw]. Default: 1. */
  readonly weights?: ArrayLike<number>;
}

/** Adds to `estimate`. With `addsUp`, what is added sums to 0. @returns The fewest draws in a mean. */
export function contrast(
  design: Design,
  { flags, marks, worth, weights }: Sample,
  estimate: Estimate,
): number {
  const { size, outputs } = estimate;
  const sides = design.addsUp ? [design.first] : [design.first, design.second];
  const counts = sides.map(() => new Float64Array(size));
  const terms = new Float64Array(size);
  for (let output = 0; output < outputs; output++) {
    const means = sides.map((side, which) => {
      const [sums, count] = [new Float64Array(size), counts[which].fill(0)];
      for (let draw = 0; draw < marks.length; draw++) {
        const [counted, weight] = [side[marks[draw]], weights?.[draw] ?? 1];
        for (let at = 0; at < size; at++) {
          const part = weight * counted[flags[draw * size + at]];
          count[at] += part;
          sums[at] += part * worth[draw * outputs + output];
        }
      }
      return sums.map((sum, at) => sum / count[at]);
    });
    const shift = meanOf(means[0]);
    for (let at = 0; at < size; at++) {
      estimate.values[output * size + at] +=
        design.scale * (means[0][at] - (means[1]?.[at] ?? shift));
    }
    for (let draw = 0; draw < marks.length; draw++) {
      terms.fill(0);
      for (let which = 0; which < sides.length; which++) {
        const [counted, sign] = [sides[which][marks[draw]], 1 - 2 * which];
        for (let at = 0; at < size; at++) {
          const gap = worth[draw * outputs + output] - means[which][at];
          terms[at] += (sign * counted[flags[draw * size + at]] * gap) / (counts[which][at] - 0.5);
        }
      }
      const common = design.addsUp ? meanOf(terms) : 0;
      for (let at = 0; at < size; at++) terms[at] -= common;
      estimate.addError(output, terms, design.scale ** 2);
    }
  }
  return Math.min(...counts.map((count) => count.reduce((one, other) => Math.min(one, other))));
}

function samplerOf(design: Design, game: Game, { random, ranked }: Draws): Sampler {
  const { size, outputs } = game;
  const dealer = new Dealer(size, random);
  const drawKind = drawerOf([...design.weights[0], ...design.weights[1]], random);
  const [marks, worth]: number[][] = [[], []];
  let flags = new Uint8Array();
  let slopes: Float64Array;
  let estimate: Estimate;

  async function draw(end: number): Promise<void> {
    const [start, earlier] = [marks.length, flags];
    flags = new Uint8Array(end * size);
    flags.set(earlier);
    for (let at = start; at < end; at++) {
      const kind = drawKind();
      marks.push(Number(kind > size));
      dealer.flag(kind % (size + 1), flags, at * size);
    }
    for (const [cell, value] of (await game.worth(flags.subarray(start * size))).entries()) {
      const [first, output] = [(start + Math.floor(cell / outputs)) * size, cell % outputs];
      let rest = value - game.none[output];
      for (let at = 0; at < size; at++) rest -= flags[first + at] * slopes[output * size + at];
      worth.push(rest);
    }
  }

  return {
    async growTo(draws) {
      // Even an additive game is noisy to these estimators, so they get only what one order leaves.
      slopes ??= await drawOrders(game, dealer, 1);
      for (let end = draws; end > marks.length; end = Math.ceil(1.2 * end)) {
        await draw(end);
        estimate = new Estimate(size, outputs, ranked);
        estimate.values.set(slopes);
        if (contrast(design, { flags, marks, worth }, estimate) >= FEWEST) return;
      }
    },
    estimate: () => estimate,
  };
}

function estimatorOf(designOf: typeof gelsDesign): Estimator {
  return {
    fewestDraws: (size, _, index) => Math.ceil((2 * FEWEST) / rarestOf(designOf(index, size))),
    mayRepeat: true,
    coalitionsPerDraw: () => 1,
    setUp: (size) => 2 * (size - 1),
    start: (game, draws) => samplerOf(designOf(draws.index, game.size), game, draws),
  };
}

export const GELS = estimatorOf(gelsDesign);
export const ARM = estimatorOf(armDesign);
