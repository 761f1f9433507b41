// Recovers a sparse spectrum from a model's answers by greedy least squares. Walsh-Hadamard
// algorithms would ask for patterns of bits that no row can have once several bits share a feature.
import { setImmediate } from "node:timers/promises";
import { SplitFlag } from "../../models/forest.js";
import { type Feature, isCategory } from "../../models/model.js";
import type { Bit } from "../../models/scorer.js";
import { Cholesky } from "../../stats/cholesky.js";
import { dot, meanOf, seriesIn, sumOf } from "../../stats/vectors.js";
import type { RowRange } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import {
  addTerm,
  countOnes,
  holds,
  listTerms,
  pack,
  parityOf,
  type Terms,
  toggled,
  wordsFor,
} from "./bits.js";

const MOST = { thresholds: 15, categories: 30, degree: 4, terms: 2000 };
/** In each round: the terms that are added, the terms whose neighbours are tried, and the patience. */
const ROUND = { added: 32, parents: 160, withoutGain: 3 };
const HELD_OUT = 0.2;

function bitsOf(feature: Feature, position: number, cells: Float64Array): Bit[] {
  const present = cells.filter((cell) => !Number.isNaN(cell)).sort();
  const counts = new Map<number, number>();
  for (const cell of present) counts.set(cell, 1 + (counts.get(cell) ?? 0));
  const bit = { feature: position, flags: 0, threshold: 0, categories: [] };
  const isThere =
    present.length < cells.length ? [{ ...bit, threshold: Number.POSITIVE_INFINITY }] : [];
  if (isCategory(feature)) {
    const frequent = [...counts].sort(([, a], [, b]) => b - a).slice(0, MOST.categories);
    return [
      ...frequent.map(([code]) => ({ ...bit, flags: SplitFlag.categorical, categories: [code] })),
      ...isThere,
    ];
  }
  const distinct = [...counts.keys()];
  const steps = MOST.thresholds + 1;
  const below =
    distinct.length <= steps
      ? distinct
      : Array.from(
          { length: MOST.thresholds },
          (_, at) => present[Math.floor(((at + 1) * present.length) / steps)],
        );
  const thresholds = [...new Set(below)].flatMap((cell) => {
    const next = distinct[distinct.indexOf(cell) + 1];
    return next === undefined
      ? []
      : [{ ...bit, threshold: Number.isFinite(next - cell) ? cell + (next - cell) / 2 : cell }];
  });
  return [...thresholds, ...isThere];
}

/** One feature's rows, in bins that each of its bits takes whole. */
interface Binned {
  readonly binOf: Uint8Array;
  /** Each bit's position among all, the bins in which it holds, and its share of the rows. */
  readonly bits: { bit: number; bins: number[]; share: number }[];
}

function binned(bits: readonly Bit[], feature: number, cells: Float64Array): Binned {
  const own = [...bits.keys()].filter((at) => bits[at].feature === feature);
  const patterns = Array.from(cells, (cell) =>
    own.reduce((all, bit, at) => all | (Number(holds(bits[bit], cell)) << at), 0),
  );
  const distinct = [...new Set(patterns)];
  return {
    binOf: Uint8Array.from(patterns, (pattern) => distinct.indexOf(pattern)),
    bits: own.map((bit, at) => ({
      bit,
      bins: [...distinct.keys()].filter((bin) => (distinct[bin] >> at) & 1),
      share: meanOf(patterns.map((pattern) => (pattern >> at) & 1)),
    })),
  };
}

class Fit {
  readonly terms: number[][] = [];
  readonly tried = new Set<string>();
  /** [output][term], and [output][row] over fitted and held-out rows. */
  coefficients: Float64Array[] = [];
  residuals: Float64Array[] = [];
  private readonly parities: Int32Array[] = [];
  private readonly factor = new Cholesky(MOST.terms + ROUND.added);
  private readonly pulls: number[][];

  /** @param fitted How many rows come before the held-out ones. They fill whole words. */
  constructor(
    private readonly packed: readonly Int32Array[],
    private readonly scores: readonly Float64Array[],
    readonly fitted: number,
  ) {
    this.pulls = scores.map(() => []);
  }

  /** Of the fitted rows: the values, negated where an odd number of these bits hold. */
  signed(values: Float64Array, members: readonly number[]): Float64Array {
    const parity = parityOf(members, this.packed, new Int32Array(this.fitted / 32));
    const signed = values.slice(0, this.fitted);
    for (let row = 0; row < signed.length; row++)
      signed[row] *= 1 - 2 * ((parity[row >> 5] >>> row) & 1);
    return signed;
  }

  /** Leaves out a term that the others already make up. */
  add(members: number[]): boolean {
    this.tried.add(members.join());
    const parity = parityOf(members, this.packed, new Int32Array(wordsFor(this.scores[0].length)));
    const row = Float64Array.from([...this.parities, parity], (other) => {
      let unlike = 0;
      for (let word = 0; word < this.fitted / 32; word++)
        unlike += countOnes(parity[word] ^ other[word]);
      return this.fitted - 2 * unlike;
    });
    if (!this.factor.project(row)) return false;
    this.factor.append(row);
    this.terms.push(members);
    this.parities.push(parity);
    for (const [output, scores] of this.scores.entries())
      this.pulls[output].push(sumOf(this.signed(scores, members)));
    return true;
  }

