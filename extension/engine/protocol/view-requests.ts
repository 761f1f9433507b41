// Requests for what a panel draws.
import * as v from "valibot";
import type {
  Explained,
  Found,
  Heatmaps,
  Overview,
  RowsPart,
  Subject,
  Terms,
  Waterfalls,
} from "../views/data.js";
import { about, asked, edits, number, type Revised, refits, rules } from "./about.js";
import { count, position } from "./sources.js";

export const VIEW_PARAMS = {
  "view/subject": v.strictObject(about(rules)),
  "view/row": v.strictObject({
    ...about({ ...rules, refits }),
    row: position,
    edits: v.optional(edits),
  }),
  "view/rows": v.strictObject({
    ...about({ ...rules, refits }),
    rowLimit: count,
    /** How many rows the earlier parts had, and the last one's `summary`. */
    from: position,
    soFar: v.optional(v.custom<Float64Array>((given) => given instanceof Float64Array)),
  }),
  "view/terms": v.strictObject({ ...about({ ...rules, order: number }), rowLimit: count }),
  "view/found": v.strictObject({ ...about({ refits }), asked }),
  "view/waterfall": v.strictObject({ ...about({}), row: position }),
  "view/overview": v.strictObject({ ...about({}), rowLimit: count }),
  "view/heatmap": v.strictObject({
    ...about({}),
    rowLimit: count,
    /** For each output, the features to put on the axes. */
    axes: v.array(v.array(position)),
  }),
};

export interface ViewResults {
  "view/subject": Revised<Subject>;
  "view/row": Revised<Explained>;
  "view/rows": Revised<RowsPart & { summary: Float64Array }>;
  "view/terms": Revised<Terms>;
  "view/found": Revised<Found>;
  "view/waterfall": Revised<Waterfalls>;
  "view/overview": Revised<Overview>;
  "view/heatmap": Revised<Heatmaps>;
}
