// RuleSHAP, after Spadaccini, Fokkema and van de Wiel, "Hypothesis-free discovery from epidemiological
// data by automatic detection and local inference for tree-based nonlinearities and interactions".
import { formatCount } from "../../format.js";
import type { Run } from "../../learner/learner.js";
import { cellOnLine, type Posterior, sharesAmong } from "../../models/rules/rule-set.js";
import { diagnose } from "../../stats/convergence.js";
import { meanOf, sumOf } from "../../stats/vectors.js";
import { partOf } from "../../work.js";
import type { Learnt, Lesson } from "./lesson.js";
import { type Design, type Schedule, sampleRegression } from "./regression.js";
import { overlapOf } from "./row-sets.js";
import { proposeTerms } from "./ruleshap-terms.js";
import type { RulesOptions } from "./types.js";

const USUAL_TREES = 500;
/** A small table affords more sweeps, and with fewer rows to tell rules apart it needs them. */
const SWEEPS = { fewest: 1500, most: 6000, timesRows: 1.5e6 };
const CHAINS = 4;
const MOST_KEPT = 150;
/** In standard errors. Most coefficients are far smaller in any one draw, and are stored as 0. */
const NEGLIGIBLE = 0.05;
const CONVERGED = { rHat: 1.1, effectiveDraws: 100 };
const WATCHED_ROWS = 20;

function scheduleOf(sweeps: number): Schedule {
  const thinning = Math.ceil((0.8 * sweeps) / MOST_KEPT);
  const kept = 2 * Math.floor((0.4 * sweeps) / thinning);
  return { chains: CHAINS, kept, thinning, warmUp: sweeps - kept * thinning };
}

/** The fitted values of a few rows, and the noise. */
function convergenceOf(
  { rows, classes }: Lesson,
  { lines, flags, rules }: Design,
  draws: readonly Float64Array[],
) {
  const terms = [...flags, ...rules];
  const watched = Array.from({ length: WATCHED_ROWS }, (_, at) => {
    const row = Math.floor((at * rows.count) / WATCHED_ROWS);
    const cells = lines.map((line) =>
      cellOnLine(line, rows.values[line.feature * rows.count + row]),
    );
    const holding = [...terms.keys()].filter((term) => (terms[term].rows[row >> 5] >>> row) & 1);
    return Float64Array.from(
      draws,
      (draw) =>
        draw[draw.length - 2] +
        sumOf(cells.map((cell, line) => cell * draw[line])) +
        sumOf(holding.map((term) => draw[lines.length + term])),
    );
  });
  if (!classes) watched.push(Float64Array.from(draws, (draw) => draw[draw.length - 1]));
  const found = watched.map((series) => diagnose(series, CHAINS));
  const rHat = Math.max(...found.map((one) => one.rHat));
  const effectiveDraws = Math.round(Math.min(...found.map((one) => one.effectiveDraws)));
  return {
    rHat,
    effectiveDraws,
    converged: rHat <= CONVERGED.rHat && effectiveDraws >= CONVERGED.effectiveDraws,
  };
}

/** Keeps what is not negligible, and the rules that have any such draw. */
function condense(
  { rows, classes }: Lesson,
  design: Design,
  draws: readonly Float64Array[],
): Learnt["set"] {
  const { lines } = design;
  const proposed = [...design.flags, ...design.rules];
  const last = lines.length + proposed.length;
  // The log loss has at most a quarter of the curvature of a squared error.
  const sigma = classes ? 2 : meanOf(draws.map((draw) => draw[last + 1]));
  const [start, numbers, values]: number[][] = [[0], [], []];
  function keep(term: number, least: number): number {
    for (const [number, draw] of draws.entries()) {
      if (Math.abs(draw[term]) <= least) continue;
      numbers.push(number);
      values.push(Math.fround(draw[term]));
    }
    return sumOf(values.slice(start[start.length - 1])) / draws.length;
  }
  const fitted = lines.map((line, term) => {
    const slope = keep(term, 0);
    start.push(values.length);
    return { ...line, slope };
  });
  let intercept = meanOf(draws.map((draw) => draw[last]));
  const rules = proposed.flatMap(({ conditions, rows: holding }, at) => {
    const support = overlapOf(holding) / rows.count;
    const term = lines.length + at;
    const mean = keep(term, (NEGLIGIBLE * sigma) / Math.sqrt(rows.count * support * (1 - support)));
    intercept += support * (meanOf(draws.map((draw) => draw[term])) - mean);
    if (values.length === start[start.length - 1]) return [];
    start.push(values.length);
    return [{ conditions, shares: sharesAmong(conditions, rows), effect: [mean] }];
  });
  const posterior: Posterior = {
    count: draws.length,
    start: Int32Array.from(start),
    draw: Int32Array.from(numbers),
    value: Float32Array.from(values),
  };
  return { lines: fitted, rules, intercept: [intercept], posterior };
}

export async function ruleshap(lesson: Lesson, options: RulesOptions, run: Run): Promise<Learnt> {
  const affordable = 500 * Math.round(SWEEPS.timesRows / lesson.rows.count / 500);
  const usual = Math.max(SWEEPS.fewest, Math.min(SWEEPS.most, affordable));
  const { trees = USUAL_TREES, draws: sweeps = usual } = options;
  const design = await proposeTerms(lesson, trees, { ...run, ...partOf(run, 0, 0.05) });
  const draws = await sampleRegression(lesson, design, scheduleOf(sweeps), {
    ...run,
    ...partOf(run, 0.05, 1),
  });
  const convergence = { chains: CHAINS, sweeps, ...convergenceOf(lesson, design, draws) };
  const doubt =
    `The chains have not converged: R-hat is up to ${convergence.rHat.toFixed(2)}, with as few as ` +
    `${formatCount(convergence.effectiveDraws, "effective draw")}. The bands may be too narrow. ` +
    `Raise --draws above ${sweeps} and fit it again.`;
  return {
    set: condense(lesson, design, draws),
    figures: { trees, convergence },
    doubts: convergence.converged ? [] : [doubt],
    warnings: [],
  };
}
