// The game and the index that a panel offers, as options for a question.
import type { Model } from "../models/model.js";
import type { GameOptions, IndexName, QuestionOptions } from "../questions/options.js";
import type { TreeGameName } from "../questions/results.js";
import type { Table } from "../tables/table.js";
import { sampleRows } from "./sample.js";

export interface Rules {
  readonly game?: TreeGameName;
  readonly index?: IndexName;
}

const BACKGROUND_ROWS = 100;

/** The table's own rows that stand in for unknown features. */
export const backgroundRowsOf = (rowCount: number, seed?: number): number[] =>
  sampleRows(rowCount, BACKGROUND_ROWS, seed)[0];

/** Linear leaves need a background. A linear model is held against the means of every row. */
export function gamesOf({ forest, lacks }: Model): TreeGameName[] {
  return forest.linear || lacks === "means"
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
  if (!isSampled) return options;
  const backgroundRows = backgroundRowsOf(table.rowCount, options.seed);
  return { ...options, background: table, backgroundRows };
}

/** k-SII and FSI are indices of terms. For one feature alone, both are the Shapley value. */
export function forValues({ index, ...options }: GameOptions) {
  return { ...options, index: index === "banzhaf" ? index : ("shapley" as const) };
}
