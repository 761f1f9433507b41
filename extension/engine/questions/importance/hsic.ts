// The HSIC of Gretton and others, "Measuring Statistical Dependence with Hilbert-Schmidt Norms", as
// Shapley values. With the target's centred kernel matrix as G'G, each row of G weighs one output of
// the product kernel, so no matrix of rows by rows is ever held.
import { setImmediate } from "node:timers/promises";
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import type { Machine } from "../../kernels/trees.js";
import { requireFinite } from "../../learner/columns.js";
import { datasetOf } from "../../learner/dataset.js";
import type { Model } from "../../models/model.js";
import { randomFrom } from "../../stats/random.js";
import { addScaled, dot, meanOf, seriesIn, sumOf } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import { partOf, type WorkOptions } from "../../work.js";
import {
  blockCount,
  blockOf,
  describePairs,
  forEveryPlayer,
  type Points,
  picked,
  pointsOf,
  rowPairsOf,
  rowsIn,
  standardised,
  sumOverPartners,
} from "../drift/points.js";
import type { ImportanceOptions } from "../options.js";
import { playersOf } from "../players.js";
import { type Importance, RESULT_FORMAT } from "../results.js";
import { levelOf, machineFor, seedOf } from "../settings.js";
import { estimatesOf } from "./estimates.js";
import { requireTarget } from "./loss-study.js";

/** A length of one standard deviation keeps the factor short however long the target's tails are. */
const TARGET_GAMMA = 0.5;
const RESIDUE = 1e-12;
const MOST_IN_FACTOR = 2 ** 27;
const MOST_IN_A_CALL = 2 ** 22;

function requireRoom(rank: number, rowCount: number): void {
  if (rank * rowCount <= MOST_IN_FACTOR) return;
  throw new InputError(
    "too-large",
    `The HSIC of ${formatCount(rowCount, "row")} would not fit in memory. Take a random sample with --sample 100000.`,
  );
}

/** Pivoted Cholesky, until no cell of the Gaussian kernel's matrix is off by more than `RESIDUE`. */
async function factorOfNumbers(target: Float64Array, signal?: AbortSignal) {
  const cells = standardised(target);
  const left = new Float64Array(cells.length).fill(1);
  const factor: Float64Array[] = [];
  for (;;) {
    const pivot = left.reduce((best, rest, row) => (rest > left[best] ? row : best), 0);
    if (left[pivot] <= RESIDUE) return factor;
    requireRoom(factor.length + 1, cells.length);
    const next = cells.map((cell) => Math.exp(-TARGET_GAMMA * (cell - cells[pivot]) ** 2));
    for (const earlier of factor) addScaled(next, -earlier[pivot], earlier);
    const root = Math.sqrt(left[pivot]);
    for (let row = 0; row < next.length; row++) {
      next[row] /= root;
      left[row] -= next[row] ** 2;
    }
    left[pivot] = 0;
    factor.push(next);
    await setImmediate();
    signal?.throwIfAborted();
  }
}

export function factorOfClasses(codes: Float64Array, count: number): Float64Array[] {
  requireRoom(count, codes.length);
  return Array.from({ length: count }, (_, at) => codes.map((code) => Number(code === at)));
}

/**
 * @param factor [part][row], which is centred in place. With blocks, the rows are in a random order.
 * @returns `values`, `influence` and `bias` for each of the points' varying players.
 */
