// What most requests have in common: a model, a table and options.
import * as v from "valibot";
import {
  IMPORTANCE_METHODS,
  INSTRUCTION_SETS,
  INTERACTION_INDICES,
  PRECISIONS,
} from "../questions/options.js";
import { model, path, position, table } from "./sources.js";

// Only types are checked here: each question judges the values, so a new method, index or order
// needs no change. An unknown name is refused, as ignoring it would answer a different question.
const common = {
  target: v.optional(v.string()),
  precision: v.optional(v.picklist(PRECISIONS)),
  threads: v.optional(v.number()),
  isa: v.optional(v.picklist(INSTRUCTION_SETS)),
  seed: v.optional(v.number()),
};
export const number = v.optional(v.number());
// Not a `v.record`, which would silently drop a group named "constructor" or "prototype".
const groups = v.custom<Record<string, string[]>>(
  (given) =>
    typeof given === "object" &&
    given !== null &&
    !Array.isArray(given) &&
    Object.values(given).every((features) => v.is(v.array(v.string()), features)),
  "Give an object with a list of features for each group's name",
);
export const question = {
  rows: v.optional(v.union([v.string(), v.array(v.number())])),
  method: v.optional(v.string()),
  index: v.optional(v.string()),
  weight: number,
  beta: v.optional(v.array(v.number())),
  removal: v.optional(v.string()),
  calls: number,
  tolerance: number,
  background: v.optional(table),
  groups: v.optional(groups),
  level: number,
};

export const refits = v.optional(v.array(model));
const word = v.optional(v.string());
const columns = v.optional(v.array(v.string()));

const outcome = v.optional(table);

export const ofExplain = {
  refits,
  tableMemory: number,
  top: number,
  order: number,
  radius: number,
  lipschitz: number,
  rival: v.optional(model),
  saveSpectrum: v.optional(path),
};

const ofPairs = { gamma: number, rowPairs: number };

export const ofImportance = {
  ...ofPairs,
  outcome,
  refits,
  sample: v.optional(v.union([v.number(), v.literal("auto")])),
  class: word,
  byRow: v.optional(v.boolean()),
  draws: number,
  features: columns,
  task: word,
  trees: number,
  leafRows: number,
  folds: number,
  measure: word,
  /** Any token. The engine's `refit` requests carry it. */
  learner: v.optional(v.union([v.number(), v.string()])),
};

export const ofConfirm = {
  ...v.pick(v.object({ ...common, ...question }), [
    "target",
    "threads",
    "seed",
    "rows",
    "method",
    "level",
  ]).entries,
  outcome,
  features: columns,
  pairs: v.optional(v.array(v.array(v.string()))),
  covariates: columns,
  top: number,
  class: word,
  task: word,
  correction: word,
};

export const ofRules = {
  ...v.omit(v.object(ofConfirm), ["pairs", "covariates", "correction"]).entries,
  sample: number,
  trees: number,
  draws: number,
};

export const ofDrift = {
  ...v.omit(v.object(common), ["precision"]).entries,
  ...v.pick(v.object(question), ["rows", "groups", "level"]).entries,
  ...ofPairs,
  features: columns,
  permutations: number,
};

export function about<Options extends v.ObjectEntries>(options: Options) {
  return { model, table, options: v.optional(v.strictObject({ ...common, ...options })) };
}

/** What a view takes instead. Its interventional game draws a background from the table itself. */
export const rules = {
  game: v.optional(v.picklist(["path-dependent", "interventional"])),
  index: v.optional(v.picklist(INTERACTION_INDICES)),
};

/** One of a panel's questions beyond the values. */
export const asked = v.object({
  question: v.picklist([
    ...IMPORTANCE_METHODS.filter((method) => method !== "mean-abs"),
    "loss",
    "confirm",
  ]),
  outcome: word,
  label: word,
  output: v.optional(position),
  row: v.optional(position),
  covariates: columns,
});

/** Text to read in place of a row's cells, by the feature's position. */
export const edits = v.array(v.strictObject({ feature: position, text: v.string() }));

/** Answers with the same revision were computed from the same versions of the files. */
export type Revised<View> = View & { readonly revision: string };
