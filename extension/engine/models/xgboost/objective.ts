import { parseNumber } from "../../numbers.js";
import { unsupportedModel } from "../faults.js";
import type { Fields } from "../fields.js";
import type { OutputMeaning } from "../model.js";
import {
  CLASS_LOGITS,
  linked,
  logOdds,
  logOf,
  numbered,
  RANKING_SCORE,
  TARGET_UNITS,
  type Units,
  unlinked,
} from "../outputs.js";

export type Version = readonly number[];

export function isAtLeast(version: Version, wanted: Version): boolean {
  const differs = wanted.findIndex((part, i) => part !== version[i]);
  return differs < 0 || version[differs] > wanted[differs];
}

interface Objective {
  readonly units: Units;
  /** Turns `base_score` into margins. Default: unchanged. */
  readonly toMargin?: (score: number, output: number, scores: number[]) => number;
  /** The name of a lone output. Default: "prediction". */
  readonly output?: string;
}

const { fround } = Math;
/** XGBoost's `kRtEps`. */
const EPSILON = fround(1e-6);

/** In float32 as XGBoost does it: near 1 the rounding of the quotient shows in the margin. */
function logit(probability: number): number {
  return -Math.log(fround(fround(1 / probability) - 1));
}

function boundedLogit(probability: number): number {
  if (probability < 0 || probability > 1) return Number.NaN;
  return logit(Math.min(Math.max(probability, EPSILON), fround(1 - EPSILON)));
}

function expectileGap(score: number, output: number, scores: number[]): number {
  if (output === 0) return score;
  const gap = Math.max(fround(fround(score - scores[output - 1]) - EPSILON), EPSILON);
  return gap + Math.log(-Math.expm1(-gap));
}

function findObjective(name: string, version: Version, outputs: number): Objective | undefined {
  const toLogOdds = isAtLeast(version, [3, 2]) ? boundedLogit : logit;
  switch (name) {
    case "reg:squarederror":
    case "reg:linear":
    case "reg:squaredlogerror":
    case "reg:pseudohubererror":
    case "reg:absoluteerror":
      return { units: TARGET_UNITS };
    case "reg:quantileerror":
      return outputs > 1 && isAtLeast(version, [3, 4])
        ? { units: { ...TARGET_UNITS, link: { kind: "sort" } } }
        : { units: TARGET_UNITS };
    case "reg:expectileerror": {
      if (outputs === 1) return { units: TARGET_UNITS };
      const link = { kind: "cumulative-softplus", minimumGap: EPSILON } as const;
      return { units: linked("raw score", "target units", link), toMargin: expectileGap };
    }
    case "reg:logistic":
      return { units: logOdds(), toMargin: toLogOdds };
    case "binary:logistic":
      return { units: logOdds(), toMargin: toLogOdds, output: "class 1" };
    case "binary:logitraw": {
      // A binary file has no third number, so its 1.3 is taken for a later one than 1.3.0.
      const toMargin = isAtLeast([...version, 1], [1, 3, 1]) ? undefined : logit;
      return { units: unlinked("log-odds"), toMargin, output: "class 1" };
    }
    case "binary:hinge":
      return { units: linked("raw score", "class", { kind: "step" }), output: "class 1" };
    case "multi:softmax":
    case "multi:softprob":
      return { units: CLASS_LOGITS };
    case "count:poisson":
      return { units: logOf("expected count"), toMargin: Math.log };
    case "reg:gamma":
    case "reg:tweedie":
      return { units: logOf("target units"), toMargin: Math.log };
    case "survival:cox":
      return { units: logOf("hazard ratio"), toMargin: Math.log, output: "hazard" };
    case "survival:aft":
      return { units: logOf("survival time"), toMargin: Math.log, output: "survival time" };
    case "rank:pairwise":
    case "rank:ndcg":
    case "rank:map":
      return { units: RANKING_SCORE, output: "score" };
    default:
      return undefined;
  }
}

/** Reads "5E-1" as well as "[5E-1,2E0]". */
function parseList(text: string): number[] {
  const items = text.replace(/^\s*[[(]|,?\s*[\])]\s*$/g, "").split(",");
  return items.map((item) => parseNumber(item.trim()) ?? Number.NaN);
}

function nameOutputs(learner: Fields, outputCount: number, loneName = "prediction"): string[] {
  for (const kind of ["quantile", "expectile"]) {
    const parameters = learner.object("objective").optionalObject(`${kind}_loss_param`);
    const levels = parameters ? parseList(parameters.string(`${kind}_alpha`)) : [];
    if (levels.length === outputCount) {
      return levels.map((level) => `${kind} ${Number(level.toPrecision(6))}`);
    }
  }
  if (outputCount === 1) return [loneName];
  const hasClasses = learner.object("learner_model_param").count("num_class", 0) > 1;
  return numbered(hasClasses ? "class" : "target", outputCount);
}

export function readObjective(
  learner: Fields,
  version: Version,
  outputCount: number,
): { name: string; meaning: OutputMeaning; intercept: number[]; warnings: string[] } {
  const name = learner.object("objective").string("name");
  const objective = findObjective(name, version, outputCount);
  if (!objective) {
    throw unsupportedModel(
      learner.file,
      `an XGBoost model with the objective "${name}"`,
      "Its base score cannot be read without knowing the objective. Train with one of those " +
        "listed in docs/formats.md.",
    );
  }

  const parameters = learner.object("learner_model_param");
  const stored = parseList(parameters.string("base_score")).map(fround);
  const scores = stored.length === 1 ? Array<number>(outputCount).fill(stored[0]) : stored;
  if (scores.length !== outputCount) {
    throw parameters.fault("base_score", `has ${scores.length} values for ${outputCount} outputs`);
  }
  // Before 1.0, the margin itself was stored.
  const toMargin = version[0] < 1 ? undefined : objective.toMargin;
  const intercept = scores.map(toMargin ?? ((score) => score)).map(fround);
  if (!intercept.every(Number.isFinite)) {
    const text = parameters.string("base_score");
    throw parameters.fault("base_score", `is "${text}", which gives ${name} no finite margin`);
  }

  const outputs = nameOutputs(learner, outputCount, objective.output);
  const { link } = objective.units;
  const warnings: string[] = [];
  if (name === "binary:logitraw" && version.join(".") === "1.3") {
    warnings.push(
      `The base score is read as XGBoost 1.3.1 and later read it. If ${learner.file} comes from ` +
        "1.3.0, which its format cannot tell, margins and the base value are off by a constant.",
    );
  }
  if (link.kind === "sort") {
    warnings.push(
      "XGBoost sorts each row's predicted quantiles. Values add up to the margins before " +
        "sorting, which differ from the predictions where quantiles cross.",
    );
  }
  if (link.kind === "cumulative-softplus") {
    warnings.push(
      `Values of ${outputs[0]} are in target units. Those of each later expectile explain its ` +
        "gap to the one before, on an inverse-softplus scale.",
    );
  }
  return { name, meaning: { ...objective.units, outputs }, intercept, warnings };
}