export async function hsicShares(
  points: Points,
  factor: readonly Float64Array[],
  blocks: number,
  run: Machine & WorkOptions,
) {
  const { rowCount: count, varying } = points;
  for (const part of factor) {
    const mean = meanOf(part);
    for (let row = 0; row < count; row++) part[row] -= mean;
  }
  // For each row, means over its partners: weighted by the target's kernel, and plain.
  const [weighted, plain] = [0, 1].map(() => varying.map(() => new Float64Array(count)));
  const outputs = factor.length + 1;
  const step = Math.ceil(MOST_IN_A_CALL / (outputs * varying.length));
  for (let block = 0; block < blocks && varying.length > 0; block++) {
    const partners = blockOf({ first: 0, count }, block, blocks);
    const end = partners.first + partners.count;
    const weights = new Float64Array(outputs * partners.count).fill(1);
    for (const [at, part] of factor.entries()) {
      weights.set(part.subarray(partners.first, end), at * partners.count);
    }
    for (let first = partners.first; first < end; first += step) {
      const rows = { first, count: Math.min(step, end - first) };
      const work = { ...run, ...partOf(run, first / count, (first + rows.count) / count) };
      const found = await sumOverPartners(points, { rows, partners, weights }, true, work);
      for (const [at, sums] of seriesIn(found.values, rows.count).entries()) {
        const part = factor[Math.floor(at / varying.length)];
        const means = (part ? weighted : plain)[at % varying.length];
        for (let row = 0; row < rows.count; row++) {
          means[first + row] += ((part ? part[first + row] : 1) * sums[row]) / (partners.count - 1);
        }
      }
      work.onProgress?.(1);
    }
  }
  const own = new Float64Array(count);
  for (const part of factor) for (let row = 0; row < count; row++) own[row] += part[row] ** 2;
  return {
    values: weighted.map((means) => sumOf(means) / (count - 1)),
    // A row also moves the mean that the features' kernel is centred on.
    influence: weighted.map((means, player) => {
      const parts = means.map((mean) => 2 * mean);
      for (const part of factor) addScaled(parts, (-2 * dot(part, plain[player])) / count, part);
      return parts;
    }),
    // What the pairs of a row with itself add, once both kernels are centred.
    bias: plain.map((means) => (meanOf(means) * sumOf(own) - 2 * dot(means, own)) / count ** 2),
  };
}

export async function hsic(
  model: Model | undefined,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  const started = performance.now();
  const [level, seed, machine] = [levelOf(options), seedOf(options), machineFor(options)];
  const budget = rowPairsOf(options);
  const target = requireTarget(options);
  const data = datasetOf(model, table, target, options);
  const { names, groups, ofColumn } = playersOf(data.model, options.groups);
  const count = data.rows.length;
  const variables = seriesIn(data.matrix.values, count).map((cells, at) => {
    requireFinite(table, table.columns[data.positions[at]], cells, data.rows);
    return { ...data.model.features[at], cells };
  });
  const { points: inOrder, gamma, warnings } = pointsOf(variables, ofColumn, options);

  const blocks = blockCount(count ** 2, budget, count);
  const order = rowsIn({ first: 0, count });
  if (blocks > 1) randomFrom(seed, 6).shuffle(order);
  const points = blocks > 1 ? picked(inOrder, order) : inOrder;
  const outcome = Float64Array.from(order, (row) => data.target[row]);
  const factor = data.classes
    ? factorOfClasses(outcome, data.classes.length)
    : await factorOfNumbers(outcome, options.signal);
  const shares = await hsicShares(points, factor, blocks, { ...machine, ...partOf(options, 0, 1) });
  const [values, bias] = [shares.values, shares.bias].map((found) =>
    forEveryPlayer(found, 0, points, names.length),
  );
  const none = new Float64Array(points.rowCount);
  const influence = forEveryPlayer(shares.influence, none, points, names.length);
  // The statistic is biased, and where nothing depends on the target its bias is all there is. So
  // that counts as a further error.
  const noise = bias.map((one) => Float64Array.of(one));
  const estimates = estimatesOf({ names, values, influence, noise }, { level, source: "rows" });
  const pairs = blocks > 1 ? describePairs(1, blocks) : "every pair of rows";
  return {
    format: RESULT_FORMAT,
    question: "importance",
    features: names,
    ...(groups && { groups }),
    method: {
      name: "hsic",
      kernel: "product kernel",
      exact: blocks === 1,
      details: pairs,
      ...{ game: "functional", index: "shapley", additive: true, ...machine },
    },
    outputs: [target],
    target,
    scale: "share of HSIC",
    rowCount: count,
    ...estimates,
    byOutput: [estimates],
    total: sumOf(values),
    gamma,
    seconds: (performance.now() - started) / 1000,
    warnings: [...data.warnings, ...warnings],
  };
}
