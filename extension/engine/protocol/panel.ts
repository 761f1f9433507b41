// Everything that the views and the program around them say to each other.
import * as v from "valibot";
import type { Heatmaps, Overview, Subject, Waterfalls } from "../views/data.js";

const position = v.pipe(v.number(), v.integer(), v.minValue(0));

const VIEW_REQUEST = v.variant("view", [
  v.object({ view: v.literal("subject") }),
  v.object({ view: v.literal("waterfall"), row: position }),
  v.object({ view: v.literal("overview") }),
  v.object({ view: v.literal("heatmap"), axes: v.array(v.array(position)) }),
]);
export type ViewRequest = v.InferOutput<typeof VIEW_REQUEST>;

export interface ViewAnswers {
  subject: Subject;
  waterfall: Waterfalls;
  overview: Overview;
  heatmap: Heatmaps;
}

const ACTION = v.picklist(["chooseTable", "chooseLayout", "showLog", "openSettings"]);
export type Action = v.InferOutput<typeof ACTION>;

export const TO_HOST = v.variant("kind", [
  v.object({ kind: v.literal("ready") }),
  v.object({ kind: v.literal("request"), id: position, request: VIEW_REQUEST }),
  v.object({ kind: v.literal("cancel"), id: position }),
  v.object({ kind: v.literal("action"), action: ACTION }),
]);
export type ToHost = v.InferOutput<typeof TO_HOST>;

const FILE = v.object({ uri: v.string(), name: v.string() });
/** What `--sheet`, `--no-header` and `--target` say on the command line. */
const LAYOUT = v.object({
  header: v.boolean(),
  target: v.optional(v.string()),
  sheet: v.optional(v.string()),
});
export type Layout = v.InferOutput<typeof LAYOUT>;
const FILES = v.object({ model: FILE, table: FILE, layout: LAYOUT });
export type Files = v.InferOutput<typeof FILES>;

/** The part of a panel's saved state that the host needs to open it again. */
export const SAVED_PANEL = v.object({ files: FILES });

export type ToView =
  /** Follows "ready" and any change of files or settings. All earlier answers are void. */
  | { kind: "open"; files: Files }
  | { kind: "progress"; id: number; fraction: number }
  | { kind: "answer"; id: number; answer: ViewAnswers[keyof ViewAnswers] }
  | { kind: "failed"; id: number; message: string };
