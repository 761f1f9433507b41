// Everything that the views and the program around them say to each other.
import * as v from "valibot";
import type { Explained, Found, RowsPart, Subject, Terms } from "../views/data.js";
import { asked, edits, rules } from "./about.js";

const position = v.pipe(v.number(), v.integer(), v.minValue(0));

/** The game and the index. */
const RULES = v.object(rules);

const FILE = v.object({ uri: v.string(), name: v.string() });
export type NamedFile = v.InferOutput<typeof FILE>;

/** With a `rival`, that model answers on the panel's table. */
const whose = { rules: v.optional(RULES), rival: v.optional(FILE) };
/** The model trained again. */
const refits = v.optional(v.array(FILE));

const VIEW_REQUEST = v.variant("view", [
  v.object({ view: v.literal("subject"), ...whose }),
  v.object({ view: v.literal("row"), ...whose, refits, row: position, edits: v.optional(edits) }),
  v.object({ view: v.literal("rows"), ...whose, refits, from: position }),
  v.object({ view: v.literal("terms"), ...whose, order: position }),
  v.object({ view: v.literal("found"), ...whose, refits, asked }),
  /** Asks the user for a model to compare with. */
  v.object({ view: v.literal("rival") }),
  /** Asks the user for refits, in place of these. */
  v.object({ view: v.literal("refits"), refits }),
]);
export type ViewRequest = v.InferOutput<typeof VIEW_REQUEST>;

export interface ViewAnswers {
  subject: Subject;
  row: Explained;
  rows: RowsPart;
  terms: Terms;
  found: Found;
  rival: NamedFile | null;
  refits: NamedFile[] | null;
}

const ACTION = v.picklist([
  "chooseTable",
  "chooseLayout",
  "showLog",
  "openSettings",
  "explainVariables",
  "readAgain",
]);
export type Action = v.InferOutput<typeof ACTION>;

/** Some rows: those whose cell of a feature, or whose value for it, is as given. */
const RANGE = v.optional(v.tuple([v.number(), v.number()]));
const BRUSH = v.object({
  feature: v.string(),
  /** Both ends count. An open end is the largest number that there is. */
  inputs: RANGE,
  /** Categories, as `formatInput` spells them. */
  labels: v.optional(v.array(v.string())),
  /** A missing cell counts too. */
  missing: v.optional(v.boolean()),
  /** With `values`: the output whose values they are. */
  output: v.optional(position),
  values: RANGE,
  /** In place of all those: the words of one of the model's rules, whose first feature is `feature`. */
  rule: v.optional(v.string()),
});
export type Brush = v.InferOutput<typeof BRUSH>;

/** What is on the screen, for whatever passes it on. Features go by the names that are shown. */
const SHOWING = v.object({
  rules: RULES,
  output: position,
  row: position,
  edits,
  /** Of the dependence plot. */
  feature: v.optional(v.string()),
  colour: v.optional(v.string()),
  order: position,
  /** The term that is plotted. */
  term: v.optional(v.array(v.string())),
  brush: v.optional(BRUSH),
  refits,
  /** The questions beyond the values that are answered. */
  asked: v.optional(v.array(asked)),
});
export type Showing = v.InferOutput<typeof SHOWING>;

const CARD = v.picklist([
  "waterfall",
  "importance",
  "beeswarm",
  "dependence",
  "rows",
  "heatmap",
  "terms",
  "term",
  "loss",
  "confirm",
]);

const SHARE = v.variant("what", [
  v.object({ what: v.literal("svg"), card: v.string(), text: v.string() }),
  v.object({ what: v.literal("png"), card: v.string(), base64: v.string() }),
  v.object({ what: v.picklist(["csv", "parquet", "report", "explanation"]), showing: SHOWING }),
  /** Without a card, the code for all of them. */
  v.object({ what: v.literal("python"), showing: SHOWING, card: v.optional(CARD) }),
]);
export type Share = v.InferOutput<typeof SHARE>;

/** What to bring into sight. */
export interface Focus {
  readonly row?: number;
  readonly output?: number;
  readonly feature?: string;
}

export const TO_HOST = v.variant("kind", [
  v.object({ kind: v.literal("ready") }),
  v.object({ kind: v.literal("request"), id: position, request: VIEW_REQUEST }),
  v.object({ kind: v.literal("cancel"), id: position }),
  v.object({ kind: v.literal("action"), action: ACTION }),
  v.object({ kind: v.literal("share"), share: SHARE }),
]);
export type ToHost = v.InferOutput<typeof TO_HOST>;

/** What `--sheet`, `--no-header` and `--target` say on the command line. */
export const LAYOUT = v.object({
  header: v.boolean(),
  target: v.optional(v.string()),
  sheet: v.optional(v.string()),
});
export type Layout = v.InferOutput<typeof LAYOUT>;
const FILES = v.object({
  model: FILE,
  table: FILE,
  layout: LAYOUT,
  /** Each `name` is a variable in the kernel of the notebook at its `uri`. */
  areVariables: v.optional(v.boolean()),
  /** What has become of them, with whether the action `readAgain` would help. */
  notice: v.optional(v.object({ text: v.string(), offersReading: v.boolean() })),
});
export type Files = v.InferOutput<typeof FILES>;

/** A result as a notebook's output stores it. Only the views unpack `data`. */
export const STORED_SNAPSHOT = v.object({
  format: v.string(),
  names: v.object({ model: v.string(), table: v.string() }),
  /** The kernel's variables that held the model and the table. */
  variables: v.optional(v.object({ model: v.string(), table: v.string() })),
  data: v.string(),
});
export type StoredSnapshot = v.InferOutput<typeof STORED_SNAPSHOT>;

/** What a notebook's output says to the host. */
export const FROM_OUTPUT = v.object({ kind: v.literal("openInPanel"), snapshot: STORED_SNAPSHOT });
export type FromOutput = v.InferOutput<typeof FROM_OUTPUT>;

/** The part of a panel's saved state that the host needs to open it again. */
export const SAVED_PANEL = v.object({ files: FILES });
/** The same for a panel that shows a snapshot. */
export const SAVED_SNAPSHOT = v.object({ snapshot: STORED_SNAPSHOT });

export type ToView =
  /** Follows "ready" and any change of files or settings. All earlier answers are void. */
  | { kind: "open"; files: Files }
  /** Follows "ready" instead, for views that need nothing more from the host. */
  | { kind: "snapshot"; snapshot: StoredSnapshot; offersVariables: boolean }
  /** Follows either of those, or comes alone. */
  | { kind: "focus"; focus: Focus }
  | { kind: "progress"; id: number; fraction: number }
  | { kind: "answer"; id: number; answer: ViewAnswers[keyof ViewAnswers] }
  | { kind: "failed"; id: number; message: string };
