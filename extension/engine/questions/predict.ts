// A model's predictions alone, which cost far less than their explanations.
import { applyLink } from "../models/link.js";
import type { Model } from "../models/model.js";
import { bindTable } from "../tables/bind.js";
import type { Table } from "../tables/table.js";
import { marginsOf, rangeOf } from "./any/margins.js";
import type { QuestionOptions } from "./options.js";
import { machineFor } from "./settings.js";

export async function predict(model: Model, table: Table, options: QuestionOptions) {
  const { forestValues, rowCount, warnings } = bindTable(model, table, { target: options.target });
  const rows = rangeOf(forestValues, rowCount);
  const margins = await marginsOf(model, rows, machineFor(options), options);
  return { prediction: applyLink(model.link, margins, model.outputs.length), warnings };
}
