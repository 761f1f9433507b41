// Functions as models, and their values by enumeration.
import { modelFromFunction } from "../../extension/engine/index.js";
import { banzhafIndex, betaValue, type Game, playersOf, shapleyIndex } from "./enumeration.js";
import { seeded } from "./toy-models.js";

export type Score = (row: ArrayLike<number>) => number;

export const modelOf = (score: Score, count: number) =>
  modelFromFunction((rows) => rows.map(score), {
    features: Array.from({ length: count }, (_, at) => `x${at}`),
    name: "f",
  });

export function normalRows(seed: number, count: number, width: number): number[][] {
  const random = seeded(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return Array.from({ length: count }, () => Array.from({ length: width }, normal));
}

/** One layer of rectifiers, in which features interact at every order. */
export function randomNetwork(seed: number, width: number, units = 6): Score {
  const weights = normalRows(seed, units, width + 1);
  return (row) => {
    let total = 0;
    for (const own of weights) {
      let sum = 0;
      for (let at = 0; at < width; at++) sum += own[at] * row[at];
      total += own[width] * Math.max(0, sum);
    }
    return total;
  };
}

export const VALUES = {
  shapley: (game: Game, player: number) => shapleyIndex(game, 1 << player),
  banzhaf: (game: Game, player: number) => banzhafIndex(game, 1 << player),
  beta: (game: Game, player: number) => betaValue(game, player, 4, 1),
};

export const valuesIn = (game: Game, index: keyof typeof VALUES = "shapley") =>
  Array.from({ length: playersOf(game) }, (_, player) => VALUES[index](game, player));

export const largestGap = (one: ArrayLike<number>, other: ArrayLike<number>) =>
  one.length === other.length
    ? Math.max(...Array.from(one, (value, at) => Math.abs(value - other[at])))
    : Number.NaN;
