// From a pickled object to the reader of its class.
import { notAModel } from "../faults.js";
import type { ReadOptions } from "../format.js";
import type { Model } from "../model.js";
import type { Pickled } from "../pickle/pickled.js";
import { BOOSTING } from "./boosting.js";
import { findInBundle } from "./bundle.js";
import { ENSEMBLES } from "./ensembles.js";
import { type Fitted, toModel } from "./fitted.js";
import { FORESTS, TREES } from "./forests.js";
import { HISTOGRAM_BOOSTING } from "./histogram.js";
import { ISOLATION } from "./isolation.js";
import { KERNEL_MACHINES } from "./kernels.js";
import { LINEAR } from "./linear.js";
import { NETWORKS } from "./networks.js";
import { isPipeline, readPipeline } from "./pipeline/read.js";
import { refuseClass, refuseUnfitted } from "./refusals.js";
import { withTargetRestored } from "./target.js";
import { readWrapper, withNames } from "./wrappers.js";

const FAMILIES = [TREES, FORESTS, BOOSTING, HISTOGRAM_BOOSTING, ISOLATION, LINEAR, ENSEMBLES];
/** An ensemble joins its members' trees, and these have none. */
const LONE_FAMILIES = [...KERNEL_MACHINES, NETWORKS];

/** Estimators that score as another does, and the attribute that holds it. */
const DELEGATES = new Map([
  ["GridSearchCV", "best_estimator_"],
  ["RandomizedSearchCV", "best_estimator_"],
  ["HalvingGridSearchCV", "best_estimator_"],
  ["HalvingRandomSearchCV", "best_estimator_"],
  ["FrozenEstimator", "estimator"],
  ["TunedThresholdClassifierCV", "estimator_"],
  ["FixedThresholdClassifier", "estimator_"],
  ["RANSACRegressor", "estimator_"],
]);

/** The file's own object, which may be a collection with the model in it. */
export function readPickledModel(object: Pickled, options: ReadOptions): Model {
  const found = findInBundle(object);
  const model = readEstimator(found?.model ?? object, object.file, options);
  return found ? { ...model, warnings: [found.note, ...model.warnings] } : model;
}

export function readEstimator(object: Pickled, file: string, options: ReadOptions): Model {
  if (isPipeline(object)) {
    return readPipeline(object, delegateOf, (last) => readEstimator(last, file, options));
  }
  const fitted = readFitted(object, options, [...FAMILIES, ...LONE_FAMILIES]);
  if (fitted) return toModel(object, fitted);
  if (object.isA("sklearn", ...DELEGATES.keys())) return readDelegate(object, file, options);
  if (object.isA("sklearn", "TransformedTargetRegressor")) {
    if (!object.has("regressor_")) throw refuseUnfitted(object);
    return withTargetRestored(object, readEstimator(object.get("regressor_"), file, options));
  }
  const model = readWrapper(object, options);
  if (!model) throw refuseClass(object);
  return model;
}

function readFitted(
  object: Pickled,
  options: ReadOptions,
  families = FAMILIES,
): Fitted | undefined {
  const family = families.find(({ classNames }) => object.isA("sklearn", ...classNames));
  if (family && !object.has(family.fittedSign)) throw refuseUnfitted(object);
  return family?.read(object, options, (inner) => readFitted(inner, {}));
}

function delegateOf(object: Pickled): Pickled | undefined {
  if (!object.isA("sklearn", ...DELEGATES.keys())) return undefined;
  return object.optional(DELEGATES.get(object.className) as string);
}

function readDelegate(object: Pickled, file: string, options: ReadOptions): Model {
  const inner = delegateOf(object);
  if (!inner && object.has("cv_results_")) {
    const cause = `its ${object.className} kept no estimator`;
    throw notAModel(
      file,
      cause,
      "Search with refit=True, or fit a model with the best parameters.",
    );
  }
  if (!inner) throw refuseUnfitted(object);
  const model = readEstimator(inner, file, options);
  if (model.hasFeatureNames || !object.has("feature_names_in_")) return model;
  return withNames(model, object.get("feature_names_in_").strings(model.features.length));
}
