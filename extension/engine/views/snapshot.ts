// Reduces a result of any size to what its views need.

import { importanceOf } from "../questions/importance/importance.js";
import type { ExplanationData } from "../questions/results.js";
import type { Rules } from "../questions/rules/types.js";
import type { Heading, Ranking, Sample, ShownRules, Snapshot } from "./data.js";
import { type Answer, type Context, unpack } from "./kept.js";
import { lossesOf } from "./losses.js";
import { describeGroups } from "./players.js";
import { shuffledRows } from "./sample.js";
import { explainedOf, namesOf, rankingOf, termsOf } from "./shown.js";
import { compacted } from "./thin.js";

export interface Extent {
  readonly rows: number;
  /** How many of each output's features or terms to list. */
  readonly listed: number;
  /** The most values and cells to take from the result. */
  readonly numbers?: number;
  /** Even a wide model keeps every value of its rows. */
  readonly isWhole?: boolean;
}

export interface Focus {
  readonly top?: number;
  readonly output?: number;
  readonly seed?: number;
}

/** As many features as any chart draws unless it is told otherwise. */
const DRAWN = 15;
const WORST_ROWS = 20;
const MOST_VALUES = 2 ** 22;

/** Of a report or a saved explanation. */
const FILE = { rows: 20_000, fewestWholeRows: 2000, thinnedFrom: 2 ** 24, listed: 1000 };

/** A model so wide that few whole rows would fit gets more rows, which are thinned. */
export function extentOfFile(rowCount: number, numbersPerRow: number): Extent {
  const { fewestWholeRows, thinnedFrom, listed } = FILE;
  const wholeRows = Math.floor(MOST_VALUES / numbersPerRow);
  const isWhole = wholeRows >= Math.min(rowCount, fewestWholeRows);
  const rows = isWhole
    ? Math.min(FILE.rows, wholeRows)
    : Math.min(fewestWholeRows, Math.ceil(thinnedFrom / numbersPerRow));
  return { rows: Math.min(rowCount, rows), listed, isWhole, numbers: Number.POSITIVE_INFINITY };
}

/** How many features of each row must be kept. */
export const drawnOf = ({ isWhole }: Extent, top = 0): number =>
  isWhole ? Number.POSITIVE_INFINITY : Math.max(DRAWN, top + 1);

/** For one row of a classifier its likeliest class, and otherwise the first. */
export function firstOutput(result: Answer): number {
  if (result.question !== "explain" || result.rows.length > 1) return 0;
  if (result.predictionScale !== "probability") return 0;
  const { prediction } = result.arrays;
  return prediction.indexOf(prediction.reduce((most, one) => Math.max(most, one)));
}

function unitsOf(result: Answer): Pick<Heading, "outputs" | "scale"> {
  if (result.question === "confirm") return { outputs: [result.target], scale: "" };
  return result.question === "drift" ? { outputs: ["drift"], scale: result.scale } : result;
}

function shownRules(result: Rules): ShownRules {
  const { target, rowCount, intercept, rules, ruleCount, lines, band } = result;
  const { performance, fidelity, convergence } = result;
  const fit = { performance, fidelity, convergence };
  return { target, rowCount, intercept, rules, ruleCount, lines, band, fit };
}

export function headingOf(result: Answer, context: Context): Heading {
  const { origin, treeCount, predictionScale, rowCount, inputs } = context;
  const { outputs, scale } = unitsOf(result);
  const notes = [...result.warnings, ...describeGroups(result)];
  return {
    origin,
    treeCount,
    outputs,
    scale,
    predictionScale,
    rowCount,
    ruleList: result.question === "rules" ? shownRules(result) : context.ruleList,
    featureCount: inputs.length,
    warnings: notes,
  };
}

export function shortened(ranking: Ranking, listed: number): Ranking {
  const byOutput = ranking.byOutput.map((ranks) => ranks.slice(0, listed));
  return { ...ranking, byOutput, overall: ranking.overall?.slice(0, listed) };
}

export function numbersPerRow({ arrays, rows }: ExplanationData): number {
  return (arrays.values.length + arrays.inputs.length) / rows.length;
}

/** Summaries cover every row of the result. Only what is stored for each row is a sample. */
export function snapshotsOf(
  result: Answer,
  context: Context,
  focus: Focus,
): (extent: Extent) => Snapshot {
  const { top, output = firstOutput(result), seed = 0 } = focus;
  const common = { heading: headingOf(result, context), output, top };
  if (result.question === "confirm") {
    return () => ({ ...common, confirmation: result });
  }
  if (result.question === "drift") return () => ({ ...common, drift: result });
  if (result.question === "rules") {
    if (!context.sample) return () => common;
    const { kept, ...whole } = context.sample;
    const ofSample = snapshotsOf(unpack(kept), kept.context, focus);
    const ofWhole = <Part extends { sample: Sample }>(part?: Part) =>
      part && { ...part, sample: { ...part.sample, ...whole } };
    return (extent) => {
      const { explained, ranking } = ofSample(extent);
      return { ...common, explained: ofWhole(explained), ranking: ofWhole(ranking) };
    };
  }
  const of = "rows" in result ? result.rows.length : result.rowCount;
  const all = { count: of, of, seed };
  if (result.question === "interactions") {
    return ({ listed }) => ({ ...common, terms: termsOf(result, context, all, listed) });
  }
  if (result.question === "importance") {
    const { byRow, sampledFrom = of } = result;
    const ranking = rankingOf(result, context, { ...all, of: sampledFrom });
    return ({ listed }) => ({
      ...common,
      ranking: shortened(ranking, listed),
      losses: byRow && lossesOf(byRow, namesOf(result, context), Math.min(WORST_ROWS, listed)),
    });
  }
  const ranking = rankingOf(importanceOf(result, result.band), context, all);
  return (extent) => {
    const { rows, listed, numbers = MOST_VALUES } = extent;
    const affordable = Math.ceil(numbers / numbersPerRow(result));
    const places = shuffledRows(of, Math.min(rows, affordable), seed);
    const explained = explainedOf(result, context, { ...all, count: places.length }, places);
    return {
      ...common,
      explained: compacted(explained, ranking, drawnOf(extent, top)),
      ranking: of > 1 ? shortened(ranking, listed) : undefined,
    };
  };
}

/** For a report or a saved explanation. */
export function fileSnapshotOf(result: Answer, context: Context, focus: Focus = {}): Snapshot {
  const ofRows = context.sample ? unpack(context.sample.kept) : result;
  const extent =
    ofRows.question === "explain"
      ? extentOfFile(ofRows.rows.length, numbersPerRow(ofRows))
      : extentOfFile(0, 1);
  return snapshotsOf(result, context, focus)(extent);
}
