// The unheadroomed squared MMD of Gretton and others, "A Kernel Two-Sample Test", as Shapley values, and
// its permutation test. The first table's rows come first. Where there are blocks, each table's rows
// must be in a random order.
import type { Machine } from "../../kernels/trees.js";
import type { Random } from "../../stats/random.js";
import { addScaled, dot, meanOf, seriesIn, sumOf } from "../../stats/vectors.js";
import { partOf, type WorkOptions } from "../../work.js";
import {
  blockCount,
  blockOf,
  type Points,
  picked,
  rowsIn,
  type Span,
  sumOverPartners,
} from "./points.js";

type Run = Machine & WorkOptions;
export type Sides = readonly [Span, Span];

/** The test gains little from further rows of the longer table, and spends its pairs on them. */
const MOST_LOPSIDED = 3;
const PERMUTATIONS_AT_ONCE = 200;
const ROUNDING = 1e-12;

export const sidesOf = (one: number, other: number): Sides => [
  { first: 0, count: one },
  { first: one, count: other },
];

/**
 * Each of the four means gets blocks of its own, so that a short table keeps all of its pairs beside
 * a long one.
 */
function planOf(sides: Sides, budget: number) {
  const isWhole = (sides[0].count + sides[1].count) ** 2 <= budget;
  return sides.flatMap((rows, side) =>
    sides.map((partners) => {
      const all = rows.count * partners.count;
      const shorter = Math.min(rows.count, partners.count);
      const blocks = isWhole ? 1 : blockCount(all, budget / 4, shorter);
      return { side, rows, partners, blocks, pairs: all / blocks };
    }),
  );
}

/**
 * @returns `values`, `influence` and `headroom` for each of the points' varying players, and the pairs
 *   used. A value is about the square of a shift, so a sample that understates the shift understates
 *   its error too. `headroom` is the square of that shift's own error: the centred kernel's trace over
 *   the rows.
 */
export async function mmdShares(points: Points, sides: Sides, budget: number, run: Run) {
  const plan = planOf(sides, budget);
  const pairs = sumOf(plan.map((term) => term.pairs));
  const values = points.varying.map(() => 0);
  const headroom = points.varying.map(() => 0);
  const influence = points.varying.map(() => new Float64Array(points.rowCount));
  // Blocks are unequal by a row. Seen from the shorter table, that weighs on the longer one's rows.
  const shorter = Number(sides[1].count < sides[0].count);
  let done = 0;
  for (const term of points.varying.length > 0 ? plan : []) {
    const isWithin = term.rows === term.partners;
    const weight = isWithin ? 1 : term.side === shorter ? -2 : 0;
    for (let block = 0; block < term.blocks; block++) {
      const rows = blockOf(term.rows, block, term.blocks);
      const partners = blockOf(term.partners, block, term.blocks);
      const weights = new Float64Array(partners.count).fill(
        1 / (partners.count - Number(isWithin)),
      );
      const end = Math.min(1, done + term.pairs / term.blocks / pairs);
      const work = { ...run, ...partOf(run, done, end) };
      const found = await sumOverPartners(points, { rows, partners, weights }, true, work);
      for (const [player, means] of seriesIn(found.values, rows.count).entries()) {
        values[player] += (weight * sumOf(means)) / term.rows.count;
        if (isWithin) headroom[player] -= sumOf(means) / term.rows.count ** 2;
        const own = influence[player].subarray(rows.first, rows.first + rows.count);
        addScaled(own, isWithin ? 2 : -2, means);
      }
      done = end;
      run.onProgress?.(done);
    }
  }
  // Each table is a sample of its own, whose rows weigh the more the fewer they are.
  for (const all of influence) {
    for (const { first, count } of sides) {
      const own = all.subarray(first, first + count);
      const mean = meanOf(own);
      own.set(own.map((part) => ((part - mean) * points.rowCount) / count));
    }
  }
  return { values, influence, headroom, pairs };
}

/** Adds the block's MMD to each of `sums`: first as it is, where `few` rows lead, and then dealt anew. */
async function addDealt(block: Points, few: number, sums: Float64Array, random: Random, run: Run) {
  const count = block.rowCount;
  const many = count - few;
  const all = { first: 0, count };
  const order = rowsIn(all);
  for (let first = 0; first < sums.length; first += PERMUTATIONS_AT_ONCE) {
    const deals = Math.min(PERMUTATIONS_AT_ONCE, sums.length - first);
    // The last output weighs every row. Marking the few keeps the differences below precise.
    const weights = new Float64Array((deals + 1) * count).fill(1, deals * count);
    const marks = seriesIn(weights, count);
    for (let deal = 0; deal < deals; deal++) {
      for (let at = 0; at < few; at++) {
        const other = first + deal === 0 ? at : at + random.below(count - at);
        const row = order[other];
        order[other] = order[at];
        order[at] = row;
        marks[deal][row] = 1;
      }
    }
    const work = { ...run, ...partOf(run, first / sums.length, (first + deals) / sums.length) };
    const found = await sumOverPartners(block, { rows: all, partners: all, weights }, false, work);
    const margins = seriesIn(found.margin, count);
    const total = sumOf(margins[deals]);
    for (let deal = 0; deal < deals; deal++) {
      const within = dot(marks[deal], margins[deal]);
      const across = dot(marks[deal], margins[deals]) - within;
      sums[first + deal] +=
        (within - few) / (few * (few - 1)) +
        (total - within - 2 * across - many) / (many * (many - 1)) -
        (2 * across) / (few * many);
    }
  }
}

/** Rows change tables only within their block, which keeps the level exactly. */
export async function permutationTest(
  points: Points,
  sides: Sides,
  { budget, permutations, random }: { budget: number; permutations: number; random: Random },
  run: Run,
): Promise<{ pValue: number; testedRows: [number, number] }> {
  const [few, long] = sides.toSorted((one, other) => one.count - other.count);
  const most = Math.max(Math.floor(Math.sqrt(budget)) - few.count, MOST_LOPSIDED * few.count);
  const many = { ...long, count: Math.min(long.count, most) };
  const testedRows: [number, number] =
    few === sides[0] ? [few.count, many.count] : [many.count, few.count];
  if (points.varying.length === 0) return { pValue: 1, testedRows };
  const blocks = blockCount((few.count + many.count) ** 2, budget, few.count);
  const sums = new Float64Array(1 + permutations);
  for (let block = 0; block < blocks; block++) {
    const [one, other] = [few, many].map((side) => rowsIn(blockOf(side, block, blocks)));
    const work = { ...run, ...partOf(run, block / blocks, (block + 1) / blocks) };
    const rows = Int32Array.from([...one, ...other]);
    await addDealt(picked(points, rows), one.length, sums, random, work);
    work.onProgress?.(1);
  }
  // Equal rows make ties, which rounding must not break in favour of a finding.
  const asLarge = sums.filter((sum) => sum >= sums[0] - ROUNDING * blocks).length;
  return { pValue: asLarge / sums.length, testedRows };
}
