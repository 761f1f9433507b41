// Populations whose true importances are known. Features are x1, x2 and so on, and the outcome is y.
import { tableFromColumns } from "../../extension/engine/index.js";
import { seeded } from "../support/toy-models.js";

export type Columns = Record<string, number[]>;
type Random = () => number;
/** One row's features, and then its outcome. */
export type Population = (random: Random) => number[];

export const normal = (random: Random) =>
  Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

export function draw(population: Population, count: number, seed: number): Columns {
  const random = seeded(seed);
  const rows = Array.from({ length: count }, () => population(random));
  const names = rows[0].map((_, at) => (at === rows[0].length - 1 ? "y" : `x${at + 1}`));
  return Object.fromEntries(names.map((name, at) => [name, rows.map((row) => row[at])]));
}

export const drawTable = (population: Population, count: number, seed: number) =>
  tableFromColumns(draw(population, count, seed));

/** Standard normal features, counted from 1. Each pair makes its second depend on its first. */
function normals(random: Random, count: number, pairs: [number, number, number][]): number[] {
  const x = Array.from({ length: count }, () => normal(random));
  for (const [first, second, correlation] of pairs) {
    x[second - 1] = correlation * x[first - 1] + Math.sqrt(1 - correlation ** 2) * x[second - 1];
  }
  return x;
}

const switched = (weight: number, [a, b, c, d, e]: number[]) => (c > 0 ? weight * a * b : d * e);

/** The variance of `switched`, where a and b have one correlation and d and e another. */
const switchedVariance = (weight: number, one: number, other: number) =>
  (weight ** 2 * (1 + 2 * one ** 2) + 1 + 2 * other ** 2) / 2 - ((weight * one + other) / 2) ** 2;

/** From Bénard, Da Veiga and Scornet's paper on the Sobol-MDA. */
export const sobolPaper: Population = (random) => {
  const x = normals(random, 5, [
    [1, 2, 0.9],
    [4, 5, 0.6],
  ]);
  const noise = Math.sqrt(switchedVariance(1.5, 0.9, 0.6) / 9);
  return [...x, switched(1.5, x) + noise * normal(random)];
};
export const SOBOL_TRUTH = [0.067, 0.067, 0.473, 0.101, 0.101];

/** From Bénard, Biau, Da Veiga and Scornet's paper on SHAFF. */
export const shaffPaper: Population = (random) => {
  const x = normals(random, 15, [
    [1, 2, 0.9],
    [6, 7, 0.9],
    [4, 5, 0.5],
    [9, 10, 0.5],
  ]);
  const noise = Math.sqrt((4 * switchedVariance(3, 0.9, 0.5)) / 19);
  return [...x, Math.sqrt(3) * switched(3, x) + switched(3, x.slice(5)) + noise * normal(random)];
};
export const SHAFF_TRUTH = [
  0.1989, 0.1989, 0.2805, 0.0171, 0.0171, 0.0663, 0.0663, 0.0935, 0.0057, 0.0057, 0, 0, 0, 0, 0,
];

/** y = x1 + x2 + noise, where x3 is a proxy for x1 and x4 is nothing. */
export const withProxy: Population = (random) => {
  const x = normals(random, 4, [[1, 3, 0.7]]);
  return [...x, x[0] + x[1] + normal(random)];
};
export const PROXY_TRUTH = {
  shared: [(1 - 0.49 / 2) / 3, 1 / 3, 0.49 / 6, 0],
  lost: [(1 - 0.49) / 3, 1 / 3, 0, 0],
};

/** From Williamson and Feng's paper on SPVIM, with the misprinted step of f3 on (-2, 0]. */
export const spvimPaper: Population = (random) => {
  const x = normals(random, 14, [
    [1, 11, 0.7],
    [3, 12, 0.3],
    [3, 13, 0.3],
    [5, 14, 0.05],
  ]);
  const step = (value: number) => Math.min(2, Math.max(-3, Math.ceil(value / 2) - 1));
  const wave = step(x[4]) % 2 === 0 ? 1 : -1;
  return [...x, Math.sign(x[0]) + 2 * step(x[2]) + wave + normal(random)];
};

/** From Johnsen and others' paper on Sub-SAGE. x7 to x100 are noise. */
export const subSagePaper: Population = (random) => {
  const twice = (chance: number) => Number(random() < chance) + Number(random() < chance);
  const wait = () => -Math.log(1 - random());
  let arrivals = -1;
  for (let time = 0; time < 15; time += wait()) arrivals++;
  const gamma = Array.from({ length: 10 }, wait).reduce((sum, one) => sum + one) / 2;
  const x = [twice(0.4), twice(0.04), gamma, Math.PI * random(), arrivals, 10 * normal(random)];
  const [x1, x2, x3, x4, x5, x6] = x;
  const y =
    -0.5 +
    0.03 * x1 -
    0.05 * x2 +
    0.3 * x1 * Math.exp(x2) +
    0.02 * x3 ** 2 +
    0.35 * Math.sin(x4) -
    0.2 * Math.log(1 + x5) -
    x5 * Number(x6 > 7);
  const noise = Array.from({ length: 94 }, (_, at) => (at % 2 ? normal(random) : twice(0.3)));
  return [...x, ...noise, y + 2 * normal(random)];
};

/** Independent flags with these chances, whose weighted sum is the outcome but for its noise. */
export const flags =
  (chances: number[], weights: number[], noise: number): Population =>
  (random) => {
    const x = chances.map((chance) => Number(random() < chance));
    return [...x, x.reduce((sum, cell, at) => sum + cell * weights[at], noise * normal(random))];
  };

/** The same features, with the outcome as a class. */
export const asClasses =
  (population: Population): Population =>
  (random) => {
    const row = population(random);
    return row.with(-1, Number(row.at(-1) > 0));
  };
