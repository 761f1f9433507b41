// onnxruntime's two scores for two classes, on which the specification is silent.
import type { Ensemble } from "./ensemble.js";
import { alwaysWeighs } from "./leaves.js";
import { reversedClasses } from "./misconverted.js";
import { marginOf, scaled } from "./scores.js";
import type { Step } from "./step.js";
import { transformed, transformOf, warnOfIgnoredTransform } from "./transforms.js";
import type { Margin, Predictor, Score } from "./values.js";

const NO_RULE = "ONNX does not define its scores. Explain the model's own file instead.";

/**
 * A lone margin is the second class's.
 * @param isShare The first class gets the rest of 1, and not the opposite.
 */
export function withSecondClass(step: Step, margin: Margin, isShare: boolean): Score[] {
  const transform = transformOf(step);
  if (transform === "PROBIT") {
    throw step.operator.refusal("that applies PROBIT to one score for two classes", NO_RULE);
  }
  const link = transform === "LOGISTIC" ? "logistic" : "identity";
  if (link === "identity") warnOfIgnoredTransform(step);
  return [
    { link, margin: scaled(margin, -1, Number(isShare && link === "identity")) },
    { link, margin },
  ];
}

export function binaryTreeScores(
  step: Step,
  predictor: Predictor,
  ensemble: Ensemble,
  base: Float64Array,
): Score[] {
  const { operator, findings } = step;
  const { target, value } = ensemble.weights;
  if (base.length > 2) throw operator.fault(`has ${base.length} base values for 2 classes`);
  const [hasFirst, hasSecond] = [target.includes(0), target.includes(1)];
  if (base.length === 2 && !(hasFirst && hasSecond)) {
    throw operator.refusal("that has weights for one class and base values for two", NO_RULE);
  }
  const first = marginOf(predictor, 0, hasFirst ? (base[0] ?? 0) : 0);
  if (!hasSecond) {
    const isShare = value.every((weight) => weight >= 0);
    if (isShare && transformOf(step) === "LOGISTIC") {
      findings.warnings.add(
        `${operator.file} has no negative leaf. Older releases of onnxruntime, such as 1.16, then ` +
          "skip LOGISTIC and give the log-odds as the probability.",
      );
    }
    return withSecondClass(step, first, isShare);
  }

  // A row that met no weight for the second class would fall under the rule above.
  if (!alwaysWeighs(ensemble, 1)) {
    throw operator.refusal("whose second class has weights for some rows only", NO_RULE);
  }
  if (base.length === 2) throw reversedClasses(operator);
  return transformed(step, [first, marginOf(predictor, 1, 0)]);
}
