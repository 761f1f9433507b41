// Requests behind hovers and tints.
import * as v from "valibot";
import type { CellCard, HoverCard, Tint } from "../hovers/data.js";
import { about } from "./about.js";
import { count, model, position } from "./sources.js";

/** A table's text as an editor has it, which `document/sync` has brought to this version. */
const document = v.strictObject({
  key: v.string(),
  version: position,
  /** What messages call it. */
  name: v.string(),
  header: v.boolean(),
});
export type DocumentSource = v.InferOutput<typeof document>;

const change = v.strictObject({
  /** The version that is changed. Without it, `text` is the whole document. */
  since: v.optional(position),
  /** How many lines at the start and at the end stay as they are. */
  keptFirst: position,
  keptLast: position,
  /** What now lies between them: one line or more. */
  text: v.string(),
});
export type Change = v.InferOutput<typeof change>;

const { table, options } = about({});
const theme = v.picklist(["light", "dark"]);
export type Theme = v.InferOutput<typeof theme>;

export const HOVER_PARAMS = {
  "document/sync": v.strictObject({
    key: v.string(),
    version: position,
    change: v.optional(change),
  }),
  "document/close": v.strictObject({ key: v.string() }),
  "hover/cell": v.strictObject({
    model,
    document,
    options,
    theme,
    rowLimit: count,
    line: position,
    character: position,
  }),
  "hover/tint": v.strictObject({
    model,
    document,
    options,
    rowLimit: count,
    /** The first and the last line of each stretch that is in sight. */
    lines: v.array(v.tuple([position, position])),
  }),
  "hover/model": v.strictObject({
    model,
    table: v.optional(table),
    options,
    theme,
    rowLimit: count,
  }),
  "hover/feature": v.strictObject({
    model,
    table: v.optional(table),
    options,
    theme,
    rowLimit: count,
    feature: v.string(),
  }),
  "hover/row": v.strictObject({
    model,
    table,
    options,
    theme,
    /** A negative one counts from the end, as in Python. */
    row: v.pipe(v.number(), v.integer()),
    /** The code has picked columns, so their places in the table say nothing. */
    needsNames: v.optional(v.boolean()),
  }),
};

/** Null: there is nothing to say there, or the document is no longer at that version. */
export interface HoverResults {
  /** False if the engine lacks the text, which must then be sent whole. */
  "document/sync": boolean;
  "document/close": null;
  "hover/cell": CellCard | null;
  "hover/tint": Tint | null;
  "hover/model": HoverCard;
  "hover/feature": HoverCard | null;
  "hover/row": HoverCard | null;
}
