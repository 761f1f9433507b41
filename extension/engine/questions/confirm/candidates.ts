// What to test: the columns that were named, those that a model's explanations find, or all.
import { InputError } from "../../errors.js";
import { namedColumns, otherColumns } from "../../learner/columns.js";
import type { Model } from "../../models/model.js";
import { selectColumns } from "../../tables/match.js";
import type { Column, Table } from "../../tables/table.js";
import { sampleRows } from "../../views/sample.js";
import { partOf, type WorkOptions } from "../../work.js";
import { importance } from "../importance/methods.js";
import { interactions } from "../interactions/interactions.js";
import type { ConfirmOptions } from "../options.js";
import { seedOf, wholeNumber } from "../settings.js";
import { affordableRows } from "../study-size.js";

const SCREENED_ROWS = 2000;

export interface Candidates {
  /** Each is one column or two. */
  readonly sets: readonly (readonly Column[])[];
  readonly warnings: readonly string[];
}

/** Attributions never see the outcome, so screening the very rows that are tested biases nothing. */
async function screen(
  model: Model,
  table: Table,
  rows: readonly number[],
  options: ConfirmOptions,
  work: WorkOptions,
): Promise<Candidates> {
  const { target, threads } = options;
  const top = wholeNumber("top", options.top ?? 10, 1);
  const { columns, warnings } = selectColumns(model, table, target);
  const { scorer } = model;
  const count = Math.min(SCREENED_ROWS, affordableRows(model));
  const some = sampleRows(rows.length, count, seedOf(options))[0].map((at) => rows[at]);
  // Only plain trees have another game.
  const game = (scorer ?? (model.forest.linear && !model.lacks)) && {
    background: table,
    backgroundRows: some.slice(0, 100),
  };
  const common = { target, threads, rows: some, ...(game || {}) };
  const { values } = await importance(model, table, { ...common, ...partOf(work, 0, 0.3) });
  const leading = [...values.keys()]
    .filter((at) => values[at] > 0)
    .sort((a, b) => values[b] - values[a]);
  const sets = leading.slice(0, top).map((at) => [at]);
  const hasPairs = scorer ? scorer.kind === "kernels" : model.lacks !== "means";
  if (hasPairs && columns.length > 1) {
    const { arrays } = await interactions(model, table, {
      ...common,
      top,
      ...partOf(work, 0.3, 1),
    });
    for (const [at, strength] of arrays.termStrength.entries()) {
      const pair = [...arrays.termFeatures.subarray(2 * at, 2 * at + 2)];
      // CatBoost's combinations follow the features, and are no columns.
      if (strength > 0 && pair.every((player) => player < columns.length)) sets.push(pair);
    }
  }
  const own = (column: Column) => table.columns.find(({ name }) => name === column.name) ?? column;
  return { sets: sets.map((set) => set.map((at) => own(columns[at]))), warnings };
}

function pairsOf(table: Table, pairs: unknown): Column[][] {
  const found = Array.isArray(pairs)
    ? pairs.map((pair) => namedColumns(table, pair, "--pair"))
    : [[]];
  if (found.every((pair) => pair.length === 2)) return found;
  throw new InputError("bad-option", "A pair is two different columns, such as --pair age,income.");
}

/** @param adjusted The target and the covariates, which are not tested alone unless they are named. */
export async function candidatesOf(
  table: Table,
  rows: readonly number[],
  adjusted: readonly Column[],
  options: ConfirmOptions,
  work: WorkOptions,
): Promise<Candidates> {
  const { features, pairs, model } = options;
  const named = [
    ...namedColumns(table, features ?? [], "--features").map((column) => [column]),
    ...pairsOf(table, pairs ?? []),
  ];
  let found: Candidates = { sets: [], warnings: [] };
  if (model) found = await screen(model, table, rows, options, work);
  else if (named.length === 0) {
    const { columns, warnings } = otherColumns(table, adjusted);
    found = { sets: columns.map((column) => [column]), warnings };
  }
  const sets = [
    ...named,
    ...found.sets.filter(([first, second]) => second || !adjusted.includes(first)),
  ];
  const keyOf = (set: readonly Column[]) => JSON.stringify(set.map(({ name }) => name).sort());
  return {
    sets: [...new Map(sets.map((set) => [keyOf(set), set])).values()],
    warnings: found.warnings,
  };
}
