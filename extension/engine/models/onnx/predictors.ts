// The operators that turn columns into scores. Where onnxruntime and the specification differ,
// onnxruntime's numbers are those that people have seen.
import { quote } from "../../tables/messages.js";
import { checkCount } from "../faults.js";
import { binaryTreeScores, withSecondClass } from "./binary.js";
import { type Ensemble, readIndexedEnsemble, readKeyedEnsemble, Test } from "./ensemble.js";
import { areShares, keepFirstWeights } from "./leaves.js";
import type { Operator } from "./operator.js";
import { marginOf } from "./scores.js";
import type { Rule, Step } from "./step.js";
import { transformed } from "./transforms.js";
import {
  type Column,
  isColumn,
  isScore,
  type Margin,
  type Predictor,
  type Score,
  type Tensor,
} from "./values.js";

export function classLabels(operator: Operator): string[] {
  const words = operator.texts("classlabels_strings");
  if (words.length > 0) return words;
  const ids = operator.integers(
    operator.has("classlabels_ints") ? "classlabels_ints" : "classlabels_int64s",
  );
  checkCount(operator.file, "outputs", ids.length);
  if (ids.every(Number.isSafeInteger)) return Array.from(ids, String);
  throw operator.refusal("whose classes are integers beyond 2^53", "Give them as strings.");
}

/** Many predictors may read one wide tensor. */
const knownInputs = new WeakMap<object, readonly Column[]>();

function inputsOf(step: Step): readonly Column[] {
  const { operator } = step;
  const { type, dims, cells } = step.operand(0);
  if (type === "string" || cells.length === 0 || dims.at(-1) !== cells.length) {
    throw operator.fault("is not given one row of numbers");
  }
  const inputs =
    knownInputs.get(cells) ??
    Array.from(cells, (cell): Column => {
      if (isColumn(cell)) return cell;
      if (!isScore(cell)) throw operator.refusal("that reads a constant as a column");
      const source = cell.margin.terms[0]?.predictor.operator ?? "another model";
      throw operator.refusal(`that reads the result of ${source}, which mixes several columns`);
    });
  knownInputs.set(cells, inputs);
  return inputs;
}

function marginsOf(step: Step, predictor: Predictor, count: number, base: Float64Array): Margin[] {
  if (base.length > 0 && base.length !== count) {
    throw step.operator.fault(`has ${base.length} base values for ${count} outputs`);
  }
  step.spend(count);
  return Array.from({ length: count }, (_, at) => marginOf(predictor, at, base[at] ?? 0));
}

function row(cells: readonly Score[], labels?: readonly string[]): Tensor {
  const named = cells.map((score, at) => ({ ...score, label: labels?.[at] }));
  return { type: "float", dims: [1, cells.length], cells: named };
}

function treePredictor(step: Step, ensemble: Ensemble, givesShares = false): Predictor {
  const { operator } = step;
  const inputs = inputsOf(step);
  const { column, test } = ensemble;
  const stray = column.find((at, node) => test[node] !== Test.leaf && !inputs[at]);
  if (stray !== undefined) throw operator.fault(`splits on column ${stray} of ${inputs.length}`);
  const isSingle = step.operand(0).type !== "double";
  return { operator: operator.type, inputs, ensemble, isSingle, givesShares };
}

function regressed(step: Step, ensemble: Ensemble, count: number, aggregate: string): Tensor {
  const { operator } = step;
  if (aggregate !== "SUM" && aggregate !== "AVERAGE") {
    throw operator.refusal(
      `that aggregates its trees by ${quote(aggregate)} and not by a sum or an average`,
    );
  }
  const { value } = ensemble.weights;
  if (aggregate === "AVERAGE") value.set(value.map((weight) => weight / ensemble.roots.length));
  const margins = marginsOf(
    step,
    treePredictor(step, ensemble),
    count,
    operator.precise("base_values"),
  );
  return row(transformed(step, margins));
}

