// Everything that a client and the engine say to each other.
import * as v from "valibot";
import type { InputErrorCode } from "../errors.js";
import type { ModelSummary } from "../models/summary.js";
import { INSTRUCTION_SETS, PRECISIONS } from "../questions/options.js";
import type { PartExplanation, PartsPlan } from "../questions/parts/parts.js";
import type { Summary } from "../questions/parts/summary.js";
import type { ExplanationData, Importance, InteractionsData } from "../questions/results.js";
import type {
  Explained,
  Heatmaps,
  Overview,
  RowsPart,
  SheetName,
  Subject,
  TableFit,
  Terms,
  Waterfalls,
} from "../views/data.js";
import type { Display, KeptResult } from "../views/kept.js";
import { summary } from "./parts.js";
import { count, model, path, position, table, tableFile } from "./sources.js";

/** Rises when a change would break an existing client. */
export const PROTOCOL_VERSION = 1;

// Only types are checked here: each question judges the values, so a new method, index or order
// needs no change. An unknown name is refused, as ignoring it would answer a different question.
const common = {
  target: v.optional(v.string()),
  precision: v.optional(v.picklist(PRECISIONS)),
  threads: v.optional(v.number()),
  isa: v.optional(v.picklist(INSTRUCTION_SETS)),
  seed: v.optional(v.number()),
};
const number = v.optional(v.number());
// Not a `v.record`, which would silently drop a group named "constructor" or "prototype".
const groups = v.custom<Record<string, string[]>>(
  (given) =>
    typeof given === "object" &&
    given !== null &&
    !Array.isArray(given) &&
    Object.values(given).every((features) => v.is(v.array(v.string()), features)),
  "Give an object with a list of features for each group's name",
);
// Views take none of these: they are drawn and captioned as exact Shapley values of single features.
const question = {
  rows: v.optional(v.union([v.string(), v.array(v.number())])),
  method: v.optional(v.string()),
  index: v.optional(v.string()),
  weight: number,
  background: v.optional(table),
  groups: v.optional(groups),
  level: number,
};

function about<Options extends v.ObjectEntries>(options: Options) {
  return { model, table, options: v.optional(v.strictObject({ ...common, ...options })) };
}

const explain = v.strictObject(about({ ...question, tableMemory: number }));
const interactions = v.strictObject(about({ ...question, order: number, top: number }));
const importance = v.strictObject(about(question));
const { rows: _, ...ofEveryRow } = question;
/** Some rows of a table that no one engine sees whole. */
const part = {
  ...about({ ...ofEveryRow, tableMemory: number }),
  /** What messages call the part's row 0. */
  firstRow: v.optional(position),
  /** What was gathered from every part so far. */
  whole: v.optional(summary),
};
/** As the engine gave it. Only the client's own fault could change it on the way. */
const kept = v.custom<KeptResult>((given) => v.is(v.object({ result: v.object({}) }), given));

export const PARAMS = {
  initialize: v.strictObject({ protocolVersion: v.number() }),
  inspect: v.strictObject({ model }),
  "model/base": v.strictObject({ model }),
  explain,
  interactions,
  importance,
  "result/explain": explain,
  "result/interactions": interactions,
  "result/importance": importance,
  "result/display": v.strictObject({
    kept,
    /** How many features or terms to draw. */
    top: v.optional(count),
    /** The position of the output to show first. */
    output: v.optional(position),
    /** The variables that held the model and the table, where a notebook knows them. */
    variables: v.optional(v.strictObject({ model: v.string(), table: v.string() })),
  }),
  "result/save": v.strictObject({
    /** Without it, the destination is only checked. */
    kept: v.optional(kept),
    path,
    format: v.optional(v.string()),
    /** Files that must not be written over. */
    inputs: v.array(v.string()),
  }),
  "parts/plan": v.strictObject({ ...part, question: v.picklist(["explain", "importance"]) }),
  "parts/gather": v.strictObject({ ...part, what: v.picklist(["labels", "cells", "importance"]) }),
  "parts/merge": v.strictObject({ model, summaries: v.pipe(v.array(summary), v.nonEmpty()) }),
  "parts/explain": v.strictObject(part),
  "parts/importance": v.strictObject(part),
  "files/models": v.strictObject({ paths: v.array(path) }),
  "files/tables": v.strictObject({ model, paths: v.array(path) }),
  "files/sheets": v.strictObject({ path }),
  "files/columns": v.pick(tableFile, ["path", "sheet"]),
  "view/subject": v.strictObject(about({})),
  "view/row": v.strictObject({ ...about({}), row: position }),
  "view/rows": v.strictObject({
    ...about({}),
    rowLimit: count,
    /** How many rows the earlier parts had, and the last one's `summary`. */
    from: position,
    soFar: v.optional(v.custom<Float64Array>((given) => given instanceof Float64Array)),
  }),
  "view/terms": v.strictObject({ ...about({ order: number }), rowLimit: count }),
  "view/waterfall": v.strictObject({ ...about({}), row: position }),
  "view/overview": v.strictObject({ ...about({}), rowLimit: count }),
  "view/heatmap": v.strictObject({
    ...about({}),
    rowLimit: count,
    /** For each output, the features to put on the axes. */
    axes: v.array(v.array(position)),
  }),
};

export interface Results {
  initialize: { protocolVersion: number; node: string };
  inspect: ModelSummary;
  "model/base": readonly number[];
  explain: ExplanationData;
  interactions: InteractionsData;
  importance: Importance;
  "result/explain": KeptResult;
  "result/interactions": KeptResult;
  "result/importance": KeptResult;
  "result/display": Display;
  "result/save": null;
  "parts/plan": PartsPlan;
  "parts/gather": Summary;
  "parts/merge": Summary;
  "parts/explain": PartExplanation;
  "parts/importance": KeptResult;
  "files/models": string[];
  "files/tables": TableFit[];
  "files/sheets": SheetName[];
  "files/columns": string[];
  "view/subject": Revised<Subject>;
  "view/row": Revised<Explained>;
  "view/rows": Revised<RowsPart & { summary: Float64Array }>;
  "view/terms": Revised<Terms>;
  "view/waterfall": Revised<Waterfalls>;
  "view/overview": Revised<Overview>;
  "view/heatmap": Revised<Heatmaps>;
}

/** Answers with the same revision were computed from the same versions of the files. */
export type Revised<View> = View & { readonly revision: string };

export type RequestName = keyof typeof PARAMS;
export type Params<Name extends RequestName> = v.InferOutput<(typeof PARAMS)[Name]>;

/** Any request's params may add a `progressToken`, to be sent this notification as it works. */
export const PROGRESS = "$/progress";
export interface ProgressParams {
  token: number | string;
  /** From 0 to 1. */
  value: number;
}

/** Beside JSON-RPC's own. `cancelled` is the Language Server Protocol's number. */
export const ErrorCode = { badInput: 1, wrongVersion: 2, notHeld: 3, cancelled: -32800 } as const;

export interface ErrorData {
  /** With `badInput`. */
  code?: InputErrorCode;
  /** With JSON-RPC's internal error. */
  stack?: string;
}
