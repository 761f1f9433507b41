// Any index of any order from the worth of every coalition. Folding the table one player at a time
// gives what Kim and Lee's TT-FSI does, in less time and memory than their tensor train.
import type { Rule } from "../kernels/addon.js";
import type { Game } from "./game.js";

export const MOST_ENUMERATED = 20;
const CHUNK = 2 ** 14;

/** [output][coalition], where a coalition's number has player 0 as its lowest bit. */
export async function tabulate(game: Game) {
  const { size, outputs } = game;
  const last = 2 ** size - 1;
  const tables = Array.from({ length: outputs }, (_, output) => {
    const table = new Float64Array(last + 1);
    [table[0], table[last]] = [game.none[output], game.all[output]];
    return table;
  });
  for (let first = 1; first < last; first += CHUNK) {
    const count = Math.min(CHUNK, last - first);
    const flags = new Uint8Array(count * size);
    for (let set = first, at = 0; set < first + count; set++) {
      for (let player = 0; player < size; player++) flags[at++] = (set >> player) & 1;
    }
    const worth = await game.worth(flags);
    for (const [output, table] of tables.entries()) {
      for (let at = 0; at < count; at++) table[first + at] = worth[at * outputs + output];
    }
  }
  return tables;
}

/** Adds to the index of the set of the first `size` of `members`, which descend. */
export type Credit = (members: Int32Array, size: number, value: number) => void;

/** @param rules By the size of a set, from 1. They share their points. A gap leaves that size out. */
export function fold(table: Float64Array, rules: readonly (Rule | undefined)[], credit: Credit) {
  const size = Math.log2(table.length);
  const order = rules.length;
  const { points } = rules[order - 1] as Rule;
  const halves = Array.from({ length: size }, (_, player) => new Float64Array(2 ** player));
  const members = new Int32Array(order);
  for (const [point, t] of points.entries()) {
    const visit = (from: Float64Array, left: number, chosen: number): void => {
      if (left === 0) {
        const rule = rules[chosen - 1];
        if (rule) credit(members, chosen, rule.weights[point] * from[0]);
        return;
      }
      const to = halves[left - 1];
      const half = to.length;
      for (let at = 0; at < half; at++) to[at] = from[at] + t * (from[at + half] - from[at]);
      visit(to, left - 1, chosen);
      if (chosen === order) return;
      for (let at = 0; at < half; at++) to[at] = from[at + half] - from[at];
      members[chosen] = left - 1;
      visit(to, left - 1, chosen + 1);
    };
    visit(table, size, 0);
  }
}

/** Each player's value by one rule, as [output][player]. */
export async function enumerateValues(game: Game, rule: Rule): Promise<Float64Array> {
  const values = new Float64Array(game.outputs * game.size);
  for (const [output, table] of (await tabulate(game)).entries()) {
    fold(table, [rule], (members, _, value) => {
      values[output * game.size + members[0]] += value;
    });
  }
  return values;
}
