// What `SelectFromModel` ranks columns by. It stores no mask, and works this out at each call.
import type { Pickled } from "../../pickle/pickled.js";
import { readMatrix } from "../../pickle/sparse.js";
import { isFromRelease } from "../fitted.js";
import { treesOf } from "../tree.js";
import { refuseStep } from "./frame.js";

const sumOf = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0);

function asShares(values: Float64Array): Float64Array {
  const total = sumOf(values) || 1;
  return values.map((value) => value / total);
}

/** The estimator's `coef_` or `feature_importances_`, and the least of them that is kept. */
export function readImportances(
  step: Pickled,
  count: number,
): { scores: Float64Array; least: number } {
  const estimator = step.optional("estimator_") ?? step.get("estimator");
  if ((step.optional("importance_getter")?.value ?? "auto") !== "auto") {
    throw refuseStep(step, "with an importance_getter");
  }
  const isLinear = estimator.isFrom("sklearn") && estimator.has("coef_");
  const isTrees =
    estimator.isFrom("sklearn") &&
    /^(DecisionTree|ExtraTrees?|RandomForest|GradientBoosting)(Classifier|Regressor)$/.test(
      estimator.className,
    );
  if (!isLinear && !isTrees) throw refuseStep(step, `that asks ${estimator.className}`);
  const scores = isLinear ? ofCoefficients(step, estimator, count) : ofTrees(estimator, count);
  return { scores, least: thresholdOf(step, estimator, scores) };
}

function ofCoefficients(step: Pickled, estimator: Pickled, count: number): Float64Array {
  const stored = estimator.get("coef_");
  const { rows, columns, values } = readMatrix(stored);
  if (columns !== count) throw stored.fault(`does not have ${count} columns`);
  if (rows > 1 && step.get("norm_order").number() !== 1)
    throw refuseStep(step, "with a norm_order");
  const scores = new Float64Array(count);
  for (let at = 0; at < values.length; at++) scores[at % count] += Math.abs(values[at]);
  return scores;
}

/** A forest gives each tree the same say, and boosting does not. */
function ofTrees(estimator: Pickled, count: number): Float64Array {
  const isBoosting = estimator.className.startsWith("GradientBoosting");
  const totals = new Float64Array(count);
  for (const tree of treesOf(estimator.optional("estimators_")?.items() ?? [estimator], count)) {
    const nodes = tree.get("nodes").records();
    const [left, right, feature, impurity, weight] = [
      "left_child",
      "right_child",
      "feature",
      "impurity",
      "weighted_n_node_samples",
    ].map((name) => nodes.column(name));
    const lossAt = (node: number) => weight[node] * impurity[node];
    estimator.spend(count);
    const gains = new Float64Array(count);
    for (let node = 0; node < nodes.length; node++) {
      if (left[node] >= 0)
        gains[feature[node]] += lossAt(node) - lossAt(left[node]) - lossAt(right[node]);
    }
    const whole = isBoosting ? weight[0] : sumOf(gains) || 1;
    for (let at = 0; at < count; at++) totals[at] += gains[at] / whole;
  }
  return asShares(totals);
}

function thresholdOf(step: Pickled, estimator: Pickled, scores: Float64Array): number {
  const wish = step.get("threshold").scalar() ?? (isLasso(estimator) ? 1e-5 : "mean");
  if (typeof wish !== "string") return Number(wish);
  const [reference, factor = "1"] = wish
    .split("*")
    .reverse()
    .map((part) => part.trim());
  return (
    Number(factor) *
    (reference === "median" ? percentile(scores, 50) : sumOf(scores) / scores.length)
  );
}

function isLasso(estimator: Pickled): boolean {
  const { className } = estimator;
  if (className.includes("Lasso") || estimator.optional("penalty")?.value === "l1") return true;
  const asksRatio =
    className.startsWith("ElasticNet") ||
    (className.startsWith("LogisticRegression") && isFromRelease(estimator, 1, 8));
  const ratio = asksRatio
    ? estimator.optional(className.endsWith("CV") ? "l1_ratio_" : "l1_ratio")
    : undefined;
  if (!ratio) return false;
  return (ratio.isScalar ? [ratio.number()] : [...ratio.numbers()]).every((share) => share === 1);
}

/** As NumPy interpolates. */
export function percentile(values: Float64Array, percent: number): number {
  const sorted = values.slice().sort();
  const place = (sorted.length - 1) * (percent / 100);
  const [below, above, share] = [sorted[Math.floor(place)], sorted[Math.ceil(place)], place % 1];
  return share < 0.5 ? below + (above - below) * share : above - (above - below) * (1 - share);
}
