import { parseNumber } from "../../numbers.js";
import { damagedModel } from "../faults.js";
import type { OutputMeaning } from "../model.js";
import {
  CLASS_LOGITS,
  linked,
  logOdds,
  logOf,
  numbered,
  RANKING_SCORE,
  RAW_SCORE,
  TARGET_UNITS,
  type Units,
} from "../outputs.js";
import type { LightgbmSource } from "./source.js";

const LONGEST_OBJECTIVE = 1000;
const SQUARE_ROOT = linked("square root of target units", "target units", {
  kind: "signed-square",
});

/** @param settings What follows the name, such as "sigmoid:1" or "sqrt". */
function findUnits(name: string, settings: string[], file: string): Units | undefined {
  switch (name) {
    case "regression":
    case "regression_l1":
    case "huber":
    case "fair":
    case "quantile":
    case "mape":
      return settings.includes("sqrt") ? SQUARE_ROOT : TARGET_UNITS;
    case "poisson":
      return logOf("expected count");
    case "gamma":
    case "tweedie":
      return logOf("target units");
    case "binary":
    case "multiclassova": {
      const setting = settings.find((word) => word.startsWith("sigmoid:"));
      const slope = parseNumber(setting?.slice("sigmoid:".length) ?? "");
      if (!slope || slope < 0) throw damagedModel(file, "its objective has no sigmoid above 0");
      return logOdds(slope);
    }
    case "multiclass":
      return CLASS_LOGITS;
    case "cross_entropy":
    case "xentropy":
      return logOdds();
    case "cross_entropy_lambda":
    case "xentlambda":
      return linked("raw score", "intensity", { kind: "softplus" });
    case "lambdarank":
    case "rank_xendcg":
      return RANKING_SCORE;
    default:
      return undefined;
  }
}

export function readObjective({ file, objective: text = "", outputCount }: LightgbmSource): {
  name: string;
  meaning: OutputMeaning;
  warnings: string[];
} {
  const [name = "custom", ...settings] = text.slice(0, LONGEST_OBJECTIVE).match(/[^ ]+/g) ?? [];
  const units = findUnits(name, settings, file);

  let outputs = [name === "binary" ? "class 1" : "prediction"];
  if (!units || units === RANKING_SCORE) outputs = ["score"];
  if (outputCount > 1) outputs = numbered(units ? "class" : "output", outputCount);

  // The trees alone make the margin, so only the link is unknown.
  const objective = name === "custom" ? "a custom objective" : `the unknown objective "${name}"`;
  const warnings = units ? [] : [`The model has ${objective}, so predictions are raw scores.`];
  return { name, meaning: { ...(units ?? RAW_SCORE), outputs }, warnings };
}
