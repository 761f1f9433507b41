// The file of a rule model. docs/rules.md describes it.
import * as v from "valibot";
import { copyOf, rejectingMissing } from "../derived.js";
import { damagedModel, unsupportedModel } from "../faults.js";
import type { ModelFormat } from "../format.js";
import type { Model } from "../model.js";
import { noTrees } from "../scorer.js";
import { MOST_CONDITIONS, type Posterior, RULE_METHODS, type RuleSet } from "./rule-set.js";

const FAMILY = "shaplens-rules/";
const FORMAT = `${FAMILY}1`;
const MOST_DRAWS = 100_000;

const position = v.pipe(v.number(), v.integer(), v.minValue(0));
// The JSON reader gives a very large integer as text, and a long list of numbers as a typed array.
const long = v.pipe(v.string(), v.regex(/^-?\d+$/), v.transform(Number));
const finite = v.pipe(v.union([v.number(), long]), v.minValue(-1e300), v.maxValue(1e300));
const plain = (list: unknown) =>
  ArrayBuffer.isView(list) ? Array.from(list as Float64Array) : list;
const numbers = v.pipe(v.unknown(), v.transform(plain), v.array(finite));
const positions = v.pipe(v.unknown(), v.transform(plain), v.array(position));
const words = v.array(v.string());
const codes = v.optional(positions);

const CONDITION = v.object({
  feature: position,
  above: v.optional(finite),
  atMost: v.optional(finite),
  among: codes,
  except: codes,
  missing: v.boolean(),
});

const DOCUMENT = v.object({
  method: v.picklist(RULE_METHODS),
  target: v.string(),
  rowCount: position,
  features: v.pipe(
    v.array(v.object({ name: v.string(), labels: v.optional(words) })),
    v.nonEmpty(),
  ),
  hasFeatureNames: v.boolean(),
  incomplete: positions,
  outputs: v.pipe(words, v.nonEmpty()),
  scale: v.string(),
  isLogistic: v.boolean(),
  warnings: words,
  intercept: numbers,
  lines: v.array(
    v.object({
      feature: position,
      low: finite,
      high: finite,
      mean: finite,
      spread: finite,
      slope: finite,
    }),
  ),
  rules: v.array(
    v.object({
      conditions: v.pipe(v.array(CONDITION), v.nonEmpty(), v.maxLength(MOST_CONDITIONS)),
      shares: v.array(v.pipe(v.number(), v.minValue(0), v.maxValue(1))),
      effect: numbers,
      frequency: v.optional(finite),
      weight: v.optional(finite),
      inside: v.optional(numbers),
      outside: v.optional(numbers),
    }),
  ),
  posterior: v.optional(
    v.object({
      count: v.pipe(position, v.minValue(2), v.maxValue(MOST_DRAWS)),
      start: v.string(),
      draw: v.string(),
      value: v.string(),
    }),
  ),
});

/** All that a file holds. */
export interface FittedRules
  extends Omit<RuleSet, "kind">,
    Pick<Model, "hasFeatureNames" | "outputs" | "scale" | "intercept" | "warnings"> {
  /** Whether predictions are the logistic of margins. */
  readonly isLogistic: boolean;
  readonly features: readonly { readonly name: string; readonly labels?: readonly string[] }[];
}

export function ruleModel(fitted: FittedRules, file: string): Model {
  const { features, hasFeatureNames, outputs, scale, isLogistic, intercept, warnings, ...set } =
    fitted;
  const incomplete = new Set(set.incomplete);
  return {
    origin: {
      file,
      library: "ShapLens",
      encoding: "JSON",
      objective: `fitted to ${set.target}`,
      algorithm: set.method === "sirus" ? "SIRUS rules" : "RuleSHAP rules",
    },
    features: features.map(({ name, labels }, at) =>
      labels
        ? {
            name,
            kind: "categorical",
            labels,
            ...(!incomplete.has(at) && { rejectedBy: "this model" }),
          }
        : { name, kind: "numeric" },
    ),
    ...{ hasFeatureNames, outputs, scale, intercept, warnings },
    unseenLabels: "missing",
    predictionScale: isLogistic ? "probability" : scale,
    link: isLogistic ? { kind: "logistic", slope: 1 } : { kind: "identity" },
    forest: noTrees(file, features.length, outputs.length),
    scorer: { kind: "rules", ...set },
    derived: features.map((_, at) =>
      incomplete.has(at)
        ? copyOf(at)
        : rejectingMissing(copyOf(at), "this model, which was fitted without any,"),
    ),
  };
}

