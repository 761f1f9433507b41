// What a loss says about the scale on which an estimator adds up.
import { unsupportedModel } from "../faults.js";
import type { OutputMeaning } from "../model.js";
import { CLASS_LOGITS, logOdds, logOf, TARGET_UNITS, type Units } from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import { classLabels, classOutputs, isClassifier } from "./fitted.js";

const IN_TARGET_UNITS = [
  "squared_error",
  "absolute_error",
  "huber",
  "quantile",
  "ls",
  "lad",
  "least_squares",
  "least_absolute_deviation",
];
const CROSS_ENTROPY = [
  "log_loss",
  "deviance",
  "auto",
  "binary_crossentropy",
  "categorical_crossentropy",
];

export interface Loss extends OutputMeaning {
  readonly objective: string;
}

/** Of gradient boosting, by histograms or not. */
export function readLoss(object: Pickled): Loss {
  const loss = object.get("loss");
  const objective = loss.isScalar ? loss.string() : loss.className;
  const outputs = isClassifier(object)
    ? classOutputs(classLabels(object.get("classes_")))
    : ["prediction"];
  let units: Units | undefined;
  if (!loss.isScalar) units = unitsOfLossObject(loss, isClassifier(object));
  else if (!isClassifier(object)) units = unitsOfRegression(objective);
  else if (objective === "exponential") units = logOdds(2);
  else if (CROSS_ENTROPY.includes(objective)) units = outputs.length > 1 ? CLASS_LOGITS : logOdds();
  if (units) return { objective, outputs, ...units };
  throw unsupportedModel(
    object.file,
    `a ${object.className} with the loss "${objective.slice(0, 60)}"`,
    "Train with one of scikit-learn's own losses.",
  );
}

function unitsOfRegression(loss: string): Units | undefined {
  if (loss === "poisson") return logOf("expected count");
  if (loss === "gamma") return logOf("target units");
  return IN_TARGET_UNITS.includes(loss) ? TARGET_UNITS : undefined;
}

function unitsOfLossObject(loss: Pickled, isForClasses: boolean): Units | undefined {
  if (!loss.isFrom("sklearn")) return undefined;
  if (!isForClasses) return unitsOfLink(loss.get("link"), loss.className);
  if (loss.className === "HalfBinomialLoss") return logOdds();
  if (loss.className === "ExponentialLoss") return logOdds(2);
  return loss.className === "HalfMultinomialLoss" ? CLASS_LOGITS : undefined;
}

/** @param owner The name of the loss or the estimator. */
export function unitsOfLink(link: Pickled, owner: string): Units | undefined {
  if (link.isA("sklearn", "IdentityLink")) return TARGET_UNITS;
  if (!link.isA("sklearn", "LogLink")) return undefined;
  return unitsOfRegression(owner.includes("Poisson") ? "poisson" : "gamma");
}
