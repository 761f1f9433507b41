// A model saved in a dict, a list or a tuple, beside its column names, its scores or its scaler.
import { InputError } from "../../errors.js";
import { notAModel } from "../faults.js";
import type { Pickled } from "../pickle/pickled.js";
import { isData, isTransformer, MODEL_LIBRARIES, refuseClass } from "./refusals.js";

const MOST_LEVELS = 4;
const MOST_LISTED = 8;

/** @returns Undefined unless the object is such a container. */
export function findInBundle(bundle: Pickled): { model: Pickled; note: string } | undefined {
  if (!bundle.members()) return undefined;
  const objects = findObjects(bundle);
  const models = objects.filter((object) => isPredictor(object));
  if (models.length > 1) {
    throw new InputError(
      "unsupported-model",
      `${bundle.file} holds ${models.length} models: ${list(models)}. Save the one to explain by itself.`,
    );
  }
  const [model] = models;
  if (!model && objects.length === 1) throw refuseClass(objects[0]);
  if (!model) {
    const content = objects.length > 0 ? `no known model, only ${list(objects)}` : "only data";
    throw notAModel(
      bundle.file,
      `it is a pickle that holds ${content}`,
      "Save the fitted model itself.",
    );
  }
  const others = objects.filter((other) => other !== model && other.className !== "LabelEncoder");
  let note = `${bundle.file} is a collection, and its one model is explained: ${list([model])}.`;
  if (others.length > 0) {
    note +=
      ` What else it holds is not applied: ${list(others)}. If that prepared the training table, ` +
      "give columns prepared in the same way, or save both as one Pipeline.";
  }
  return { model, note };
}

function findObjects(bundle: Pickled): Pickled[] {
  const seen = new Set([bundle.value]);
  const objects: Pickled[] = [];
  let level = [bundle];
  for (let depth = 0; depth < MOST_LEVELS; depth++) {
    level = level.flatMap((container) => container.members(seen) ?? []);
    for (const member of level) if (member.isObject && !isData(member)) objects.push(member);
  }
  return objects;
}

function isPredictor(object: Pickled, depth = 0): boolean {
  if (!MODEL_LIBRARIES.some((library) => object.isFrom(library))) return false;
  if (!object.isFrom("sklearn") && object.className !== "Pipeline") {
    return /(Classifier|Regressor|Ranker|Model|Booster|CatBoost)$/.test(object.className);
  }
  // Splitters and scorers are no estimators, and so record no release.
  if (object.className !== "Pipeline")
    return object.has("_sklearn_version") && !isTransformer(object);
  const last = object.get("steps").items().at(-1)?.items(2)[1];
  return (
    last?.isObject === true &&
    (last.className === "Pipeline"
      ? depth === MOST_LEVELS || isPredictor(last, depth + 1)
      : !isTransformer(last))
  );
}

function list(objects: readonly Pickled[]): string {
  const named = objects
    .slice(0, MOST_LISTED)
    .map(({ className, path }) => `${className} at ${path}`);
  return named.join(", ") + (objects.length > MOST_LISTED ? " and more" : "");
}
