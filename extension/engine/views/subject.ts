import type { Model } from "../models/model.js";
import type { QuestionOptions } from "../questions/options.js";
import { bindTable } from "../tables/bind.js";
import type { Table } from "../tables/table.js";
import type { Subject } from "./data.js";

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
