// Estimators of Shapley values whose draws are independent and unbiased, so that they take a mean.
import type { Game } from "../game.js";
import { Dealer, drawerOf } from "../subsets.js";
import { type Draws, Estimate, type Estimator, FEWEST_DRAWS, type Sampler } from "./estimate.js";

const MOST_FLAGS = 2 ** 20;

/** Makes so many draws. @returns [draw][output][player] */
type Draw = (count: number) => Promise<Float64Array>;

function meanOfDraws(
  { size, outputs }: Game,
  { ranked }: Draws,
  flags: number,
  draw: Draw,
): Sampler {
  // Sums are of the gaps to the first draw, which leaves no rounding where the draws agree.
  const sums = new Estimate(size, outputs, ranked);
  const terms = new Float64Array(size);
  const everyone = new Int32Array(size).map((_, at) => at);
  let first: Float64Array;
  let count = 0;
  return {
    async growTo(end) {
      while (count < end) {
        const some = Math.min(end - count, Math.ceil(MOST_FLAGS / flags));
        const drawn = await draw(some);
        first ??= drawn.slice(0, outputs * size);
        for (let series = 0; series < some * outputs; series++) {
          const start = (series % outputs) * size;
          for (let at = 0; at < size; at++) {
            terms[at] = drawn[series * size + at] - first[start + at];
            sums.values[start + at] += terms[at];
          }
          sums.addError(series % outputs, terms, 1);
        }
        count += some;
      }
    },
    estimate() {
      const estimate = new Estimate(size, outputs, ranked);
      estimate.add(sums, everyone, 1 / count, 1 / (count * (count - 1)));
      for (let output = 0; output < outputs; output++) {
        const mean = estimate.values.subarray(output * size, (output + 1) * size);
        estimate.addError(output, mean, -1 / (count - 1));
        for (let at = 0; at < size; at++) mean[at] += first[output * size + at];
      }
      return estimate;
    },
  };
}

const fewestDraws = (_size: number, parts: number) => Math.max(2, Math.ceil(FEWEST_DRAWS / parts));

/** A draw adds the players in a random order, and in its reverse. @returns As `Draw` does. */
export async function drawOrders(game: Game, dealer: Dealer, count: number): Promise<Float64Array> {
  const { size, outputs, none, all } = game;
  const steps = size - 1;
  const orders = new Int32Array(count * size);
  const flags = new Uint8Array(count * 2 * steps * size);
  for (let draw = 0; draw < count; draw++) {
    const order = dealer.deal(size);
    orders.set(order, draw * size);
    for (let step = 0; step < steps; step++) {
      const start = 2 * (draw * steps + step) * size;
      for (let at = 0; at < size; at++) flags[start + (at <= step ? 0 : size) + order[at]] = 1;
    }
  }
  const worth = await game.worth(flags);
  const values = new Float64Array(count * outputs * size);
  for (let series = 0; series < count * outputs; series++) {
    const [draw, output] = [Math.floor(series / outputs), series % outputs];
    // Half the gap between a coalition and its complement rises by each player's draw.
    let before = (none[output] - all[output]) / 2;
    for (let step = 0; step < size; step++) {
      const cell = 2 * (draw * steps + step) * outputs + output;
      const after =
        step < steps ? (worth[cell] - worth[cell + outputs]) / 2 : (all[output] - none[output]) / 2;
      values[series * size + orders[draw * size + step]] = after - before;
      before = after;
    }
  }
  return values;
}

export const PERMUTATION: Estimator = {
  fewestDraws,
  coalitionsPerDraw: (size) => 2 * (size - 1),
  mayRepeat: true,
  start(game, draws) {
    const dealer = new Dealer(game.size, draws.random);
    return meanOfDraws(game, draws, 2 * game.size ** 2, (count) => drawOrders(game, dealer, count));
  },
};

/** The Shapley kernel's weight on each size of coalition, from 0 to `size`. */
export const kernelWeights = (size: number): Float64Array =>
  new Float64Array(size + 1).map((_, held) => (held % size === 0 ? 0 : 1 / (held * (size - held))));

export function harmonic(count: number): number {
  let sum = 0;
  for (let at = 1; at <= count; at++) sum += 1 / at;
  return sum;
}

/** After Covert and Lee, "Improving KernelSHAP: Practical Shapley Value Estimation via Linear Regression". */
export const UNBIASED_KERNEL: Estimator = {
  fewestDraws: (size, parts) => Math.max(size, fewestDraws(size, parts)),
  coalitionsPerDraw: () => 2,
  mayRepeat: true,
  start(game, draws) {
    const { size, outputs, none, all } = game;
    const dealer = new Dealer(size, draws.random);
    const drawSize = drawerOf(kernelWeights(size), draws.random);
    const scale = 2 * harmonic(size - 1);
    return meanOfDraws(game, draws, 2 * size, async (count) => {
      const flags = new Uint8Array(2 * count * size);
      const shares = new Float64Array(count).map((_, draw) => {
        const [held, start] = [drawSize(), 2 * draw * size];
        dealer.flag(held, flags, start);
        for (let at = start; at < start + size; at++) flags[at + size] = 1 - flags[at];
        return held / size;
      });
      const worth = await game.worth(flags);
      const values = new Float64Array(count * outputs * size);
      for (let series = 0; series < count * outputs; series++) {
        const [draw, output] = [Math.floor(series / outputs), series % outputs];
        const [cell, total] = [2 * draw * outputs + output, all[output] - none[output]];
        const excess = (worth[cell] - worth[cell + outputs] + total) / 2 - total * shares[draw];
        for (let at = 0; at < size; at++) {
          values[series * size + at] =
            total / size + scale * (flags[2 * draw * size + at] - shares[draw]) * excess;
        }
      }
      return values;
    });
  },
};
