// The beeswarm and the importance ranking, from one explanation of the same rows.

import { explain, importanceOf } from "../index.js";
import type { Model } from "../models/model.js";
import type { QuestionOptions } from "../questions/options.js";
import { valuesOf } from "../questions/values.js";
import type { Table } from "../tables/table.js";
import type { Overview } from "./data.js";
import { labelledFeatures } from "./labels.js";
import { rankFeatures } from "./ranks.js";
import { sampleRows } from "./sample.js";
import { layOutSwarms } from "./swarm.js";

const MOST_SWARMS = 15;
/** Half a gibibyte of doubles. A very wide model gets fewer rows instead of exhausting memory. */
const MOST_VALUES = 2 ** 26;

export async function overview(
  model: Model,
  table: Table,
  rowLimit: number,
  options: QuestionOptions,
): Promise<Overview> {
  const affordable = Math.ceil(MOST_VALUES / (model.features.length * model.outputs.length));
  const [rows, sample] = sampleRows(table.rowCount, Math.min(rowLimit, affordable), options.seed);
  const explanation = await explain(model, table, { ...options, rows });
  const importance = importanceOf(explanation, {});

  const features = labelledFeatures(model, table, explanation, options.target);
  const { inputs } = explanation.arrays;
  const byOutput = importance.byOutput.map((summary, output) => {
    const ranking = rankFeatures(summary);
    const chosen = ranking.slice(0, MOST_SWARMS).map(({ feature }) => feature);
    const values = (feature: number): Float64Array => valuesOf(explanation, feature, output);
    return { ranking, swarms: layOutSwarms(features, chosen, { values, inputs }) };
  });
  return {
    sample,
    rows: Int32Array.from(explanation.rows),
    band: importance.band && { level: importance.band.level, source: importance.band.source },
    byOutput,
    method: explanation.method,
    seconds: explanation.seconds,
  };
}