const packed = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  Buffer.from(buffer, byteOffset, byteLength).toString("base64");

/** JSON, with a line for each rule. */
export function rulesFile({ rules, posterior, ...about }: FittedRules): Uint8Array {
  const draws = posterior && {
    count: posterior.count,
    start: packed(posterior.start),
    draw: packed(posterior.draw),
    value: packed(posterior.value),
  };
  const fields = Object.entries({ format: FORMAT, ...about }).map(
    ([name, value]) => `"${name}": ${JSON.stringify(value)}`,
  );
  fields.push(`"rules": [${rules.map((rule) => `\n    ${JSON.stringify(rule)}`).join(",")}\n  ]`);
  if (draws) fields.push(`"posterior": ${JSON.stringify(draws)}`);
  return new TextEncoder().encode(`{\n  ${fields.join(",\n  ")}\n}\n`);
}

function unpacked(text: string): ArrayBuffer {
  const bytes = Buffer.from(text, "base64");
  return Uint8Array.from(bytes.subarray(0, bytes.length - (bytes.length % 4))).buffer;
}

/** The draws' means must be the coefficients, or an edit of those would leave stale bands. */
function holdsDraws(
  { count, start, draw, value }: Posterior,
  { lines, rules }: FittedRules,
): boolean {
  const means = [...lines.map(({ slope }) => slope), ...rules.map(({ effect }) => effect[0])];
  if (
    start.length !== means.length + 1 ||
    start[0] !== 0 ||
    start.at(-1) !== draw.length ||
    value.length !== draw.length
  )
    return false;
  return means.every((mean, term) => {
    let [sum, size, last] = [0, 0, -1];
    if (start[term + 1] < start[term] || start[term + 1] > draw.length) return false;
    for (let at = start[term]; at < start[term + 1]; at++) {
      if (!(draw[at] > last && draw[at] < count)) return false;
      last = draw[at];
      sum += value[at];
      size += Math.abs(value[at]);
    }
    return Number.isFinite(size) && Math.abs(sum - count * mean) <= 1e-9 * size;
  });
}

function faultOf(fitted: FittedRules): string | undefined {
  const { features, outputs, intercept, lines, rules, posterior } = fitted;
  if (intercept.length !== outputs.length) return "its intercept does not fit its outputs";
  if (outputs.length > 1 && (lines.length > 0 || posterior))
    return "it has lines or draws for several outputs";
  if (lines.some(({ feature, low, high }) => feature >= features.length || low > high))
    return "a line is out of range";
  const wrong = rules.findIndex(
    ({ conditions, shares, effect, inside = effect, outside = effect }) =>
      conditions.some(
        ({ feature }, at) =>
          feature >= features.length || feature <= (conditions[at - 1]?.feature ?? -1),
      ) ||
      shares.length !== 2 ** conditions.length ||
      shares[0] !== 1 ||
      [effect, inside, outside].some(({ length }) => length !== outputs.length),
  );
  if (wrong >= 0) return `rule ${wrong} does not fit its features or its outputs`;
  return posterior && !holdsDraws(posterior, fitted)
    ? "its draws do not fit its coefficients"
    : undefined;
}

const formatOf = (document: unknown) => String((document as { format?: unknown } | null)?.format);

export const RULES: ModelFormat = {
  document: {
    head: /"format"\s*:\s*"shaplens-rules\//,
    recognises: (document) => formatOf(document).startsWith(FAMILY),
    read(document, file) {
      if (formatOf(document) !== FORMAT)
        throw unsupportedModel(
          file,
          "a rule model from a later release of ShapLens",
          "Update ShapLens.",
        );
      const { success, output, issues } = v.safeParse(DOCUMENT, document, { abortEarly: true });
      if (!success) throw damagedModel(file, `its ${v.getDotPath(issues[0])} is missing or wrong`);
      const draws = output.posterior;
      const posterior = draws && {
        count: draws.count,
        start: new Int32Array(unpacked(draws.start)),
        draw: new Int32Array(unpacked(draws.draw)),
        value: new Float32Array(unpacked(draws.value)),
      };
      const fitted = { ...output, posterior };
      const fault = faultOf(fitted);
      if (fault) throw damagedModel(file, fault);
      return ruleModel(fitted, file);
    },
  },
};
