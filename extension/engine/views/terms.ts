// The strongest terms of any order, on as many rows as a panel can wait for.
import type { Model } from "../models/model.js";
import { explain } from "../questions/explain/explain.js";
import { importanceOf } from "../questions/importance/importance.js";
import { interactions } from "../questions/interactions/interactions.js";
import type { InteractionsOptions } from "../questions/options.js";
import type { Table } from "../tables/table.js";
import type { Terms } from "./data.js";
import { affordableRows, LISTED_PAIRS, summarisePairs } from "./heatmap.js";
import { rankFeatures } from "./overview.js";
import { shuffledRows } from "./sample.js";
import { MATRIX_FEATURES, namesOf, termsOf } from "./shown.js";
import { borrowedNames } from "./subject.js";

export async function strongestTerms(
  model: Model,
  table: Table,
  rowLimit: number,
  options: InteractionsOptions,
): Promise<Terms> {
  const { seed = 0, order = 2, index = "shapley", target } = options;
  const rows = shuffledRows(table.rowCount, Math.min(rowLimit, affordableRows(model)), seed);
  const sample = { count: rows.length, of: table.rowCount, seed };
  const naming = { inputs: model.features, columns: borrowedNames(model, table, target) };
  const result = await interactions(model, table, { ...options, rows });
  if (order !== 2 || index !== "shapley") return termsOf(result, naming, sample, LISTED_PAIRS);

  const { order: _, method: __, ...game } = options;
  const explanation = await explain(model, table, { ...game, index, rows, onProgress: undefined });
  const names = namesOf(explanation, naming);
  const byOutput = importanceOf(explanation).byOutput.map((importance, output) => {
    const axis = rankFeatures(importance)
      .slice(0, MATRIX_FEATURES)
      .map(({ feature }) => feature);
    const { cells, strongest } = summarisePairs(explanation, result, output, axis);
    return {
      matrix: { names: axis.map((at) => names[at]), cells },
      strongest: strongest.map(({ features, strength }) => ({
        features: features.map((at) => names[at]),
        value: strength,
      })),
    };
  });
  return {
    order,
    sample,
    byOutput,
    method: result.method,
    seconds: explanation.seconds + result.seconds,
  };
}
