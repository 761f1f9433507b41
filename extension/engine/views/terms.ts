// The strongest terms of any order, on as many rows as a panel can wait for.

import type { Model } from "../models/model.js";
import { explain } from "../questions/explain/explain.js";
import { importanceOf } from "../questions/importance/importance.js";
import { interactions } from "../questions/interactions/interactions.js";
import type { InteractionsOptions } from "../questions/options.js";
import { affordableRows as rowsToExplain } from "../questions/study-size.js";
import type { Table } from "../tables/table.js";
import type { OutputTerms, Terms } from "./data.js";
import {
  affordableRows,
  LISTED_PAIRS,
  MOST_ROWS,
  pairsOfFeatures,
  summarisePairs,
} from "./heatmap.js";
import { rankFeatures } from "./ranks.js";
import { shuffledRows } from "./sample.js";
import { meanAbsolute } from "./series.js";
import {
  MATRIX_FEATURES,
  namesOf,
  strongestFirst,
  type TermWithValues,
  termsOf,
  termsWithValues,
} from "./shown.js";
import { borrowedNames } from "./subject.js";

/** As many as a chart of terms has bars. */
const PLOTTED_TERMS = 15;

/** Few of all possible terms share a path. Where that matters, one row is computed to count them. */
async function rowsFor(model: Model, table: Table, options: InteractionsOptions): Promise<number> {
  if ((options.order ?? 2) <= 2 && affordableRows(model) === MOST_ROWS) return MOST_ROWS;
  const { arrays } = await interactions(model, table, {
    ...options,
    rows: [0],
    onProgress: undefined,
  });
  return affordableRows(model, arrays.values.length);
}

function withPlots(shown: OutputTerms, all: readonly TermWithValues[]): OutputTerms {
  const axis = new Set(shown.matrix?.names);
  const plotted = all
    .filter(
      ({ features }, rank) => rank < PLOTTED_TERMS || features.every((name) => axis.has(name)),
    )
    .map(({ features, values }) => ({ features, values: Float32Array.from(values) }));
  if (all[0]?.features.length !== 2) return { ...shown, plotted };
  // The strongest pairs come last, and so are those that stay.
  const partners = new Map(
    all.toReversed().flatMap(
      ({ features: [one, other] }) =>
        [
          [one, other],
          [other, one],
        ] as const,
    ),
  );
  return { ...shown, plotted, partners: [...partners] };
}

export async function strongestTerms(
  model: Model,
  table: Table,
  rowLimit: number,
  options: InteractionsOptions,
): Promise<Terms> {
  const { seed = 0, order = 2, index = "shapley", target } = options;
  const limit = Math.min(rowLimit, rowsToExplain(model), await rowsFor(model, table, options));
  const rows = shuffledRows(table.rowCount, limit, seed);
  const sample = { count: rows.length, of: table.rowCount, seed };
  const naming = { inputs: model.features, columns: borrowedNames(model, table, target) };
  const result = await interactions(model, table, { ...options, rows });
  if (order !== 2 || index !== "shapley") {
    const terms = termsOf(result, naming, sample, LISTED_PAIRS);
    const names = namesOf(result, naming);
    const byOutput = terms.byOutput.map((shown, output) =>
      withPlots(shown, termsWithValues(result, names, output)),
    );
    return { ...terms, rows: Int32Array.from(rows), byOutput };
  }

  const { order: _, method: __, ...game } = options;
  const explanation = await explain(model, table, { ...game, index, rows, onProgress: undefined });
  const names = namesOf(explanation, naming);
  const byOutput = importanceOf(explanation).byOutput.map((importance, output) => {
    const axis = rankFeatures(importance)
      .slice(0, MATRIX_FEATURES)
      .map(({ feature }) => feature);
    const { cells } = summarisePairs(explanation, result, output, axis);
    const all = Array.from(pairsOfFeatures(result, output), ({ members, pair }) => ({
      features: members.map((at) => names[at]),
      value: meanAbsolute(pair),
      values: pair,
    }))
      .filter(({ value }) => value > 0)
      .sort(strongestFirst);
    const strongest = all
      .slice(0, LISTED_PAIRS)
      .map(({ features, value }) => ({ features, value }));
    return withPlots({ matrix: { names: axis.map((at) => names[at]), cells }, strongest }, all);
  });
  return {
    order,
    sample,
    rows: Int32Array.from(rows),
    byOutput,
    method: result.method,
    seconds: explanation.seconds + result.seconds,
  };
}
