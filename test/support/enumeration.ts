// Games tabulated from their definitions, and indices summed over all subsets. Nothing here shares
// code or formulas with the engine. Sets are bit masks.
import type { ToyForest, ToyNode, ToySplit } from "./toy-models.js";

export type Game = Float64Array;

function goesLeft(node: ToySplit, row: number[]): boolean {
  const value = row[node.feature];
  if (Number.isNaN(value) || (node.zeroIsMissing && Math.abs(value) <= Math.fround(1e-35))) {
    return node.missingLeft === true;
  }
  return node.categories ? node.categories.includes(value) : value <= node.threshold;
}

function expectation(node: ToyNode, row: number[], known: number): number {
  if (!("left" in node)) return node.value;
  const { left, right } = node;
  if (known & (1 << node.feature))
    return expectation(goesLeft(node, row) ? left : right, row, known);
  const [a, b] = left.cover + right.cover > 0 ? [left.cover, right.cover] : [1, 1];
  return (a * expectation(left, row, known) + b * expectation(right, row, known)) / (a + b);
}

export function pathDependentGame(forest: ToyForest, row: number[], output = 0): Game {
  const trees = forest.trees.filter((tree) => tree.output === output);
  return Float64Array.from({ length: 2 ** forest.features }, (_, known) =>
    trees.reduce((sum, tree) => sum + expectation(tree.root, row, known), forest.intercept),
  );
}

export const sizeOf = (set: number): number => (set === 0 ? 0 : (set & 1) + sizeOf(set >> 1));
const factorial = (n: number): number => (n <= 1 ? 1 : n * factorial(n - 1));
export const playersOf = (game: Game) => Math.log2(game.length);

export function setsOfSize(players: number, size: number): number[] {
  return [...Array(2 ** players).keys()].filter((set) => sizeOf(set) === size);
}

/** The differences that `set` makes to each coalition of the others, weighted by that one's size. */
function weightedDifferences(game: Game, set: number, weight: (size: number) => number): number {
  const weights = Array.from({ length: playersOf(game) + 1 }, (_, size) => weight(size));
  let sum = 0;
  for (let coalition = 0; coalition < game.length; coalition++) {
    const sign = sizeOf(set & ~coalition) % 2 === 0 ? 1 : -1;
    sum += sign * weights[sizeOf(coalition & ~set)] * game[coalition];
  }
  return sum;
}

export function shapleyIndex(game: Game, set: number): number {
  const others = playersOf(game) - sizeOf(set);
  return weightedDifferences(
    game,
    set,
    (size) => (factorial(size) * factorial(others - size)) / factorial(others + 1),
  );
}
