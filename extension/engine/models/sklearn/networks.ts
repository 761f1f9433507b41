// Multi-layer perceptrons, explained before their last activation.
import { transpose } from "../../stats/transpose.js";
import { checkCount, unsupportedModel } from "../faults.js";
import { type Layer, layered } from "../layers.js";
import { CLASS_LOGITS, logOdds, logOf, TARGET_UNITS } from "../outputs.js";
import { noTrees } from "../scorer.js";
import { type Family, finiteMatrix, isClassifier, targetOutputs } from "./fitted.js";
import { nameClassOutputs } from "./linear.js";

const ACTIVATIONS = new Map<string, Layer["activate"]>([
  ["identity", undefined],
  ["relu", (sum) => (sum + Math.abs(sum)) / 2],
  ["tanh", Math.tanh],
  ["logistic", (sum) => 1 / (1 + Math.exp(-sum))],
]);
const LAST_ACTIVATIONS = new Map([
  ["identity", TARGET_UNITS],
  ["exp", logOf("expected count")],
  ["logistic", logOdds()],
  ["softmax", CLASS_LOGITS],
]);

export const NETWORKS: Family = {
  classNames: ["MLPRegressor", "MLPClassifier"],
  fittedSign: "coefs_",
  read(object) {
    const { file, className } = object;
    const [inner, last] = ["activation", "out_activation_"].map((name) =>
      object.get(name).string(),
    );
    const units = LAST_ACTIVATIONS.get(last);
    if (!ACTIVATIONS.has(inner) || !units) {
      const what = `an ${className} with the activation "${units ? inner : last}"`;
      throw unsupportedModel(file, what, "Explain its predict function from Python.");
    }
    const stored = object.get("coefs_").items();
    if (stored.length === 0) throw object.get("coefs_").fault("has no layer");
    const matrices = stored.map(finiteMatrix);
    const shifts = object.get("intercepts_").items(stored.length);
    const layers = matrices.map(({ rows, columns, values }, at): Layer => {
      if (rows === 0 || columns === 0 || rows !== (matrices[at - 1]?.columns ?? rows)) {
        throw stored[at].fault("does not fit the layer before it");
      }
      const own = shifts[at].numbers(columns);
      if (!own.every(Number.isFinite)) throw shifts[at].fault("is not finite");
      return {
        weights: transpose(values, rows),
        shifts: own,
        activate: at + 1 < stored.length ? ACTIVATIONS.get(inner) : undefined,
      };
    });
    const count = checkCount(file, "outputs", layers[layers.length - 1].shifts.length);
    return {
      algorithm: "neural network",
      objective: className,
      outputs: isClassifier(object) ? nameClassOutputs(object, count) : targetOutputs(count),
      ...units,
      intercept: Array.from({ length: count }, () => 0),
      forest: noTrees(file, checkCount(file, "features", matrices[0].rows), count),
      scorer: layered(layers),
      takesMissing: false,
    };
  },
};
