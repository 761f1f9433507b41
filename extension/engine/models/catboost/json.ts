// What save_model(format="json") writes.
import { checkCount, unsupportedModel } from "../faults.js";
import { Fields } from "../fields.js";
import { isRecord } from "../json.js";
import { readCtrs, tableWarnings } from "./json-ctrs.js";
import { numbersOrNone, objectsOrNone } from "./json-lists.js";
import { readTrees } from "./json-trees.js";
import {
  type FloatFeature,
  NAN_TREATMENTS,
  type StoredFeature,
  type StoredModel,
  WITHOUT_TEXT,
} from "./stored.js";

export function isCatboost(document: unknown): boolean {
  if (!isRecord(document) || !("features_info" in document)) return false;
  return "oblivious_trees" in document || "trees" in document;
}

export function parseCatboostJson(document: unknown, file: string, encoding: string): StoredModel {
  const root = new Fields(document, file);
  const features = root.object("features_info");
  for (const kind of ["text", "embedding", "estimated"]) {
    if (objectsOrNone(features, `${kind}_features`).length === 0) continue;
    throw unsupportedModel(file, `a CatBoost model with ${kind} features`, WITHOUT_TEXT);
  }
  const info = root.optionalObject("model_info") ?? new Fields({}, file);
  const floats = objectsOrNone(features, "float_features").map(readFloatFeature);
  const categoricals = objectsOrNone(features, "categorical_features");
  const oneHots = categoricals
    .filter((feature) => feature.has("values"))
    .map((feature) => ({
      index: feature.count("feature_index"),
      hashes: feature.numbers("values"),
    }));
  const ctrs = readCtrs(objectsOrNone(features, "ctrs"), root, info);

  const { scale, bias } = readScaleAndBias(root);
  const tested = [...floats, ...oneHots, ...ctrs];
  const { trees, outputCount } = readTrees(root, tested);
  const count = checkCount(file, "outputs", outputCount ?? Math.max(1, bias.length));
  return {
    file,
    encoding,
    info,
    outputCount: count,
    floats,
    categoricals: categoricals.map(readFeature),
    idle: [],
    oneHots,
    ctrs,
    trees,
    scale,
    bias: bias.length === 1 ? new Array(count).fill(bias[0]) : bias,
    warnings: tableWarnings(ctrs, info),
  };
}

function readFeature(feature: Fields): StoredFeature {
  const names = ["feature_id", "feature_name"].filter((key) => feature.has(key));
  return {
    name: names.map((key) => feature.string(key)).find((name) => name !== "") ?? "",
    index: feature.count("feature_index"),
    position: feature.count("flat_feature_index"),
  };
}

function readFloatFeature(feature: Fields): FloatFeature {
  const treatment = feature.string("nan_value_treatment");
  if (!NAN_TREATMENTS.includes(treatment)) {
    throw feature.fault("nan_value_treatment", `is none of ${NAN_TREATMENTS.join(", ")}`);
  }
  return {
    ...readFeature(feature),
    borders: numbersOrNone(feature, "borders"),
    missingIsAbove: feature.number("has_nans") !== 0 && treatment === "AsTrue",
  };
}

/** Early releases have neither, and then came one bias for all outputs. */
function readScaleAndBias(root: Fields): { scale: number; bias: number[] } {
  if (!root.has("scale_and_bias")) return { scale: 1, bias: [] };
  const [scale, bias] = Array.from(root.list("scale_and_bias"));
  const pair = new Fields({ scale, bias }, root.file, "scale_and_bias");
  return {
    scale: pair.number("scale"),
    bias: typeof bias === "number" ? [bias] : Array.from(numbersOrNone(pair, "bias")),
  };
}
