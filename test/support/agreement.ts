// Distances between the engine's results and enumeration. NaN propagates, so it fails any bound.
import type { Explanation, Interactions } from "../../extension/engine/index.js";
import { type Game, playersOf, setsOfSize } from "./enumeration.js";

/** [row][output] */
export type Games = Game[][];
export type Index = (game: Game, set: number) => number;

export function explanationError(result: Explanation, games: Games, index: Index): number {
  let worst = 0;
  const note = (actual: number, expected: number) => {
    worst = Math.max(worst, Math.abs(actual - expected));
  };
  for (const [row, byOutput] of games.entries()) {
    for (const [output, game] of byOutput.entries()) {
      note(result.base[output], game[0]);
      note(result.margin[row][output], game.at(-1));
      for (let player = 0; player < playersOf(game); player++) {
        note(result.values[row][player][output], index(game, 1 << player));
      }
    }
  }
  return worst;
}

/** Sets that the result leaves out must have an index of zero. */
export function interactionsError(result: Interactions, games: Games, index: Index): number {
  const setOf = (names: string[]) =>
    names.reduce((set, name) => set | (1 << result.features.indexOf(name)), 0);
  const listed = [...result.terms, ...(result.lowerTerms ?? [])];
  const terms = new Map(listed.map((term) => [setOf(term.features), term.values]));
  if (terms.size !== listed.length) throw new Error("A set is listed twice.");
  const sizes = result.lowerTerms
    ? Array.from({ length: result.order }, (_, at) => at + 1)
    : [result.order];
  let worst = 0;
  for (const set of sizes.flatMap((size) => setsOfSize(result.features.length, size))) {
    for (const [row, byOutput] of games.entries()) {
      for (const [output, game] of byOutput.entries()) {
        worst = Math.max(worst, Math.abs((terms.get(set)?.[row][output] ?? 0) - index(game, set)));
      }
    }
  }
  return worst;
}

/** Several instruction sets are held against the same games, so each index is summed once. */
export function remembering(index: Index): Index {
  const known = new WeakMap<Game, Map<number, number>>();
  return (game, set) => {
    if (!known.has(game)) known.set(game, new Map());
    const bySet = known.get(game);
    if (!bySet.has(set)) bySet.set(set, index(game, set));
    return bySet.get(set);
  };
}
