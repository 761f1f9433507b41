// Everything that a client and the engine say to each other.
import * as v from "valibot";
import type { InputErrorCode } from "../errors.js";
import type { ModelSummary } from "../models/summary.js";
import { INSTRUCTION_SETS, PRECISIONS } from "../questions/options.js";
import type { ExplanationData, Importance, InteractionsData } from "../questions/results.js";
import type {
  Heatmaps,
  Overview,
  SheetName,
  Subject,
  TableFit,
  Waterfalls,
} from "../views/data.js";

/** Rises when a change would break an existing client. */
export const PROTOCOL_VERSION = 1;

// A table named "-" would be read from standard input, which carries the protocol itself.
const path = v.pipe(v.string(), v.nonEmpty(), v.notValue("-"));
const position = v.pipe(v.number(), v.integer(), v.minValue(0));
const count = v.pipe(v.number(), v.integer(), v.minValue(1));

const model = v.strictObject({
  path,
  rounds: v.optional(v.union([v.picklist(["best", "all"]), count])),
});
const table = v.strictObject({
  path,
  header: v.optional(v.boolean()),
  encoding: v.optional(v.string()),
  emptyRows: v.optional(v.picklist(["keep", "skip"])),
  sheet: v.optional(v.union([v.string(), count])),
  firstIndex: v.optional(v.picklist([0, 1])),
  absent: v.optional(v.picklist(["zero", "missing"])),
});
export type ModelSource = v.InferOutput<typeof model>;
export type TableSource = v.InferOutput<typeof table>;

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

export const PARAMS = {
  initialize: v.strictObject({ protocolVersion: v.number() }),
  inspect: v.strictObject({ model }),
  explain: v.strictObject(about({ ...question, tableMemory: number })),
  interactions: v.strictObject(about({ ...question, order: number, top: number })),
  importance: v.strictObject(about(question)),
  "files/models": v.strictObject({ paths: v.array(path) }),
  "files/tables": v.strictObject({ model, paths: v.array(path) }),
  "files/sheets": v.strictObject({ path }),
  "files/columns": v.pick(table, ["path", "sheet"]),
  "view/subject": v.strictObject(about({})),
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
  explain: ExplanationData;
  interactions: InteractionsData;
  importance: Importance;
  "files/models": string[];
  "files/tables": TableFit[];
  "files/sheets": SheetName[];
  "files/columns": string[];
  "view/subject": Revised<Subject>;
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
export const ErrorCode = { badInput: 1, wrongVersion: 2, cancelled: -32800 } as const;

export interface ErrorData {
  /** With `badInput`. */
  code?: InputErrorCode;
  /** With JSON-RPC's internal error. */
  stack?: string;
}
