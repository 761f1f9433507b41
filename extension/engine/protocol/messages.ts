// Everything that a client and the engine say to each other.

import * as v from "valibot";
import type { InputErrorCode } from "../errors.js";
import type { ModelSummary } from "../models/summary.js";
import type { RefitRequest } from "../questions/options.js";
import type { PartExplanation, PartsPlan } from "../questions/parts/parts.js";
import type { Summary } from "../questions/parts/summary.js";
import type {
  Confirmation,
  Drift,
  ExplanationData,
  Importance,
  InteractionsData,
} from "../questions/results.js";
import type { Rules } from "../questions/rules/types.js";
import type { Display, KeptResult } from "../views/kept.js";
import type { SavedExplanation } from "../views/stored.js";
import {
  about,
  number,
  ofConfirm,
  ofDrift,
  ofExplain,
  ofImportance,
  ofRules,
  question,
} from "./about.js";
import { FILE_PARAMS, type FileResults } from "./file-requests.js";
import { HOVER_PARAMS, type HoverResults } from "./hover-requests.js";
import { summary } from "./parts.js";
import { SHARE_PARAMS, type ShareResults } from "./share-requests.js";
import { count, model, path, position, table } from "./sources.js";
import { VIEW_PARAMS, type ViewResults } from "./view-requests.js";

/** Rises when a change would break an existing client. */
export const PROTOCOL_VERSION = 1;

const explain = v.strictObject(about({ ...question, ...ofExplain }));
const interactions = v.strictObject(about({ ...question, order: number, top: number }));
const importance = v.strictObject({
  ...about({ ...question, ...ofImportance }),
  model: v.optional(model),
});
const confirm = v.strictObject({
  model: v.optional(model),
  table,
  options: v.optional(v.strictObject(ofConfirm)),
});
const rules = v.strictObject({ ...confirm.entries, options: v.optional(v.strictObject(ofRules)) });
const drift = v.strictObject({ table, other: table, options: v.optional(v.strictObject(ofDrift)) });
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
  "model/predict": v.strictObject(about({})),
  explain,
  interactions,
  importance,
  confirm,
  drift,
  rules,
  "result/explain": explain,
  "result/interactions": interactions,
  "result/importance": importance,
  "result/confirm": confirm,
  "result/drift": drift,
  "result/rules": rules,
  /** As a `.shaplens` file holds it, and a panel shows it. */
  "result/snapshot": v.strictObject({ kept }),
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
  ...FILE_PARAMS,
  ...HOVER_PARAMS,
  ...SHARE_PARAMS,
  ...VIEW_PARAMS,
};

export interface Results extends FileResults, HoverResults, ShareResults, ViewResults {
  initialize: { protocolVersion: number; node: string };
  inspect: ModelSummary;
  "model/base": readonly number[];
  /** [output][row], after the link. */
  "model/predict": { prediction: Float64Array; warnings: readonly string[] };
  explain: ExplanationData;
  interactions: InteractionsData;
  importance: Importance;
  confirm: Confirmation;
  drift: Drift;
  rules: Rules;
  "result/explain": KeptResult;
  "result/interactions": KeptResult;
  "result/importance": KeptResult;
  "result/confirm": KeptResult;
  "result/drift": KeptResult;
  "result/rules": KeptResult;
  "result/snapshot": SavedExplanation;
  "result/display": Display;
  "result/save": null;
  "parts/plan": PartsPlan;
  "parts/gather": Summary;
  "parts/merge": Summary;
  "parts/explain": PartExplanation;
  "parts/importance": KeptResult;
}

export type RequestName = keyof typeof PARAMS;
export type Params<Name extends RequestName> = v.InferOutput<(typeof PARAMS)[Name]>;

/** Any request's params may add a `progressToken`, to be sent this notification as it works. */
export const PROGRESS = "$/progress";
export interface ProgressParams {
  token: number | string;
  /** From 0 to 1. */
  value: number;
}

/** The engine's request to a client that gave a `learner`. It expects `{ predictions }` back. */
export const REFIT = "refit";
export type RefitParams = RefitRequest & { readonly learner: number | string };

/** The engine's request to a client that gave a function as the model. It expects `{ scores }` back. */
export const PREDICT = "predict";
export interface PredictParams {
  /** The model's `function`. */
  readonly function: number | string;
  /** [row][feature]. The scores are [row][output]. */
  readonly rows: Float64Array;
}

/** Beside JSON-RPC's own. `cancelled` is the Language Server Protocol's number. */
export const ErrorCode = { badInput: 1, wrongVersion: 2, notHeld: 3, cancelled: -32800 } as const;

export interface ErrorData {
  /** With `badInput`. */
  code?: InputErrorCode;
  /** With JSON-RPC's internal error. */
  stack?: string;
}
