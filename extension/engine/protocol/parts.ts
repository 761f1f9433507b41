// The summaries that clients carry from one engine to another.
import * as v from "valibot";
import { count, position } from "./sources.js";

const numbers = v.instance(Float64Array);
const flags = v.array(v.boolean());
const texts = v.array(v.string());

const finding = v.strictObject({
  feature: position,
  labelled: v.boolean(),
  evidence: v.optional(v.strictObject({ fits: flags, differ: v.array(flags) })),
});

const oddities = v.strictObject({
  feature: position,
  place: v.string(),
  negativeCodes: position,
  hasEmptyCells: v.boolean(),
  unseenRows: position,
  fate: v.string(),
  labels: texts,
  hasMoreLabels: v.boolean(),
  cells: texts,
});

export const summary = v.strictObject({
  rowCount: count,
  findings: v.optional(v.array(finding)),
  sums: v.optional(numbers),
  cells: v.optional(v.strictObject({ oddities: v.array(oddities), warnings: texts })),
  importance: v.optional(v.strictObject({ moments: numbers, seconds: v.number() })),
});