  /** @returns For each output, the mean squared error on the held-out rows. */
  solve(): number[] {
    this.coefficients = this.pulls.map((pulls) => this.factor.solve(Float64Array.from(pulls)));
    this.residuals = this.scores.map((scores, output) => {
      const residual = scores.slice();
      for (const [term, parity] of this.parities.entries())
        addTerm(residual, -this.coefficients[output][term], parity);
      return residual;
    });
    return this.residuals
      .map((all) => all.subarray(this.fitted))
      .map((held) => dot(held, held) / held.length);
  }
}

/** For each feature, the bit whose joining `parent` explains the most; and `parent` less each of its own. */
function neighboursOf(
  parent: number[],
  fit: Fit,
  bits: readonly Bit[],
  features: readonly Binned[],
  scales: number[],
) {
  const gainOf = (pulls: number[]) =>
    sumOf(pulls.map((pull, output) => pull ** 2 / scales[output]));
  const found = parent.map((bit) => {
    const members = toggled(parent, bit);
    return {
      members,
      gain: gainOf(fit.residuals.map((residual) => sumOf(fit.signed(residual, members)))),
    };
  });
  if (parent.length === MOST.degree) return found;
  const signed = fit.residuals.map((residual) => fit.signed(residual, parent));
  for (const [feature, { binOf, bits: own }] of features.entries()) {
    if (parent.some((bit) => bits[bit].feature === feature)) continue;
    const byBin = signed.map((values) => {
      const sums = new Float64Array(own.length + 2);
      for (let row = 0; row < values.length; row++) sums[binOf[row]] += values[row];
      return sums;
    });
    // The parent is fitted already, and a rare bit differs from it in few rows.
    const gains = own.map(({ bit, bins, share }) => ({
      members: toggled(parent, bit),
      gain:
        gainOf(byBin.map((sums) => sumOf(bins.map((bin) => sums[bin])))) / (share * (1 - share)) ||
        0,
    }));
    const fresh = gains.filter(
      ({ members, gain }) => Number.isFinite(gain) && !fit.tried.has(members.join()),
    );
    found.push(...fresh.sort((a, b) => b.gain - a.gain).slice(0, 1));
  }
  return found;
}

/** @param scores [output][row] @returns The terms, and their R² on held-out rows in the worst output. */
export async function recoverSpectrum(
  features: readonly Feature[],
  rows: RowRange,
  scores: Float64Array,
  { signal, onProgress }: WorkOptions,
): Promise<Terms & { r2: number }> {
  const fitted = 32 * Math.floor(((1 - HELD_OUT) * rows.count) / 32);
  const columns = seriesIn(rows.values, rows.count).map((cells) => cells.subarray(0, fitted));
  const bits = features.flatMap((feature, at) => bitsOf(feature, at, columns[at]));
  const bins = columns.map((cells, feature) => binned(bits, feature, cells));
  const packed = bits.map((bit) => pack(bit, rows, wordsFor(rows.count)));
  const fit = new Fit(packed, seriesIn(scores, rows.count), fitted);
  fit.add([]);
  const variances = fit.solve();
  const size = scores.reduce((most, score) => Math.max(most, Math.abs(score)), 0);
  const scales = variances.map((variance) =>
    variance > (1e-12 * size) ** 2 ? variance : Number.POSITIVE_INFINITY,
  );
  const sharesOf = (errors: number[]) => errors.map((error, output) => error / scales[output]);
  let best = { shares: sharesOf(variances), coefficients: fit.coefficients };
  const most = Math.min(MOST.terms, fitted / 4);
  for (let idle = 0, turn = 0; idle < ROUND.withoutGain && fit.terms.length < most; idle++) {
    if (sumOf(best.shares) < 1e-20) break;
    // The constant and the newest terms are always tried, and the others in turn.
    const { terms } = fit;
    const inTurn = Array.from({ length: ROUND.parents }, () => terms[turn++ % terms.length]);
    const parents = new Set([terms[0], ...terms.slice(-ROUND.added), ...inTurn]);
    const candidates = [...parents].flatMap((parent) =>
      neighboursOf(parent, fit, bits, bins, scales),
    );
    let added = 0;
    for (const { members } of candidates.sort((a, b) => b.gain - a.gain)) {
      if (added < ROUND.added && !fit.tried.has(members.join()) && fit.add(members)) added++;
    }
    const shares = sharesOf(fit.solve());
    if (sumOf(shares) < sumOf(best.shares))
      [best, idle] = [{ shares, coefficients: fit.coefficients }, -1];
    onProgress?.(Math.min(1, terms.length / most));
    await setImmediate();
    signal?.throwIfAborted();
  }
  const kept = Array.from(
    best.coefficients[0],
    (_, term) => [fit.terms[term], best.coefficients.map((own) => own[term])] as const,
  );
  const isFelt = ([, coefficients]: (typeof kept)[number]) =>
    coefficients.some((one) => Math.abs(one) > 1e-11 * size);
  return { ...listTerms(bits, kept.filter(isFelt)), r2: 1 - Math.max(...best.shares) };
}
