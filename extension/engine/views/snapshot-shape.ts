// Whether a snapshot's parts fit each other. Views would draw a short array as missing values.
import * as v from "valibot";
import { CORRECTIONS, INDICES, TAIL_METHODS } from "../questions/options.js";
import { type Drift, GAMES } from "../questions/results.js";
import type { Explained, Snapshot } from "./data.js";

const whole = v.pipe(v.number(), v.integer(), v.minValue(0));
const names = v.array(v.string());
const numbers = v.array(v.number());
const twoCounts = v.strictTuple([whole, whole]);
const floats = v.instance(Float64Array);
const integers = v.instance(Int32Array);

const source = v.picklist(["rows", "background", "sampling", "refit", "population", "posterior"]);
const band = v.optional(v.object({ level: v.number(), source }));

// Unknown fields pass, so that adding one needs no new version.
const summary = {
  method: v.object({
    exact: v.boolean(),
    additive: v.boolean(),
    game: v.picklist(GAMES),
    index: v.picklist([...INDICES, "sub-sage", "leave-one-out", "lime"]),
    threads: whole,
  }),
  sample: v.object({ count: whole, of: whole, seed: whole }),
  band,
};
const ranks = v.array(v.object({ name: v.string(), feature: whole, value: v.number() }));
const termsOfOutput = v.object({
  strongest: v.array(v.object({ features: names, value: v.number() })),
  matrix: v.optional(
    v.pipe(
      v.object({ names, cells: v.array(v.array(v.nullable(v.number()))) }),
      v.check(({ names, cells }) => [cells, ...cells].every((one) => one.length === names.length)),
    ),
  ),
});

const bound = v.optional(v.number());
const effect = {
  text: v.string(),
  features: names,
  effect: numbers,
  strength: v.number(),
  halfWidth: bound,
};
const condition = v.object({
  feature: whole,
  above: bound,
  atMost: bound,
  among: v.optional(numbers),
  except: v.optional(numbers),
  missing: v.boolean(),
});
const ruleList = v.object({
  target: v.string(),
  rowCount: whole,
  ruleCount: whole,
  intercept: numbers,
  rules: v.array(v.object({ ...effect, support: v.number(), conditions: v.array(condition) })),
  lines: v.array(v.object(effect)),
  band,
});

const SNAPSHOT = v.object({
  heading: v.object({
    origin: v.object({ library: v.string(), algorithm: v.string(), objective: v.string() }),
    outputs: names,
    scale: v.string(),
    predictionScale: v.string(),
    warnings: names,
    treeCount: whole,
    ruleList: v.optional(ruleList),
    featureCount: whole,
    rowCount: whole,
  }),
  explained: v.optional(
    v.object({
      ...summary,
      features: v.array(v.object({ name: v.string() })),
      featureCount: whole,
      rows: integers,
      remarks: v.optional(v.array(names)),
      base: v.array(v.number()),
      basePrediction: floats,
      arrays: v.object({
        inputs: floats,
        featureSeries: integers,
        values: floats,
        margin: floats,
        prediction: floats,
        halfWidth: v.optional(floats),
        leftOut: v.optional(floats),
      }),
    }),
  ),
  ranking: v.optional(
    v.object({
      ...summary,
      featureCount: whole,
      byOutput: v.array(ranks),
      overall: v.optional(ranks),
    }),
  ),
  terms: v.optional(v.object({ ...summary, order: whole, byOutput: v.array(termsOfOutput) })),
  losses: v.optional(
    v.object({
      scale: v.string(),
      band,
      rowCount: whole,
      worst: v.pipe(
        v.array(
          v.object({
            row: whole,
            base: v.number(),
            loss: v.number(),
            contributions: v.array(v.object({ feature: v.string(), value: v.number() })),
          }),
        ),
        v.nonEmpty(),
      ),
    }),
  ),
  confirmation: v.optional(
    v.object({
      method: v.object({ name: v.picklist([...TAIL_METHODS, "t"]) }),
      correction: v.picklist(CORRECTIONS),
      level: v.number(),
      covariates: names,
      tests: v.array(v.object({ features: names, confirmed: v.boolean() })),
    }),
  ),
  drift: v.optional(
    v.object({
      method: summary.method,
      features: names,
      tables: v.strictTuple([v.string(), v.string()]),
      rowCounts: twoCounts,
      testedRows: twoCounts,
      values: numbers,
      band: v.optional(v.object({ level: v.number(), source, low: numbers, high: numbers })),
      ranking: v.optional(
        v.object({ verified: whole, tied: names, tiesPrevious: v.array(v.boolean()) }),
      ),
      ...v.entriesFromList(["total", "gamma", "pValue", "permutations", "level"], v.number()),
      drifted: v.boolean(),
      distributions: v.array(
        v.object({
          feature: v.string(),
          edges: v.optional(numbers),
          labels: v.optional(names),
          otherLabels: v.optional(whole),
          shares: v.strictTuple([numbers, numbers]),
          missing: v.strictTuple([v.number(), v.number()]),
          medians: v.optional(v.pipe(v.array(v.nullable(v.number())), v.length(2))),
        }),
      ),
    }),
  ),
  output: whole,
  top: v.optional(whole),
});

function arraysFit({ features, rows, base, basePrediction, arrays }: Explained): boolean {
  const { inputs, featureSeries, values, margin, prediction } = arrays;
  const { halfWidth = values, leftOut = margin } = arrays;
  return (
    rows.length > 0 &&
    basePrediction.length === base.length &&
    inputs.length === features.length * rows.length &&
    featureSeries.length === base.length * features.length &&
    featureSeries.every((series) => (series + 1) * rows.length <= values.length) &&
    halfWidth.length === values.length &&
    [margin, prediction, leftOut].every(({ length }) => length === base.length * rows.length)
  );
}

function driftFits({ features, values, band, distributions }: Drift): boolean {
  const byFeature = [values, band?.low ?? values, band?.high ?? values];
  return (
    byFeature.every(({ length }) => length === features.length) &&
    distributions.every(({ edges, labels = [], otherLabels, shares }) => {
      const count = edges ? edges.length - 1 : labels.length + (otherLabels ? 1 : 0);
      return shares.every(({ length }) => length === count);
    })
  );
}

export function isWellFormed(snapshot: Snapshot): boolean {
  if (!v.safeParse(SNAPSHOT, snapshot, { abortEarly: true }).success) return false;
  const { heading, explained, ranking, terms, confirmation, drift } = snapshot;
  const { intercept, rules = [], lines = [] } = heading.ruleList ?? {};
  const ofRules = [
    intercept,
    ...[...rules, ...lines].map(({ effect }) => effect),
    ...rules.flatMap(({ inside, outside }) => [inside, outside]),
  ];
  const byOutput = [explained?.base, ranking?.byOutput, terms?.byOutput, ...ofRules].filter(
    (part) => !!part,
  );
  return (
    (byOutput.length > 0 || confirmation !== undefined || drift !== undefined) &&
    (!drift || driftFits(drift)) &&
    byOutput.every(({ length }) => length === heading.outputs.length) &&
    (!explained || arraysFit(explained))
  );
}
