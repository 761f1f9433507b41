// Every index is a weighted sum, over points t, of the mean difference that a set makes when each
// other player is known with probability t. So an index is a rule, and kernels know none by name.
import type { Rule } from "../kernels/addon.js";
import { gaussJacobi } from "../stats/gauss-jacobi.js";
import { gaussLegendre } from "../stats/gauss-legendre.js";
import { type GameOptions, INDICES, INTERACTION_INDICES, type IndexName } from "./options.js";
import { badOption, choose, probability } from "./settings.js";

export interface Index {
  readonly name: IndexName;
  /** The most features in a term. */
  readonly order: number;
  /** For the Banzhaf index. */
  readonly weight?: number;
  /** For Kwon and Zou's "Beta Shapley". */
  readonly beta?: readonly [number, number];
}

const BETA_RANGE = [0.1, 100];

function betaOf(given: GameOptions["beta"] = [4, 1]): Index["beta"] {
  const [least, most] = BETA_RANGE;
  const fits = (one: unknown) => typeof one === "number" && one >= least && one <= most;
  if (Array.isArray(given) && given.length === 2 && given.every(fits)) return [given[0], given[1]];
  throw badOption("beta", given, `two numbers from ${least} to ${most}, such as 4,1`);
}

export function indexOf(options: GameOptions, order: number): Index {
  const name = choose("index", options.index, order === 1 ? INDICES : INTERACTION_INDICES);
  if (name !== "beta" && options.beta !== undefined) {
    throw badOption("beta", options.beta, 'it only with the index "beta"');
  }
  if (name === "banzhaf") {
    return { name, order, weight: probability("weight", options.weight ?? 0.5, 0.25) };
  }
  if (options.weight !== undefined) {
    throw badOption("weight", options.weight, 'it only with the index "banzhaf"');
  }
  return name === "beta" ? { name, order, beta: betaOf(options.beta) } : { name, order };
}

/** Whether the index also defines terms of all lower orders, which add up with the highest. */
export function hasLowerOrders({ name }: Index): boolean {
  return name === "k-sii" || name === "fsi";
}

export function isAdditive(index: Index): boolean {
  return hasLowerOrders(index) || (index.name === "shapley" && index.order === 1);
}

/**
 * The exact rule for sets of `size` on paths of up to `players`, where the mean difference has degree
 * `players - size`. For k-SII it gives the Shapley interaction index, from which that one is made.
 */
export function ruleOf(index: Index, size: number, players: number): Rule {
  if (index.weight !== undefined) {
    return { points: Float64Array.of(index.weight), weights: Float64Array.of(1) };
  }
  if (index.beta) {
    return gaussJacobi(Math.max(1, Math.ceil(players / 2)), index.beta[1], index.beta[0]);
  }
  if (index.name !== "fsi" || players < size) {
    return gaussLegendre(Math.max(1, Math.ceil((players - size + 1) / 2)));
  }
  // From the path's own length on the fit is perfect, and a higher order changes nothing.
  const order = Math.min(index.order, players);
  const { points, weights } = gaussLegendre(Math.ceil((players + order - 1) / 2));
  return {
    points,
    weights: weights.map((weight, at) => weight * faithfulDensity(order, size, points[at])),
  };
}

/**
 * The polynomial whose moments are the weights of Tsai, Yeh and Ravikumar, "Faith-Shap: The Faithful
 * Shapley Interaction Index". As a Jacobi polynomial it needs no alternating sum of large numbers.
 */
function faithfulDensity(order: number, size: number, t: number): number {
  let scale = order;
  for (let step = 1; step < size; step++) scale *= ((order + step) / step) * t * (1 - t);
  return scale * jacobi(order - size, size, size - 1, 1 - 2 * t);
}

function jacobi(degree: number, a: number, b: number, x: number): number {
  let previous = 1;
  let value = degree === 0 ? 1 : a + 1 + ((a + b + 2) * (x - 1)) / 2;
  for (let n = 2; n <= degree; n++) {
    const c = 2 * n + a + b;
    const next =
      (c - 1) * (c * (c - 2) * x + a * a - b * b) * value -
      2 * (n + a - 1) * (n + b - 1) * c * previous;
    [previous, value] = [value, next / (2 * n * (n + a + b) * (c - 2))];
  }
  return value;
}

/** The product kernel takes the first of these that suffices. The last is exact. */
export function rulesUpTo(index: Index, size: number, players: number): Rule[] {
  const exact = ruleOf(index, size, players);
  if (index.name !== "shapley" && index.name !== "k-sii") return [exact];
  const { length } = exact.points;
  return [...Array.from({ length: length - 1 }, (_, at) => gaussLegendre(at + 1)), exact];
}
