// Converters that change a model. Where the file shows it, it is refused: its numbers would pass for
// the trained model's, and mending them would explain something other than what is deployed.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import type { Graph } from "./graph.js";
import type { Operator } from "./operator.js";
import type { Step } from "./step.js";
import { isScore } from "./values.js";

const FOREST_DIVISOR = 100;

const CHANGED_BY: readonly (readonly [producer: RegExp, models: string])[] = [
  [/^OnnxMLTools/i, "DART, random forests, linear leaves and some objectives"],
  [/^CatBoost/, "those trained with Poisson or MultiClassOneVsAll"],
];

/** ONNX records no objective or booster, so a changed model looks just like a faithful one. */
export function conversionWarnings({ file, producer }: Graph): string[] {
  return CHANGED_BY.filter(([name]) => name.test(producer)).map(
    ([, models]) =>
      `${file} is explained as onnxruntime runs it, which may not be as the original model ` +
      `predicts. Its converter changes some models without a trace, such as ${models}. Compare a ` +
      "prediction with the original's, or explain the library's own file.",
  );
}

function misconverted({ file }: Operator, cause: string, remedy: string): InputError {
  return new InputError(
    "unsupported-model",
    `${file} does not predict what the model that it was made from predicts: ${cause}. ${remedy}`,
  );
}

export function reversedClasses(operator: Operator): InputError {
  return misconverted(
    operator,
    "it has weights and base values for both of its classes, so onnxruntime scores the second " +
      "class with the first one's weights, which reverses every tree",
    "Explain the model's own file, and do not deploy this one. For a sound export, train " +
      "CatBoost with boost_from_average=False, or XGBoost with binary:logistic.",
  );
}

/** onnxmltools divides a LightGBM forest's sum by a "denominator" of 100, whatever its size. */
export function checkForestDivisor(step: Step): void {
  const [[score], divisors] = [step.operand(0).cells, step.operand(1).cells];
  const isConverters = /denominator\d*$/.test(step.operator.inputs[1]);
  if (!isConverters || divisors[0] !== FOREST_DIVISOR || !score || !isScore(score)) return;
  const predictors = new Set(score.margin.terms.map(({ predictor }) => predictor));
  const trees = [...predictors].reduce((sum, one) => sum + (one.ensemble?.roots.length ?? 0), 0);
  if (trees === 0 || trees === FOREST_DIVISOR) return;
  throw misconverted(
    step.operator,
    `onnxmltools divided this LightGBM forest of ${formatCount(trees, "tree")} by ` +
      `${FOREST_DIVISOR}, so each prediction is ${trees / FOREST_DIVISOR} times the forest's`,
    `Explain LightGBM's own file. To mend this one, set its constant "denominator" to ${trees}.`,
  );
}
