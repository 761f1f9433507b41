import { applyLink } from "../../models/link.js";
import type { Model } from "../../models/model.js";
import type { Table } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import { type Explanation, withNestedFields } from "../nested.js";
import { EXPLAIN_METHODS, type ExplainOptions } from "../options.js";
import { withRefitBand } from "../refits.js";
import { badOption, checkOptions, checkValueIndex, choose } from "../settings.js";
import type { KernelWish } from "../tree-kernel.js";
import { TreeStudy } from "../tree-study.js";

/** Why this prediction? Splits each row's margin, less the base value, over the features. */
export async function explain(
  model: Model,
  table: Table,
  options: ExplainOptions = {},
): Promise<Explanation> {
  if (options.refits !== undefined) {
    const { refits: _, ...alone } = options;
    const explainOne = (one: Model, work: WorkOptions) =>
      explain(one, table, { ...alone, ...work });
    return withNestedFields(await withRefitBand(model, options, explainOne));
  }
  const study = await TreeStudy.open(model, table, options, checkExplainOptions(options));
  study.requireRoom(study.layout.seriesCount, "ask for importance");
  const explanation = await explainStudy(model, study, options);
  options.onProgress?.(1);
  return explanation;
}

export function checkExplainOptions(options: ExplainOptions): KernelWish {
  checkOptions(options, ["tableMemory"]);
  checkValueIndex(options);
  if ((options.method as string) === "interventional") {
    throw badOption("method", options.method, "a background instead: that chooses the game");
  }
  const method = choose("method", options.method, EXPLAIN_METHODS);
  return { method, tableMemory: options.tableMemory };
}

export async function explainStudy(
  model: Model,
  study: TreeStudy,
  work: WorkOptions,
): Promise<Explanation> {
  const { base, background } = study.game;
  const { values, halfWidth, margin } = await study.values(study.allRows(work));
  const prediction = applyLink(model.link, margin, model.outputs.length);
  // A copy, since the prepared model outlives the result.
  const featureSeries = study.layout.series.slice();
  // Spreading objects here would take a fifth of the time of one row on a small model.
  return withNestedFields(
    Object.assign(study.describe("explain", background?.bandWarnings), {
      predictionScale: model.predictionScale,
      base,
      band: background?.band,
      arrays: { inputs: study.matrix.values, featureSeries, values, halfWidth, margin, prediction },
    }),
  );
}
