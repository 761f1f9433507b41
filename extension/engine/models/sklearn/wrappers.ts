// Pickles of XGBoost, LightGBM and CatBoost hold the library's own file, and a few facts beside it.
import { CATBOOST } from "../catboost/format.js";
import type { ReadOptions } from "../format.js";
import { readLightgbm } from "../lightgbm/read.js";
import type { Model } from "../model.js";
import { nameClasses } from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import { readXgboostHandle } from "../xgboost/handle.js";
import { classLabels } from "./fitted.js";
import { refuseUnfitted } from "./refusals.js";

const KINDS = ["Classifier", "Regressor", "Ranker"];
const named = (prefix: string, ...others: string[]) =>
  [...KINDS, ...others].map((kind) => prefix + kind);

const XGBOOST_CLASSES = ["Booster", ...named("XGB", "Model", "RFClassifier", "RFRegressor")];
const LIGHTGBM_CLASSES = ["Booster", ...named("LGBM", "Model")];
const CATBOOST_CLASSES = named("CatBoost", "");

/** @returns Undefined for an object of any other class. */
export function readWrapper(object: Pickled, options: ReadOptions): Model | undefined {
  let model: Model;
  if (object.isA("xgboost", ...XGBOOST_CLASSES)) model = fromXgboost(object, options);
  else if (object.isA("lightgbm", ...LIGHTGBM_CLASSES)) model = fromLightgbm(object, options);
  else if (object.isA("catboost", ...CATBOOST_CLASSES)) model = fromCatboost(object, options);
  else return undefined;
  return { ...model, origin: { ...model.origin, encoding: object.source.encoding } };
}

function boosterOf(object: Pickled): Pickled {
  const booster = object.className === "Booster" ? object : object.optional("_Booster");
  if (!booster) throw refuseUnfitted(object);
  return booster;
}

function fromXgboost(object: Pickled, options: ReadOptions): Model {
  const booster = boosterOf(object);
  const classes = object.optional("classes_");
  const wrapper =
    booster === object
      ? undefined
      : {
          missing: object.optional("missing")?.number(),
          classes: classes && classLabels(classes),
          bestIteration: object.optional("best_iteration")?.integer(),
          bestTreeLimit: object.optional("best_ntree_limit")?.integer(),
        };
  const model = readXgboostHandle(booster.get("handle").bytes(), object.file, options, wrapper);
  // Before 1.4, names were kept on the Python side only, and made up where there were none.
  const names = booster.optional("feature_names")?.strings(model.features.length);
  return names?.some((name, at) => name !== `f${at}`) ? withNames(model, names) : model;
}

export function withNames(model: Model, names: readonly string[]): Model {
  const features = model.features.map((feature, at) => ({ ...feature, name: names[at] }));
  return { ...model, features, hasFeatureNames: true };
}

function fromLightgbm(object: Pickled, options: ReadOptions): Model {
  const booster = boosterOf(object);
  const text = (booster.optional("_handle") ?? booster.get("handle")).string();
  const model = readLightgbm(
    text,
    object.file,
    options,
    booster.optional("best_iteration")?.integer(),
  );
  const classes = object.optional("_classes");
  return classes ? { ...model, outputs: nameClasses(model.outputs, classLabels(classes)) } : model;
}

function fromCatboost(object: Pickled, options: ReadOptions): Model {
  const stored = object.optional("__model");
  if (!stored) throw refuseUnfitted(object);
  const content = stored.bytes();
  const reader = CATBOOST.bytes;
  if (!reader?.recognises(content.toString("latin1", 0, 16)))
    throw stored.fault("is no CatBoost model");
  return reader.read(content, object.file, options);
}
