import { InputError } from "../errors.js";
import type { Model } from "../models/model.js";
import type { QuestionOptions } from "../questions/options.js";
import { bindTable } from "../tables/bind.js";
import type { Table } from "../tables/table.js";
import type { Subject } from "./data.js";

/** Views play the path-dependent game, which a model with linear leaves does not define. */
export function requireShowable({ forest, origin }: Model): void {
  if (!forest.linear) return;
  throw new InputError(
    "unsupported-model",
    `${origin.file} has linear leaves, which can only be explained against a background table, ` +
      "and the panel does not take one. In a terminal, run: " +
      "shaplens explain MODEL DATA --background TRAINING_ROWS",
  );
}

/** Reads every row as the model would, so that a bad cell is reported once, whatever is sampled. */
export async function subject(
  model: Model,
  table: Table,
  { target }: QuestionOptions,
): Promise<Subject> {
  const { warnings } = bindTable(model, table, { target });
  return {
    origin: model.origin,
    treeCount: model.forest.treeOutput.length,
    features: model.features.map(({ name }) => name),
    outputs: model.outputs,
    scale: model.scale,
    predictionScale: model.predictionScale,
    rowCount: table.rowCount,
    warnings: [...model.warnings, ...warnings],
  };
}
