// Games tabulated from their definitions, and indices summed over all subsets. Nothing here shares
// code or formulas with the engine. Sets are bit masks.
import type { ToyForest, ToyNode, ToySplit } from "./toy-models.js";

export type Game = Float64Array;

export function goesLeft(node: ToySplit, row: number[]): boolean {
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

function predict(node: ToyNode, row: number[]): number {
  if ("left" in node) return predict(goesLeft(node, row) ? node.left : node.right, row);
  if (!node.linear) return node.value;
  const { constant, terms } = node.linear;
  const linear = terms.reduce((sum, [feature, weight]) => sum + weight * row[feature], constant);
  return Number.isNaN(linear) ? node.value : linear;
}

export function interventionalGame(
  forest: ToyForest,
  row: number[],
  background: number[][],
  output = 0,
): Game {
  const trees = forest.trees.filter((tree) => tree.output === output);
  return Float64Array.from({ length: 2 ** forest.features }, (_, known) => {
    let sum = 0;
    for (const other of background) {
      const mixed = row.map((value, feature) => (known & (1 << feature) ? value : other[feature]));
      for (const tree of trees) sum += predict(tree.root, mixed);
    }
    return forest.intercept + sum / background.length;
  });
}

/** The game in which each list of features is one player. */
export function grouped(game: Game, players: number[][]): Game {
  return Float64Array.from({ length: 2 ** players.length }, (_, known) => {
    const features = players.filter((_, player) => known & (1 << player)).flat();
    return game[features.reduce((set, feature) => set | (1 << feature), 0)];
  });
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

export function banzhafIndex(game: Game, set: number, chance = 0.5): number {
  const others = playersOf(game) - sizeOf(set);
  return weightedDifferences(game, set, (size) => chance ** size * (1 - chance) ** (others - size));
}

const BERNOULLI = [1, -1 / 2, 1 / 6, 0, -1 / 30, 0, 1 / 42];

export function kSiiIndex(game: Game, set: number, order: number): number {
  let sum = 0;
  for (let superset = set; superset < game.length; superset++) {
    if ((superset & set) !== set || sizeOf(superset) > order) continue;
    sum += BERNOULLI[sizeOf(superset & ~set)] * shapleyIndex(game, superset);
  }
  return sum;
}

/** Every score of the Faithful Shapley index by set, from its constrained least squares problem. */
export function faithfulScores(game: Game, order: number): Map<number, number> {
  const players = playersOf(game);
  const sets = [...game.keys()].filter((set) => set > 0 && sizeOf(set) <= order);
  // The last unknown is the multiplier of the constraint that the scores add up.
  const equations = sets.map(() => [...sets.map(() => 0), 1, 0]);
  equations.push([...sets.map(() => 1), 0, game.at(-1) - game[0]]);
  for (let coalition = 1; coalition < game.length - 1; coalition++) {
    const size = sizeOf(coalition);
    const weight = (factorial(size - 1) * factorial(players - size - 1)) / factorial(players);
    const inside = [...sets.keys()].filter((at) => (sets[at] & coalition) === sets[at]);
    for (const at of inside) {
      for (const other of inside) equations[at][other] += weight;
      equations[at][sets.length + 1] += weight * (game[coalition] - game[0]);
    }
  }
  const solution = solve(equations);
  return new Map(sets.map((set, at) => [set, solution[at]]));
}

/** Gauss-Jordan elimination with pivoting. Each equation ends in its right-hand side. */
function solve(equations: number[][]): number[] {
  for (const column of equations.keys()) {
    const size = (at: number) => Math.abs(equations[at][column]);
    const best = [...equations.keys()].slice(column).reduce((a, b) => (size(b) > size(a) ? b : a));
    [equations[column], equations[best]] = [equations[best], equations[column]];
    const pivot = equations[column];
    for (const equation of equations) {
      const factor = equation === pivot ? 0 : equation[column] / pivot[column];
      for (const at of equation.keys()) equation[at] -= factor * pivot[at];
    }
  }
  return equations.map((equation, at) => equation.at(-1) / equation[at]);
}

/** The game in which any function scores the row mixed with each background row. */
export function mixingGame(
  score: (row: number[]) => number,
  row: number[],
  background: number[][],
): Game {
  return Float64Array.from({ length: 2 ** row.length }, (_, known) => {
    const mixed = background.map((other) =>
      row.map((cell, at) => (known & (1 << at) ? cell : other[at])),
    );
    return mixed.reduce((sum, one) => sum + score(one), 0) / background.length;
  });
}

/** For whole numbers `a` and `b`. */
export function betaValue(game: Game, player: number, a: number, b: number): number {
  const beta = (x: number, y: number) =>
    (factorial(x - 1) * factorial(y - 1)) / factorial(x + y - 1);
  const others = playersOf(game) - 1;
  return weightedDifferences(game, 1 << player, (size) =>
    size > others ? 0 : beta(size + b, others - size + a) / beta(a, b),
  );
}
