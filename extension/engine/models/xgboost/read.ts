// XGBoost's JSON and UBJSON files, which share one structure.
import { ForestBuilder } from "../builder.js";
import { checkCount, unsupportedModel } from "../faults.js";
import { Fields } from "../fields.js";
import type { Forest } from "../forest.js";
import type { ReadOptions } from "../format.js";
import { isRecord } from "../json.js";
import type { Model } from "../model.js";
import { readFeatures } from "./features.js";
import { isAtLeast, readObjective } from "./objective.js";
import { readSchedule } from "./schedule.js";
import { readTree, refuseVectorLeaves } from "./tree.js";
import { behindWrapper, readSavedWrapper, type Wrapper } from "./wrapper.js";

/** The first release whose files the tests do not cover. */
const UNTESTED_FROM = [3, 5];

/** A memory snapshot holds the model under `Model`, beside the training configuration. */
function unwrap(document: unknown): unknown {
  return isRecord(document) && "Config" in document ? document.Model : document;
}

export function isXgboost(document: unknown): boolean {
  const root = unwrap(document);
  return isRecord(root) && isRecord(root.learner) && !isConfiguration(root);
}

/** What `save_config` writes has a learner too, but no trees. */
export function isConfiguration({ learner }: Record<string, unknown>): boolean {
  return isRecord(learner) && "learner_train_param" in learner;
}

export function readXgboost(
  document: unknown,
  file: string,
  encoding: string,
  options: ReadOptions,
): Model {
  return readBooster(document, file, encoding, options, readSavedWrapper);
}

export function readBooster(
  document: unknown,
  file: string,
  encoding: string,
  options: ReadOptions,
  findWrapper: (attributes: Fields | undefined) => Wrapper | undefined,
): Model {
  const root = new Fields(unwrap(document), file);
  const version = Array.from(root.numbers("version", 3));
  const learner = root.object("learner");
  const { trees, dartWeights } = findTrees(learner.object("gradient_booster"));
  const attributes = learner.optionalObject("attributes");
  const wrapper = findWrapper(attributes);
  const parameters = learner.object("learner_model_param");
  const groups = Math.max(1, parameters.count("num_class", 0), parameters.count("num_target", 1));
  const configuration = new Fields(document, file).optionalObject("Config");
  const schedule = readSchedule({ trees, attributes, configuration, wrapper, groups }, options);
  const { parallelTrees, stored: rounds } = schedule;
  const forest = readForest(parameters, trees, schedule.treeCount, dartWeights);
  const objective = readObjective(learner, version, forest.outputCount);

  const { features, hasFeatureNames, warnings } = readFeatures(learner, trees, forest, version);
  warnings.push(...objective.warnings, ...schedule.warnings);
  if (isAtLeast(version, UNTESTED_FROM)) {
    warnings.push(
      `${file} comes from XGBoost ${version.join(".")}, which is newer than this ShapLens. ` +
        "Compare a prediction with XGBoost's own before relying on the values.",
    );
  }

  let algorithm = "gradient boosting";
  if (parallelTrees > 1) algorithm = rounds === 1 ? "random forest" : "boosted random forest";
  if (dartWeights) algorithm = "DART";
  const model: Model = {
    origin: {
      file,
      library: "XGBoost",
      version: version.join("."),
      encoding,
      objective: objective.name,
      algorithm,
      ...schedule.origin,
    },
    features,
    hasFeatureNames,
    unseenLabels: "rejected",
    ...objective.meaning,
    intercept: objective.intercept,
    forest,
    warnings,
  };
  return wrapper ? behindWrapper(model, wrapper) : model;
}

function findTrees(booster: Fields): { trees: Fields; dartWeights?: ArrayLike<number> } {
  const name = booster.string("name");
  if (name !== "gbtree" && name !== "dart") {
    throw unsupportedModel(
      booster.file,
      `an XGBoost model with the booster "${name}"`,
      'Only trees are explained: train with booster="gbtree" or "dart".',
    );
  }
  // DART's weights lie beside a nested booster through 3.2, beside the trees in 3.3, then inside.
  const trees = (booster.optionalObject("gbtree") ?? booster).object("model");
  const owner = [booster, trees].find((fields) => fields.has("weight_drop"));
  if (name === "dart" && !owner) throw booster.fault("weight_drop", "is missing");
  if (!owner || (name === "gbtree" && owner.list("weight_drop").length === 0)) return { trees };
  return { trees, dartWeights: owner.numbers("weight_drop", trees.list("trees").length) };
}

function readForest(
  parameters: Fields,
  model: Fields,
  treeCount: number,
  weights?: ArrayLike<number>,
): Forest {
  const { file } = model;
  const trees = model.objects("trees");
  trees.forEach(refuseVectorLeaves);
  const declared = model.object("gbtree_model_param").count("num_trees");
  if (trees.length !== declared) {
    throw model.fault("trees", `has ${trees.length} entries where ${declared} are declared`);
  }
  const outputs = model.numbers("tree_info", trees.length);
  const outputCount = Math.max(parameters.count("num_class", 0), parameters.count("num_target", 1));
  const builder = new ForestBuilder(file, {
    featureCount: checkCount(file, "features", parameters.count("num_feature")),
    outputCount: checkCount(file, "outputs", outputCount),
    nodeCapacity: trees.reduce((sum, tree) => sum + tree.list("left_children").length, 0),
  });
  trees.slice(0, treeCount).forEach((tree, t) => {
    // XGBoost places a tree by its id, so any other order would pair it with the wrong output.
    if (tree.count("id", t) !== t) throw tree.fault("id", `is not ${t}, the tree's position`);
    builder.add(readTree(tree, outputs[t], weights ? Math.fround(weights[t]) : 1));
  });
  return builder.finish();
}
