// A model with a table, and the one sample of its rows that every hover's ranking rests on.
import type { Model } from "../models/model.js";
import type { ExplainOptions, QuestionOptions } from "../questions/options.js";
import type { Table } from "../tables/table.js";
import type { Heading, RowsPart } from "../views/data.js";
import { forValues, withRules } from "../views/game.js";
import { explainPartOfRows } from "../views/rows.js";

export interface Case {
  readonly model: Model;
  readonly table: Table;
  readonly options: ExplainOptions;
  readonly heading: Heading;
}

/** By the rules that a panel starts with. */
export function caseOf(model: Model, table: Table, options: QuestionOptions): Case {
  const { origin, forest, lacks, features, outputs, scale, predictionScale } = model;
  const treeCount = lacks === "means" ? 0 : forest.treeOutput.length;
  const counts = { treeCount, featureCount: features.length, rowCount: table.rowCount };
  const heading = { origin, outputs, scale, predictionScale, ...counts, warnings: [] };
  return { model, table, options: forValues(withRules(model, table, options)), heading };
}

const samples = new WeakMap<Model, WeakMap<Table, { terms: string; part: Promise<RowsPart> }>>();

/** The first rows that a panel explains. It is finished for the next hover if this one is cancelled. */
export function sampleOf({ model, table, options }: Case, rowLimit: number): Promise<RowsPart> {
  const byTable = samples.get(model) ?? new WeakMap();
  const terms = JSON.stringify([
    rowLimit,
    options.target,
    options.precision,
    options.seed,
    options.threads,
    options.isa,
  ]);
  let known = byTable.get(table);
  if (known?.terms !== terms) {
    const patiently = { ...options, signal: undefined, onProgress: undefined };
    known = { terms, part: explainPartOfRows(model, table, { from: 0, rowLimit }, patiently) };
    samples.set(model, byTable.set(table, known));
  }
  return known.part;
}
