// Requests behind exports, reports and saved explanations.
import * as v from "valibot";
import type { SavedExplanation } from "../views/stored.js";
import { about, number, refits, rules } from "./about.js";
import { type Share, STORED_SNAPSHOT } from "./panel.js";
import { count, path, position } from "./sources.js";

/** Where to write, and the files that must not be written over. */
const destination = { path, inputs: v.array(v.string()) };
const page = {
  ...destination,
  format: v.picklist(["html", "shaplens"]),
  /** What is in sight. */
  focus: v.optional(
    v.strictObject({
      row: v.optional(position),
      output: v.optional(position),
      feature: v.optional(v.string()),
    }),
  ),
};

export const SHARE_PARAMS = {
  "share/bytes": v.strictObject({ ...destination, content: v.instance(Uint8Array) }),
  "share/values": v.strictObject({
    ...about(rules),
    ...destination,
    format: v.picklist(["csv", "parquet"]),
  }),
  "share/page": v.strictObject({
    ...about({ ...rules, refits, order: number }),
    ...page,
    /** To be shown with the engine's own. */
    warnings: v.optional(v.array(v.string())),
  }),
  "share/stored": v.strictObject({ ...page, snapshot: STORED_SNAPSHOT }),
  /** With `content`, `path` is only what messages call it. */
  "share/open": v.strictObject({ path, content: v.optional(v.instance(Uint8Array)) }),
  "share/python": v.strictObject({
    ...about({ refits }),
    rowLimit: count,
    /** As a panel sent it, which the host has checked. */
    view: v.custom<Extract<Share, { what: "python" }>>((given) =>
      v.is(v.object({ showing: v.object({}) }), given),
    ),
    /** The folder that the code will be run in. Files inside it are named from there. */
    folder: v.optional(path),
    /** The kernel's variables that the model and the table were copied from. */
    variables: v.optional(v.strictObject({ model: v.string(), table: v.string() })),
    /** False where a variable's columns were matched by position. */
    header: v.optional(v.boolean()),
  }),
};

export interface ShareResults {
  "share/bytes": null;
  "share/values": null;
  "share/page": null;
  "share/stored": null;
  "share/open": SavedExplanation;
  "share/python": string;
}
