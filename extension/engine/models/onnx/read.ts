// ONNX files: steps on columns, then trees or a linear model, then a link.
import { checkLimit } from "../../limits.js";
import { rejectingMissing, withDerivedColumns } from "../derived.js";
import { damagedModel, unsupportedModel } from "../faults.js";
import type { Forest } from "../forest.js";
import { linearForest, withOneTermPerFeature } from "../linear.js";
import type { Model } from "../model.js";
import { Features } from "./features.js";
import { follow, refuseNetwork } from "./follow.js";
import { readGraph } from "./graph.js";
import { readInputs } from "./inputs.js";
import { checkOnnxLimit } from "./limits.js";
import { conversionWarnings } from "./misconverted.js";
import { USE_A_NOTEBOOK } from "./operator.js";
import { readPrediction } from "./outputs.js";
import { Slots } from "./slots.js";
import { Findings } from "./step.js";
import { type Routes, type TreePredictor, treeForest } from "./trees.js";
import type { Column, Margin, Predictor } from "./values.js";

const LATEST_ML_OPSET = 5;

const isIdentifier = (name: string) => /^(?!\d)[\p{L}\p{N}_+]+$/u.test(name);

export function readOnnx(content: Buffer, file: string): Model {
  const graph = readGraph(content, file);
  refuseNetwork(graph);
  const findings = new Findings(graph.opsets.get("ai.onnx.ml") ?? 1);
  const { warnings, steps, lookups, mlOpset } = findings;
  if (mlOpset > LATEST_ML_OPSET) {
    warnings.add(
      `${file} uses version ${mlOpset} of ai.onnx.ml, which this ShapLens does not know. ` +
        "Compare a prediction with onnxruntime's before relying on the values.",
    );
  }
  const inputs = readInputs(graph, warnings);
  const tensorOf = (name: string) => follow(graph, name, inputs.tensors, findings);
  const { margins, meaning, isClassifier } = readPrediction(graph, tensorOf, warnings);
  const intercept = margins.map(({ constant }) => constant);
  if (!intercept.every(Number.isFinite)) throw damagedModel(file, "a base value is not finite");

  const routed = routesOf(file, margins);
  const predictors = [...routed.keys()];
  const isLinear = !predictors[0].ensemble;
  if (predictors.some(({ ensemble }) => !ensemble !== isLinear)) {
    throw unsupportedModel(file, "an ONNX model that adds trees to a linear model", USE_A_NOTEBOOK);
  }
  const read = [...new Set(predictors.map((predictor) => predictor.inputs))].flat();
  const features = new Features(inputs, lookups, read);
  const slots = new Slots(features);
  const forest = isLinear
    ? linearOf(file, routed, margins.length, slots)
    : treeForest(file, routed as Map<TreePredictor, Routes>, margins.length, slots);

  const model: Model = {
    origin: {
      file,
      library: "ONNX",
      encoding: graph.producer ? `written by ${graph.producer}` : "protocol buffer",
      objective: isClassifier ? "classification" : "regression",
      algorithm: isLinear ? "linear model" : "tree ensemble",
      ...(steps.size > 0 && { steps: [...steps] }),
    },
    features: features.list,
    hasFeatureNames: inputs.naming !== "none",
    ...(inputs.naming === "inputs" &&
      inputs.names.every(isIdentifier) && { namesAreIdentifiers: true }),
    ...meaning,
    intercept,
    forest,
    lacks: isLinear ? "means" : "covers",
    warnings: [...warnings, ...(isLinear ? [] : conversionWarnings(graph))],
  };
  if (isLinear) {
    const columns = slots.columns.map((column) => rejectingMissing(column, "a linear model"));
    const whole = withDerivedColumns(model, columns);
    return lookups.length > 0 ? withOneTermPerFeature(whole) : whole;
  }
  const isPlain = slots.columns.length === features.list.length;
  return isPlain ? model : withDerivedColumns(model, slots.columns);
}

function routesOf(file: string, margins: readonly Margin[]): Map<Predictor, Routes> {
  const count = margins.reduce((sum, { terms }) => sum + terms.length, 0);
  checkOnnxLimit(file, "intermediate values for each row", count);
  const routed = new Map<Predictor, Map<number, Map<number, number>>>();
  for (const [output, { terms }] of margins.entries()) {
    for (const { predictor, target, factor } of terms) {
      const routes = routed.get(predictor) ?? new Map<number, Map<number, number>>();
      const factors = routes.get(target) ?? new Map<number, number>();
      factors.set(output, (factors.get(output) ?? 0) + factor);
      routed.set(predictor, routes.set(target, factors));
    }
  }
  return routed;
}

function linearOf(
  file: string,
  routed: ReadonlyMap<Predictor, Routes>,
  outputCount: number,
  slots: Slots,
): Forest {
  const slotted = new Map<readonly Column[], number[]>();
  let terms = 0;
  for (const [{ inputs }, routes] of routed) {
    if (!slotted.has(inputs))
      slotted.set(
        inputs,
        inputs.map((input) => slots.ofNumbers(input)),
      );
    for (const factors of routes.values()) terms += factors.size * inputs.length;
  }
  const featureCount = slots.columns.length;
  checkLimit(file, "nodes", Math.max(terms, featureCount * outputCount));
  const weights = new Float64Array(featureCount * outputCount);
  for (const [predictor, routes] of routed) {
    if (predictor.ensemble) continue;
    for (const [target, factors] of routes) {
      for (const [output, factor] of factors) {
        for (const [input, slot] of (slotted.get(predictor.inputs) ?? []).entries()) {
          weights[output * featureCount + slot] += factor * predictor.weightOf(input, target);
        }
      }
    }
  }
  const weightOf = (slot: number, output: number) => weights[output * featureCount + slot];
  return linearForest(file, { featureCount, outputCount }, weightOf);
}