function treeRegressor(step: Step): Tensor {
  const { operator } = step;
  const count = checkCount(operator.file, "outputs", operator.integer("n_targets", 0));
  const ensemble = readKeyedEnsemble(operator, "target", count);
  if (count === 1) keepFirstWeights(step, ensemble);
  return regressed(step, ensemble, count, operator.text("aggregate_function", "SUM"));
}

function treeEnsemble(step: Step): Tensor {
  const { operator } = step;
  const count = checkCount(operator.file, "outputs", operator.integer("n_targets", 0));
  const code = operator.integer("aggregate_function", 1);
  const aggregate = ["AVERAGE", "SUM", "MIN", "MAX"][code] ?? String(code);
  return regressed(step, readIndexedEnsemble(operator, count), count, aggregate);
}

function treeClassifier(step: Step): ReturnType<Rule> {
  const { operator } = step;
  const labels = classLabels(operator);
  const count = checkCount(operator.file, "outputs", labels.length);
  const ensemble = readKeyedEnsemble(operator, "class", count);
  if (count === 1) keepFirstWeights(step, ensemble);
  const base = operator.precise("base_values");
  const predictor = treePredictor(
    step,
    ensemble,
    base.every((x) => x === 0) && areShares(ensemble),
  );
  const scores =
    count === 2
      ? binaryTreeScores(step, predictor, ensemble, base)
      : transformed(step, marginsOf(step, predictor, count, base));
  return [undefined, row(scores, labels)];
}

function linearMargins(step: Step, count: number): Margin[] {
  const { operator } = step;
  const inputs = inputsOf(step);
  const weights = operator.floats("coefficients");
  if (weights.length !== checkCount(operator.file, "outputs", count) * inputs.length) {
    const shape = `${inputs.length} columns and ${count} outputs`;
    throw operator.fault(`has ${weights.length} coefficients for ${shape}`);
  }
  const weightOf = (input: number, target: number) => weights[target * inputs.length + input];
  const predictor = { operator: operator.type, inputs, weightOf };
  return marginsOf(step, predictor, count, operator.floats("intercepts"));
}

function linearClassifier(step: Step): ReturnType<Rule> {
  const labels = classLabels(step.operator);
  const margins = linearMargins(step, step.operator.floats("intercepts").length);
  const isBinary = margins.length === 1 && labels.length === 2;
  if (!isBinary && margins.length !== labels.length) {
    throw step.operator.fault(`has ${margins.length} intercepts for ${labels.length} classes`);
  }
  const scores = isBinary ? withSecondClass(step, margins[0], true) : transformed(step, margins);
  return [undefined, row(scores, labels)];
}

/** How skl2onnx writes linear models in double precision, and generalised ones. */
function matMul(step: Step): Tensor {
  const { operator } = step;
  const inputs = inputsOf(step);
  const { type, dims, cells } = step.operand(1);
  if (!(cells instanceof Float64Array) || dims.length > 2 || dims[0] !== inputs.length) {
    throw operator.refusal("that is not a row of columns times a stored matrix");
  }
  const count = checkCount(operator.file, "outputs", dims[1] ?? 1);
  const weightOf = (input: number, target: number) => cells[input * count + target];
  const predictor = { operator: operator.type, inputs, weightOf };
  const margins = marginsOf(step, predictor, count, new Float64Array(0));
  return {
    type,
    dims: [...step.operand(0).dims.slice(0, -1), ...dims.slice(1)],
    cells: margins.map((margin): Score => ({ link: "identity", margin })),
  };
}

export const PREDICTORS: Readonly<Record<string, Rule>> = {
  TreeEnsembleRegressor: treeRegressor,
  TreeEnsembleClassifier: treeClassifier,
  TreeEnsemble: treeEnsemble,
  LinearRegressor: (step) =>
    row(transformed(step, linearMargins(step, step.operator.integer("targets", 1)))),
  LinearClassifier: linearClassifier,
  MatMul: matMul,
};
