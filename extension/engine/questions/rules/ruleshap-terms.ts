// The lines and the rules that RuleSHAP offers its regression.
import type { Run } from "../../learner/learner.js";
import { merged } from "../../models/rules/conditions.js";
import { type Line, ruleMargins } from "../../models/rules/rule-set.js";
import { meanOf, seriesIn, squaredGaps, varianceOf } from "../../stats/vectors.js";
import type { Lesson } from "./lesson.js";
import { type Design, type Proposed, sampleRegression } from "./regression.js";
import { overlapOf, rowSetsIn } from "./row-sets.js";
import { Splits } from "./splits.js";

/** Of the rows: at either end of a line, and at least in a leaf. */
const TAIL = 0.025;
const FEWEST_IN_LEAF = 10;
/** Those that the fewest trees have are dropped, for time. */
const MOST_RULES = 4000;
/** A chance nearer to 0 or 1 would make one row's working residual outweigh all others. */
const LEAST_CHANCE = 0.02;

function lineOf(cells: Float64Array, feature: number): Line[] {
  const sorted = cells.filter((cell) => !Number.isNaN(cell)).sort();
  const tail = Math.floor(TAIL * sorted.length);
  const inner = sorted[tail] < sorted[sorted.length - 1 - tail] ? tail : 0;
  const [low, high] = [sorted[inner], sorted[sorted.length - 1 - inner]];
  if (!(low < high)) return [];
  const held = sorted.map((cell) => Math.min(high, Math.max(low, cell)));
  const spread = Math.sqrt((varianceOf(held) * held.length) / cells.length);
  return spread > 0 ? [{ feature, low, high, mean: meanOf(held), spread, slope: 0 }] : [];
}

/** What the lines leave, on the scale on which rules are added to them. */
async function residualsOf(lesson: Lesson, design: Design, run: Run): Promise<Float64Array> {
  const draws = await sampleRegression(
    lesson,
    design,
    { chains: 1, warmUp: 200, thinning: 1, kept: 400 },
    run,
  );
  const means = draws[0].map((_, at) => meanOf(draws.map((draw) => draw[at])));
  const lines = design.lines.map((line, at) => ({ ...line, slope: means[at] }));
  const rules = design.flags.map(({ conditions }, at) => ({
    conditions,
    shares: [],
    effect: [means[lines.length + at]],
  }));
  return ruleMargins({ lines, rules }, lesson.rows, 1).map((sum, row) => {
    const margin = sum + means[means.length - 2];
    if (!lesson.classes) return lesson.outcome[row] - margin;
    const chance = Math.min(1 - LEAST_CHANCE, Math.max(LEAST_CHANCE, 1 / (1 + Math.exp(-margin))));
    return (lesson.outcome[row] - chance) / (chance * (1 - chance));
  });
}

/** Every subset of every path, the most frequent first. */
async function subsetsOf(
  splits: Splits,
  grown: Parameters<Splits["eachPath"]>[0],
): Promise<number[][]> {
  const found = new Map<string, { literals: number[]; count: number }>();
  await splits.eachPath(grown, (path) => {
    // Those without the last literal were counted further up.
    for (let set = 2 ** (path.length - 1); set < 2 ** path.length; set++) {
      const literals = path.filter((_, at) => (set >> at) & 1).sort((a, b) => a - b);
      const known = found.get(literals.join()) ?? { literals, count: 0 };
      known.count++;
      found.set(literals.join(), known);
    }
  });
  return [...found.values()]
    .sort((a, b) => b.count - a.count || a.literals.length - b.literals.length)
    .map(({ literals }) => literals);
}

/**
 * Rules come from trees of a smoothed residual with fresh noise, which never see the rows' own noise.
 * Otherwise they would fit it, and crowd out the lines.
 */
export async function proposeTerms(
  lesson: Lesson,
  trees: number,
  { onProgress, ...run }: Run,
): Promise<Design> {
  const { features, rows } = lesson;
  const splits = new Splits(features, rows, 1 / TAIL);
  const rowsOf = rowSetsIn(rows);
  const seen = new Set<string>();
  function propose(literals: readonly number[]): Proposed[] {
    const proposed = [literals, literals.map((literal) => literal ^ 1)]
      .slice(0, literals.length === 1 ? 2 : 1)
      .map((own) => {
        const conditions = merged(own.map((literal) => splits.conditionOf(literal)));
        return { conditions, rows: rowsOf(conditions) };
      });
    // Either side of one split is the same term, and the smaller says more.
    const [smaller] = proposed.sort((a, b) => overlapOf(a.rows) - overlapOf(b.rows));
    const keys = proposed.map((one) => Buffer.from(one.rows.buffer).toString("latin1"));
    if (keys.some((key) => seen.has(key)) || overlapOf(smaller.rows) % rows.count === 0) return [];
    for (const key of keys) seen.add(key);
    return [smaller];
  }
  const lines = seriesIn(rows.values, rows.count).flatMap((cells, at) =>
    features[at].labels ? [] : lineOf(cells, at),
  );
  const design = {
    lines,
    flags: splits.flags.flatMap((literal) => propose([literal])),
    rules: [] as Proposed[],
  };
  if (splits.axisCount === 0) return design;

  const residuals = await residualsOf(lesson, design, run);
  const smoother = await splits.grow(residuals, { trees: 300, leafRows: 5 }, run);
  const smoothed = await smoother.predict(new Uint8Array(splits.axisCount).fill(1), run);
  onProgress?.(0.5);
  const noise = Math.sqrt(squaredGaps(residuals, smoothed, 0) / rows.count);
  const leafRows = Math.max(FEWEST_IN_LEAF, Math.ceil(TAIL * rows.count));
  const grown = await splits.grow(
    smoothed,
    { trees, leafRows, depth: 3, noise },
    { ...run, seed: (run.seed + 1) >>> 0 },
  );
  for (const literals of await subsetsOf(splits, grown)) {
    if (design.rules.push(...propose(literals)) === MOST_RULES) break;
  }
  return design;
}
