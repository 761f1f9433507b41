import { applyLink } from "../../models/link.js";
import type { Model } from "../../models/model.js";
import type { Table } from "../../tables/table.js";
import { type Explanation, withNestedFields } from "../nested.js";
import type { ExplainOptions } from "../options.js";
import { choose } from "../settings.js";
import { TreeStudy } from "../tree-study.js";

/** Why this prediction? Splits each row's margin, less the base value, over the features. */
export async function explain(
  model: Model,
  table: Table,
  options: ExplainOptions = {},
): Promise<Explanation> {
  choose("method", options.method, ["auto", "quadrature"]);
  const study = await TreeStudy.open(model, table, options);
  study.requireRoom(model.outputs.length * model.features.length, "ask for importance");
  const { values, margin } = await study.compute({}, options);
  const prediction = applyLink(model.link, margin, model.outputs.length);
  options.onProgress?.(1);
  return withNestedFields({
    ...study.describe("explain"),
    predictionScale: model.predictionScale,
    base: study.kernels.base,
    arrays: { inputs: study.matrix.values, values, margin, prediction },
  });
}
