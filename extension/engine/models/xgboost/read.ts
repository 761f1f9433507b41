// XGBoost's JSON and UBJSON files share one structure, into which legacy binary files are read too.
import { checkCount, newerRelease } from "../faults.js";
import { Fields } from "../fields.js";
import type { ReadOptions } from "../format.js";
import { isRecord } from "../json.js";
import type { Model } from "../model.js";
import { readBooster } from "./booster.js";
import { readFeatures } from "./features.js";
import { isAtLeast, readObjective, type Version } from "./objective.js";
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

/** @param findWrapper Given the booster's attributes. Default: the one that saved the file. */
export function readXgboost(
  document: unknown,
  file: string,
  encoding: string,
  options: ReadOptions,
  findWrapper: (attributes: Fields | undefined) => Wrapper | undefined = readSavedWrapper,
): Model {
  const root = new Fields(unwrap(document), file);
  const version = Array.from(root.numbers("version"));
  if (version.length < 2 || version.length > 3) throw root.fault("version", "is not a version");
  const learner = root.object("learner");
  const attributes = learner.optionalObject("attributes");
  const wrapper = findWrapper(attributes);
  const parameters = learner.object("learner_model_param");
  const outputCount = Math.max(parameters.count("num_class", 0), parameters.count("num_target", 1));
  const setting = {
    featureCount: checkCount(file, "features", parameters.count("num_feature")),
    outputCount: checkCount(file, "outputs", outputCount),
    configuration: new Fields(document, file).optionalObject("Config"),
    attributes,
    wrapper,
  };
  const booster = readBooster(learner.object("gradient_booster"), setting, options);
  const { forest, bias, lacks, treesPerRound } = booster;
  const objective = readObjective(learner, version, outputCount);
  const { features, hasFeatureNames, warnings } = readFeatures(
    learner,
    booster.model,
    forest,
    version,
  );
  warnings.push(...objective.warnings, ...booster.warnings);
  if (isAtLeast(version, UNTESTED_FROM)) {
    warnings.push(newerRelease(file, "XGBoost", version.join(".")));
  }

  const model: Model = {
    origin: {
      file,
      library: "XGBoost",
      version: nameVersion(version),
      encoding,
      objective: objective.name,
      ...booster.origin,
    },
    features,
    hasFeatureNames,
    unseenLabels: "rejected",
    absentEntries: "missing",
    takesCodes: true,
    ...objective.meaning,
    // gblinear starts every output from the first base score, though one for each is stored.
    intercept: bias?.map((own) => objective.intercept[0] + own) ?? objective.intercept,
    forest,
    ...(treesPerRound && { treesPerRound }),
    ...(lacks && { lacks }),
    warnings,
  };
  return wrapper ? behindWrapper(model, wrapper) : model;
}

function nameVersion(version: Version): string {
  return version[0] < 1 ? "before 1.0" : version.join(".");
}
