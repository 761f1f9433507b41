// A value for each player is a mean of what it adds to coalitions of the others.
import type { Index } from "../questions/indices.js";
import { sumOf } from "../stats/vectors.js";

/** The chance that a player meets 0, 1 and up to all `size - 1` others. */
export function sizeChances({ weight, beta: [a, b] = [1, 1] }: Index, size: number): Float64Array {
  const others = size - 1;
  // In logarithms, since the chances span hundreds of powers of ten in a wide game.
  const logs = new Float64Array(size);
  for (let met = 0; met < others; met++) {
    const odds = weight === undefined ? (met + b) / (others - met - 1 + a) : weight / (1 - weight);
    logs[met + 1] = logs[met] + Math.log((odds * (others - met)) / (met + 1));
  }
  const most = logs.reduce((one, other) => Math.max(one, other));
  const chances = logs.map((log) => Math.exp(log - most));
  const total = sumOf(chances);
  return chances.map((chance) => chance / total);
}
