// `explain` and `importance` for a table whose parts go to different engines, as in Spark.
import { InputError } from "../../errors.js";
import { isCategory } from "../../models/model.js";
import { bindInSteps } from "../../tables/bind-steps.js";
import { Surveyor } from "../../tables/bind-survey.js";
import { Tally } from "../../tables/bind-tally.js";
import { selectColumns } from "../../tables/match.js";
import { checkExplainOptions, explainStudy } from "../explain/explain.js";
import { checkImportanceOptions, meanAbsoluteOf } from "../importance/importance.js";
import { MeanAbsolute } from "../importance/mean-abs.js";
import { withJointsShared } from "../joints.js";
import type { ExplainOptions, GameOptions, ImportanceOptions } from "../options.js";
import { playersOf } from "../players.js";
import { addToSums, emptySums } from "../reference.js";
import type { ExplanationData, Importance } from "../results.js";
import type { Wish } from "../study.js";
import { settingsOf } from "../study.js";
import { needsReference, playsOnTrees } from "../study-opening.js";
import { openGame } from "../tree-game.js";
import { chooseKernel } from "../tree-kernel.js";
import { type Part, studyPart, surveyOf } from "./part-study.js";
import type { Summary } from "./summary.js";

export interface PartsPlan
  extends Pick<ExplanationData, "features" | "outputs" | "scale" | "predictionScale" | "band"> {
  /** For each of the model's features, the position of its column. */
  readonly columns: readonly number[];
  /** Whether "labels" must be gathered from every part first. */
  readonly needsLabels: boolean;
  /** Whether "cells" must be, for the covers or means that the model lacks. */
  readonly needsSums: boolean;
  /** Whether some cell could call for a warning, which only "cells" or "importance" would find. */
  readonly mayWarn: boolean;
  /** Those that hold whatever the cells are. */
  readonly warnings: readonly string[];
}

/** Judges the options and the columns, and reads no cell as data: a row of empty cells will do. */
export async function planParts(
  { model, table }: Part,
  question: "explain" | "importance",
  options: ExplainOptions & ImportanceOptions,
): Promise<PartsPlan> {
  let wish: Wish = {};
  if (question === "explain") wish = checkExplainOptions(options);
  else checkImportanceOptions(options);
  const { machine, index } = settingsOf(options, wish);
  const { columns, warnings } = selectColumns(model, table, options.target);
  if (!playsOnTrees(model, options, wish)) {
    throw new InputError(
      "bad-option",
      `A table in parts is explained by the kernels for trees and linear models alone. Explain a sample of ${table.file} whole.`,
    );
  }
  const game = needsReference(model, options)
    ? undefined
    : await openGame(model, table, machine, options);
  const choice = game && chooseKernel(game, index, table.rowCount, machine.precision, wish);
  const players = withJointsShared(playersOf(model, options.groups));
  return {
    features: players.features,
    outputs: model.outputs,
    scale: model.scale,
    predictionScale: model.predictionScale,
    band: game?.background?.band,
    columns: columns.map((column) => table.columns.indexOf(column)),
    needsLabels: !new Surveyor(model).see(table, options.target).isSettled,
    needsSums: !game,
    mayWarn: model.features.some(
      (feature, at) => isCategory(feature) || columns[at].kind === "text",
    ),
    warnings: [
      ...model.warnings,
      ...players.warnings,
      ...warnings,
      ...(game?.background?.warnings ?? []),
      ...(choice?.warnings ?? []),
      ...((question === "explain" && game?.background?.bandWarnings) || []),
    ],
  };
}

async function gatherLabels({ model, table }: Part, { target }: GameOptions): Promise<Summary> {
  return { rowCount: table.rowCount, findings: new Surveyor(model).see(table, target).findings };
}

async function gatherCells(part: Part, options: GameOptions): Promise<Summary> {
  const { model, table } = part;
  const { target, signal } = options;
  const tally = new Tally();
  const survey = surveyOf(part, options);
  const sums = needsReference(model, options) ? emptySums(model) : undefined;
  let warnings: readonly string[] = [];
  for await (const step of bindInSteps(model, table, { target, signal, survey, tally })) {
    if (sums) addToSums(model, step, sums);
    warnings = step.warnings;
  }
  return { rowCount: table.rowCount, sums, cells: { oddities: tally.counts, warnings } };
}

async function gatherImportance(part: Part, options: ImportanceOptions): Promise<Summary> {
  const level = checkImportanceOptions(options);
  const { model, study, cells } = await studyPart(part, options);
  const moments = (await meanAbsoluteOf(model, study, level, options)).state;
  const { seconds } = study.describe("importance");
  return { rowCount: part.table.rowCount, cells, importance: { moments, seconds } };
}

export const GATHERERS = { labels: gatherLabels, cells: gatherCells, importance: gatherImportance };

/** Without the row numbers and the inputs, which the client has. */
export type PartExplanation = Omit<ExplanationData, "rows" | "arrays"> & {
  readonly arrays: Omit<ExplanationData["arrays"], "inputs">;
};

export async function explainPart(part: Part, options: ExplainOptions): Promise<PartExplanation> {
  const { model, study } = await studyPart(part, options, checkExplainOptions(options));
  study.requireRoom(study.layout.seriesCount, "ask for importance");
  const { rows, arrays, ...rest } = await explainStudy(model, study, options);
  const { inputs, ...results } = arrays;
  return { ...rest, arrays: results };
}

/** The whole table's importance. The part, which may be any, only says how columns are matched. */
export async function importanceOfParts(
  part: Part,
  options: ImportanceOptions,
): Promise<Importance> {
  const level = checkImportanceOptions(options);
  const { whole } = part;
  if (!whole?.importance) {
    throw new InputError("bad-option", 'Give the merged "importance" of every part as "whole".');
  }
  const { model, study } = await studyPart(part, options);
  const summary = new MeanAbsolute(study.game.players.names.length, model.outputs.length, level);
  summary.merge(whole.importance.moments, whole.rowCount);
  return summary.result({ ...study.describe("importance"), seconds: whole.importance.seconds });
}
