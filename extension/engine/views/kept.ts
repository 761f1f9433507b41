// A result that a client keeps, and hands back to have it drawn or saved. It carries what those
// need of the model and the table, so the engine holds nothing in between and may be another one.

import { applyLink } from "../models/link.js";
import type { Model } from "../models/model.js";
import { ruleListOf } from "../models/summary.js";
import { needsNoModel } from "../questions/importance/methods.js";
import type {
  Confirmation,
  Drift,
  ExplanationData,
  Importance,
  InteractionsData,
} from "../questions/results.js";
import type { Rules } from "../questions/rules/types.js";
import { selectColumns } from "../tables/match.js";
import type { Table } from "../tables/table.js";
import type { ShownFeature, Subject } from "./data.js";
import { labelledFeatures } from "./labels.js";
import { borrowedNames } from "./subject.js";
import { withoutGaps } from "./swarm.js";

export type Answer = ExplanationData | InteractionsData | Importance | Confirmation | Drift | Rules;

/** A list of a million row numbers takes longer to send as JSON than their values do as bytes. */
type Packed<Result> = Omit<Result, "rows"> & { readonly rows: Int32Array };

export interface Context
  extends Pick<
    Subject,
    "origin" | "treeCount" | "columns" | "predictionScale" | "rowCount" | "ruleList"
  > {
  /** What messages call the table. */
  readonly table: string;
  /** For drift: the same of the second table. */
  readonly other?: string;
  /** The model's own features, with the labels of the codes in an explanation's `inputs`. */
  readonly inputs: readonly ShownFeature[];
  readonly hasFeatureNames: boolean;
  /** For each of `inputs`: the position of the table's column that fed it. Empty for importance. */
  readonly sources: readonly number[];
  /** [output]: the base after the link. Empty for importance. */
  readonly basePrediction: Float64Array;
  /** For rules: their explanation of a random sample `of` so many rows. */
  readonly sample?: { readonly kept: KeptResult; readonly of: number; readonly seed: number };
}

export interface KeptResult {
  readonly result:
    | Packed<ExplanationData>
    | Packed<InteractionsData>
    | Importance
    | Confirmation
    | Drift
    | Rules;
  readonly context: Context;
}

/** A notebook output, by MIME type. */
export type Display = Record<string, unknown>;

function sourcesOf(model: Model, table: Table, target?: string): number[] {
  if (table.sparse) return [...model.features.keys()];
  const positions = new Map(table.columns.map((column, at) => [column, at]));
  const names = table.columns.map(({ name }) => name);
  // A respelled column is a copy.
  return selectColumns(model, table, target).columns.map(
    (column) => positions.get(column) ?? names.indexOf(column.name),
  );
}

/** For a result that is of the table's own columns, whatever model chose them. */
function contextOfTable({ features }: Answer, { file, rowCount }: Table): Context {
  return {
    origin: { file: "", library: "ShapLens", encoding: "table", objective: "", algorithm: "" },
    treeCount: 0,
    predictionScale: "",
    rowCount,
    table: file,
    inputs: features.map((name) => ({ name, kind: "numeric" })),
    hasFeatureNames: true,
    sources: [],
    basePrediction: new Float64Array(),
  };
}

export function keepDrift(result: Drift, table: Table, other: Table): KeptResult {
  const rowCount = result.rowCounts[0] + result.rowCounts[1];
  return { result, context: { ...contextOfTable(result, table), rowCount, other: other.file } };
}

export function keep(
  result: Answer,
  model: Model | undefined,
  table: Table,
  target?: string,
): KeptResult {
  const isOfTable =
    result.question === "confirm" || result.question === "drift" || result.question === "rules";
  if (isOfTable || !model || needsNoModel(result.method.name)) {
    return { result: result as Importance | Confirmation, context: contextOfTable(result, table) };
  }
  const features =
    result.question === "explain" ? labelledFeatures(model, table, result, target) : model.features;
  const base = Float64Array.from("base" in result ? result.base : []);
  return {
    result: "rows" in result ? { ...result, rows: Int32Array.from(result.rows) } : result,
    context: {
      origin: model.origin,
      treeCount: model.lacks === "means" ? 0 : model.forest.treeOutput.length,
      ruleList: ruleListOf(model, result.band?.level),
      columns: borrowedNames(model, table, target),
      predictionScale: model.predictionScale,
      rowCount: table.rowCount,
      table: table.file,
      inputs: features.map(({ name, kind, labels }) => withoutGaps({ name, kind, labels })),
      hasFeatureNames: model.hasFeatureNames,
      sources: "rows" in result ? sourcesOf(model, table, target) : [],
      basePrediction: base.length > 0 ? applyLink(model.link, base, base.length) : base,
    },
  };
}

export function unpack({ result }: KeptResult): Answer {
  return "rows" in result ? { ...result, rows: Array.from(result.rows) } : result;
}
