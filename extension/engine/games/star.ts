// Exact values where at most `order` players interact at a time, after Dubé and Marchand, "Shapley
// Values of Structured Additive Regression Models and Application to RKHS Weightings of Functions".
//
// What a player adds on average to coalitions of one size is then a polynomial in that size, of a
// degree below `order`. The smallest and the largest coalitions, of which there are few, settle it.
import type { Index } from "../questions/indices.js";
import type { Random } from "../stats/random.js";
import { sumOf } from "../stats/vectors.js";
import { binomial } from "./chains.js";
import type { Game } from "./game.js";
import { sizeChances } from "./semivalue.js";
import { countSubsets, Dealer, listSubsets } from "./subsets.js";

const reachOf = (order: number) => Math.ceil(order / 2);

/** Whether it takes every coalition anyway. */
export const starIsWhole = (size: number, order: number): boolean => size <= 2 * reachOf(order) + 1;

export function starCalls(size: number, order: number): number {
  if (starIsWhole(size, order)) return 2 ** size;
  return 2 * sumOf(Array.from({ length: reachOf(order) }, (_, at) => binomial(size, at + 1)));
}

/** The weights of the mean additions at these sizes, by Lagrange's formula. */
function weightsAt(nodes: readonly number[], chances: Float64Array): number[] {
  return nodes.map((node) =>
    sumOf(
      chances.map((chance, size) =>
        nodes.reduce((all, at) => (at === node ? all : (all * (size - at)) / (node - at)), chance),
      ),
    ),
  );
}

/**
 * @returns `values` as [output][player], and `misfit`: by how much the Shapley values fail to add
 *   up, as a share of all that was added. A higher order shows there.
 */
export async function star(game: Game, order: number, index: Index) {
  const { size, outputs, none, all } = game;
  const reach = reachOf(order);
  const low = Array.from({ length: reach }, (_, at) => at);
  const nodes = [...low, ...low.map((at) => size - 1 - at)];
  const [own, shapley] = [index, { name: "shapley", order: 1 } as const].map((one) => {
    const weights = weightsAt(nodes, sizeChances(one, size));
    // Each coalition's part, in what a player adds to so many others.
    return (met: number) =>
      nodes.includes(met)
        ? weights[nodes.indexOf(met)] / countSubsets(size - 1, Math.min(met, size - 1 - met))
        : 0;
  });
  const values = new Float64Array(outputs * size);
  const gaps = all.map((worth, output) => none[output] - worth);
  let magnitude = 0;
  for (let few = 0; few <= reach; few++) {
    const members = listSubsets(size, few);
    const count = countSubsets(size, few);
    for (const isLarge of [false, true]) {
      const flags = new Uint8Array(count * size).fill(Number(isLarge));
      for (let at = 0; at < members.length; at++)
        flags[Math.floor(at / few) * size + members[at]] ^= 1;
      const worth = few > 0 ? await game.worth(flags) : isLarge ? all : none;
      const held = isLarge ? size - few : few;
      const [within, without] = [own(held - 1), -own(held)];
      const inSum = held * shapley(held - 1) - (size - held) * shapley(held);
      for (let cell = 0; cell < worth.length; cell++) {
        const output = cell % outputs;
        const [start, gain] = [((cell - output) / outputs) * size, worth[cell] - none[output]];
        for (let player = 0; player < size; player++) {
          values[output * size + player] += gain * (flags[start + player] ? within : without);
        }
        gaps[output] += inSum * gain;
        magnitude += Math.abs(inSum * worth[cell]) / outputs;
      }
    }
  }
  return { values, misfit: Math.max(...gaps.map(Math.abs)) / (magnitude || 1) };
}

/**
 * Deals some players into `order + 1` blocks and takes the difference across all of them, which is 0
 * unless a term has a player in each. @returns Its size, as a share of the worths.
 */
export async function probeOrder(game: Game, order: number, random: Random): Promise<number> {
  const { size, outputs } = game;
  const blocks = order + 1;
  if (size < blocks) return 0;
  const dealt = new Dealer(size, random).deal(size);
  const flags = new Uint8Array(2 ** blocks * size);
  for (let corner = 0; corner < 2 ** blocks; corner++) {
    for (let at = 0; at < size; at++)
      flags[corner * size + dealt[at]] = (corner >> (at % blocks)) & 1;
  }
  const worth = await game.worth(flags);
  const differences = new Float64Array(outputs);
  for (const [cell, value] of worth.entries()) {
    let sign = 1;
    for (let corner = Math.floor(cell / outputs); corner > 0; corner &= corner - 1) sign = -sign;
    differences[cell % outputs] += sign * value;
  }
  return Math.max(...differences.map(Math.abs)) / (sumOf(worth.map(Math.abs)) || 1);
}
