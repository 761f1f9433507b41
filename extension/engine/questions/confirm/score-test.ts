// One feature's or one pair's test.
import tCdf from "@stdlib/stats-base-dists-t-cdf";
import { lumpRare } from "../../learner/columns.js";
import type { Feature } from "../../models/model.js";
import { type Design, orthonormal, residualOf } from "../../stats/regression.js";
import { fitNull, Score, type TailMethod } from "../../stats/saddlepoint.js";
import { dot, meanOf, sumOf } from "../../stats/vectors.js";
import type { ScoreTest } from "../results.js";

export interface Variable {
  readonly feature: Feature;
  readonly cells: Float64Array;
}

/** A column of numbers, or a category against the rest. */
interface Contrast {
  readonly categories: readonly (string | null)[];
  readonly cells: Float64Array;
}

interface Trial {
  readonly z: number;
  p(method: TailMethod): number;
}

/** A covariate must be adjusted for in full, while few of a candidate's categories can be told. */
export const MOST_CATEGORIES = { tested: 12, adjusted: 64 };
/** The other contrasts' normal tails show that they will not be the strongest. */
const MOST_REFINED = 5;
const SPARE_ROWS = 8;
const MOST_BENDS = 6;
const ROWS_PER_BEND = 30;

function contrastsOf({ feature, cells }: Variable, most: number): Contrast[] {
  const { labels } = feature;
  if (!labels) {
    // Two values become 0 and 1, so that their products lie on a lattice too.
    const low = cells.reduce((least, cell) => Math.min(least, cell));
    const high = cells.find((cell) => cell !== low) ?? low + 1;
    const isBinary = cells.every((cell) => cell === low || cell === high);
    return [
      {
        categories: [null],
        cells: cells.map((cell) => (cell - low) / (isBinary ? high - low : 1)),
      },
    ];
  }
  const codes = cells.slice();
  const { kept, isLumped } = lumpRare(codes, most);
  const names = [
    ...kept.map((code) => labels[code]),
    ...(isLumped ? ["the rarer categories"] : []),
  ];
  const all = names.map((name, at) => ({
    categories: [name],
    cells: codes.map((code) => Number(code === at)),
  }));
  return all.length === 2 ? all.slice(1) : all;
}

/**
 * Student's test is too eager where the outcome scatters most in the rows that weigh most. This gives
 * the sandwich variance over the ordinary one, if it is more than chance would make it.
 * Both columns have length 1.
 */
function unequalSpread(candidate: Float64Array, errors: Float64Array, correlation: number) {
  const weights = candidate.map((cell) => cell * cell);
  const squares = errors.map((error, row) => (error - correlation * candidate[row]) ** 2);
  const corrected = squares.map((square, row) => square / Math.max(1 - weights[row], 0.01));
  const ratio = dot(weights, corrected) / meanOf(corrected);
  const unevenness = dot(weights, weights);
  const byChance = Math.sqrt(2 * Math.max(0, unevenness - 1 / weights.length));
  return ratio > 1 + 1e-9 + byChance ? { ratio, freedom: 1 / unevenness } : undefined;
}

/**
 * A product would pass for an interaction by standing in for either feature's own curve. So that is
 * adjusted for with a square, and with as many bends as the rows can pay for.
 */
function curvesOf(cells: Float64Array, informative: number): Float64Array[] {
  const sorted = cells.toSorted();
  const bends = Math.min(MOST_BENDS, Math.floor(informative / ROWS_PER_BEND));
  const knots = Array.from(
    { length: bends },
    (_, at) => sorted[Math.floor((sorted.length * (at + 1)) / (bends + 1))],
  );
  const middle = sorted[sorted.length >> 1];
  return [
    cells.map((cell) => (cell - middle) ** 2),
    ...knots.map((knot) => cells.map((cell) => Math.max(0, cell - knot))),
  ];
}

