// The game and the index that a panel offers, as options for a question.
import type { Model } from "../models/model.js";
import { OWN_BACKGROUND_ROWS } from "../questions/background.js";
import type { GameOptions, IndexName, QuestionOptions } from "../questions/options.js";
import type { TreeGameName } from "../questions/results.js";
import type { Table } from "../tables/table.js";
import { sampleRows } from "./sample.js";

export interface Rules {
  readonly game?: TreeGameName;
  readonly index?: IndexName;
}

/** The table's own rows that stand in for unknown features. */
export const backgroundRowsOf = (rowCount: number, seed?: number): number[] =>
  sampleRows(rowCount, OWN_BACKGROUND_ROWS, seed)[0];

/** Only plain trees do without a background. A linear model is held against the means of every row. */
export function gamesOf({ forest, scorer, lacks }: Model): TreeGameName[] {
  return scorer || forest.linear || lacks === "means"
    ? ["interventional"]
    : ["path-dependent", "interventional"];
}

export function withRules(
  model: Model,
  table: Table,
  { game, ...options }: QuestionOptions & Rules,
): GameOptions {
  const games = gamesOf(model);
  const isSampled = model.lacks !== "means" && (game === "interventional" || games.length === 1);
  const bringsOwn = model.scorer?.kind === "spectrum" || model.scorer?.kind === "rules";
  if (!isSampled || bringsOwn) return options;
  const backgroundRows = backgroundRowsOf(table.rowCount, options.seed);
  return { ...options, background: table, backgroundRows };
}

/** k-SII and FSI are indices of terms. For one feature alone, both are the Shapley value. */
export function forValues({ index, ...options }: GameOptions) {
  return {
    ...options,
    index: index === "banzhaf" || index === "beta" ? index : ("shapley" as const),
  };
}
