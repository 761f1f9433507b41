// The horseshoe regression on lines and rules, in the units of the table.
import { wordsFor } from "../../games/fourier/bits.js";
import { addon } from "../../kernels/addon.js";
import { callAddon } from "../../kernels/call.js";
import type { Run } from "../../learner/learner.js";
import type { Condition } from "../../models/rules/conditions.js";
import { cellOnLine, type Line } from "../../models/rules/rule-set.js";
import { meanOf, seriesIn, varianceOf } from "../../stats/vectors.js";
import type { Lesson } from "./lesson.js";
import { overlapOf } from "./row-sets.js";

export interface Proposed {
  readonly conditions: readonly Condition[];
  readonly rows: Int32Array;
}

export interface Design {
  readonly lines: readonly Line[];
  /** Categories and missing cells, which are shrunk as lines are. */
  readonly flags: readonly Proposed[];
  readonly rules: readonly Proposed[];
}

export interface Schedule {
  readonly chains: number;
  readonly warmUp: number;
  readonly thinning: number;
  /** Of each chain. */
  readonly kept: number;
}

/** A rule is shrunk more the more features it has, and the further its support is from a half. */
function priorScaleOf({ conditions, rows }: Proposed, rowCount: number): number {
  const support = overlapOf(rows) / rowCount;
  return (
    Math.sqrt(Math.min(support, 1 - support) / Math.max(support, 1 - support)) /
    conditions.length ** 2
  );
}

/** @returns For each draw: the coefficients of the lines, flags and rules, the intercept, and sigma. */
export async function sampleRegression(
  lesson: Lesson,
  { lines, flags, rules }: Design,
  schedule: Schedule,
  run: Run,
): Promise<Float64Array[]> {
  const { rows, outcome, classes } = lesson;
  const { count } = rows;
  const [centre, unit] = classes ? [0, 1] : [meanOf(outcome), Math.sqrt(varianceOf(outcome))];
  const columns = seriesIn(rows.values, count);
  const cells = new Float64Array(lines.length * count);
  for (const [at, line] of lines.entries())
    cells.set(
      columns[line.feature].map((cell) => cellOnLine(line, cell) / line.spread),
      at * count,
    );
  const bits = new Int32Array((flags.length + rules.length) * wordsFor(count));
  for (const [at, rule] of [...flags, ...rules].entries())
    bits.set(rule.rows, at * rule.rows.length);
  const firstGroup = lines.length + flags.length;
  const scales = Float64Array.from([
    ...Array.from({ length: firstGroup }, () => 1),
    ...rules.map((rule) => priorScaleOf(rule, count)),
  ]);
  const { kept, ...chains } = schedule;
  const job = {
    ...{
      ...chains,
      scales,
      firstGroup,
      lines: cells,
      rules: bits,
      seed: run.seed,
      threads: run.threads,
    },
    outcome: outcome.map((cell) => (cell - centre) / unit),
    loss: classes ? "log" : "squared",
    draws: new Float64Array(schedule.chains * kept * (scales.length + 2)),
  } as const;
  await callAddon((control) => addon().horseshoe({ ...job, control }), run);
  const draws = seriesIn(job.draws, scales.length + 2);
  for (const draw of draws) {
    for (let at = 0; at < draw.length; at++) draw[at] *= unit / (lines[at]?.spread ?? 1);
    draw[scales.length] += centre;
  }
  return draws;
}