function linearTrials(covariates: Design, outcome: Float64Array, candidates: Design) {
  const design = orthonormal(covariates);
  const freedom = outcome.length - design.length - 1;
  const errors = residualOf(design, outcome);
  if (errors.length === 0) return undefined;
  return candidates.map((candidate): Trial | undefined => {
    const { rest, length } = residualOf(design, candidate);
    if (length === 0) return undefined;
    const correlation = dot(rest, errors.rest);
    const z = correlation * Math.sqrt(freedom / Math.max(1 - correlation ** 2, Number.EPSILON));
    const spread = unequalSpread(rest, errors.rest, correlation);
    const robust = z / Math.sqrt(spread?.ratio ?? 1);
    return {
      z: robust,
      p: () => 2 * tCdf(-Math.abs(robust), Math.min(freedom, spread?.freedom ?? freedom)),
    };
  });
}

function logisticTrials(covariates: Design, outcome: Float64Array, candidates: Design) {
  const model = fitNull(covariates, outcome);
  if (model.rows.length === 0) return undefined;
  return candidates.map((candidate): Trial | undefined => {
    const score = new Score(
      model,
      Float64Array.from(model.rows, (row) => candidate[row]),
    );
    return score.deviation > 0 ? { z: score.z, p: (method) => score.twoSided(method) } : undefined;
  });
}

/** On the rows that have every cell. A pair's product is tested beyond its two main effects. */
export function scoreTest(
  tested: readonly Variable[],
  covariates: readonly Variable[],
  outcome: Float64Array,
  method: TailMethod | "t",
): Omit<ScoreTest, "confirmed"> {
  const isPair = tested.length === 2;
  const needed = [...tested, ...covariates];
  const rows = [...outcome.keys()].filter((row) =>
    needed.every(({ cells }) => Number.isFinite(cells[row])),
  );
  const pick = (cells: Float64Array) => Float64Array.from(rows, (row) => cells[row]);
  const about = { features: tested.map(({ feature }) => feature.name), rowCount: rows.length };
  const tooFew = { ...about, untestable: "Too few rows have all the cells that it needs." };
  if (rows.length < SPARE_ROWS) return tooFew;
  const expand = (most: number) => (one: Variable) =>
    contrastsOf({ ...one, cells: pick(one.cells) }, most);
  const adjusted = (isPair ? needed : covariates).flatMap(expand(MOST_CATEGORIES.adjusted));
  if (rows.length < adjusted.length + SPARE_ROWS) return tooFew;
  const [first, second] = tested.map(expand(MOST_CATEGORIES.tested));
  const contrasts = isPair
    ? first.flatMap((one) =>
        second.map((other) => ({
          categories: [...one.categories, ...other.categories],
          cells: one.cells.map((cell, row) => cell * other.cells[row]),
        })),
      )
    : first;

  const cases = sumOf(pick(outcome));
  const informative = method === "t" ? rows.length : Math.min(cases, rows.length - cases);
  const curves = (isPair ? tested : [])
    .filter(({ feature }) => !feature.labels)
    .flatMap(({ cells }) => curvesOf(pick(cells), informative));
  const design = [
    new Float64Array(rows.length).fill(1),
    ...adjusted.map(({ cells }) => cells),
    ...curves,
  ];
  const trials = (method === "t" ? linearTrials : logisticTrials)(
    design,
    pick(outcome),
    contrasts.map(({ cells }) => cells),
  );
  if (!trials)
    return { ...about, untestable: "In its rows, nothing of the outcome is left to explain." };
  const open = trials.flatMap((trial, at) => (trial ? [{ ...trial, ...contrasts[at] }] : []));
  if (open.length === 0) {
    return {
      ...about,
      untestable: `It is constant, or repeats the ${isPair ? "main effects or " : ""}covariates.`,
    };
  }
  open.sort((a, b) => Math.abs(b.z) - Math.abs(a.z));
  const ps = open
    .slice(0, MOST_REFINED)
    .map((trial) => trial.p(method === "t" ? "normal" : method));
  const { categories, z } = open[ps.indexOf(Math.min(...ps))];
  // Bonferroni's correction for trying each category.
  const corrected = (p: number) => Math.min(1, open.length * p);
  return {
    ...about,
    ...(categories.some((name) => name !== null) && { categories }),
    z,
    p: corrected(Math.min(...ps)),
    ...(method !== "t" && { normalP: corrected(open[0].p("normal")) }),
  };
}
