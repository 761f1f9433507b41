// Reduces a result of any size to what its views need.
import { importanceOf } from "../questions/importance/importance.js";
import type { ExplanationData } from "../questions/results.js";
import type { Heading, Ranking, Snapshot } from "./data.js";
import type { Answer, Context } from "./kept.js";
import { describeGroups } from "./players.js";
import { shuffledRows } from "./sample.js";
import { explainedOf, rankingOf, termsOf } from "./shown.js";
import { compacted } from "./thin.js";

export interface Extent {
  readonly rows: number;
  /** How many of each output's features or terms to list. */
  readonly listed: number;
}

export interface Focus {
  readonly top?: number;
  readonly output?: number;
  readonly seed?: number;
}

/** As many features as any chart draws unless it is told otherwise. */
const DRAWN = 15;
const MOST_VALUES = 2 ** 22;

/** For one row of a classifier its likeliest class, and otherwise the first. */
function firstOutput(result: Answer): number {
  if (result.question !== "explain" || result.rows.length > 1) return 0;
  if (result.predictionScale !== "probability") return 0;
  const { prediction } = result.arrays;
  return prediction.indexOf(prediction.reduce((most, one) => Math.max(most, one)));
}

function headingOf(result: Answer, context: Context): Heading {
  const { origin, treeCount, predictionScale, rowCount, inputs } = context;
  const { outputs, scale, warnings } = result;
  const notes = [...warnings, ...describeGroups(result)];
  return {
    origin,
    treeCount,
    outputs,
    scale,
    predictionScale,
    rowCount,
    featureCount: inputs.length,
    warnings: notes,
  };
}

function shortened(ranking: Ranking, listed: number): Ranking {
  const byOutput = ranking.byOutput.map((ranks) => ranks.slice(0, listed));
  return { ...ranking, byOutput, overall: ranking.overall?.slice(0, listed) };
}

function affordableRows({ arrays, rows }: ExplanationData): number {
  return Math.ceil((MOST_VALUES * rows.length) / (arrays.values.length + arrays.inputs.length));
}

/** Summaries cover every row of the result. Only what is stored for each row is a sample. */
export function snapshotsOf(
  result: Answer,
  context: Context,
  focus: Focus,
): (extent: Extent) => Snapshot {
  const { top, output = firstOutput(result), seed = 0 } = focus;
  const common = { heading: headingOf(result, context), output, top };
  const of = "rows" in result ? result.rows.length : result.rowCount;
  const all = { count: of, of, seed };
  if (result.question === "interactions") {
    return ({ listed }) => ({ ...common, terms: termsOf(result, context, all, listed) });
  }
  const importance = result.question === "explain" ? importanceOf(result, result.band) : result;
  const ranking = rankingOf(importance, context, all);
  if (result.question === "importance") {
    return ({ listed }) => ({ ...common, ranking: shortened(ranking, listed) });
  }
  return ({ rows, listed }) => {
    const places = shuffledRows(of, Math.min(rows, affordableRows(result)), seed);
    const explained = explainedOf(result, context, { ...all, count: places.length }, places);
    return {
      ...common,
      explained: compacted(explained, ranking, Math.max(DRAWN, (top ?? 0) + 1)),
      ranking: of > 1 ? shortened(ranking, listed) : undefined,
    };
  };
}
