import { InputError } from "../errors.js";
import { checkLimit } from "../limits.js";

export const SUPPORTED_MODELS =
  "ShapLens reads the models of XGBoost, LightGBM, CatBoost and scikit-learn, in their own files, " +
  "pickled or as ONNX.";

/** @param cause Says where the fault is, such as "tree 3, node 7 is its own ancestor". */
export function damagedModel(file: string, cause: string): InputError {
  return new InputError(
    "damaged-model",
    `${file} is damaged: ${cause}. Copy the file again, or save the model again.`,
  );
}

export function truncatedModel(file: string, place: string): InputError {
  return damagedModel(file, `it is truncated, ending ${place}`);
}

export function unsupportedModel(file: string, what: string, remedy: string): InputError {
  return new InputError(
    "unsupported-model",
    `${file} is ${what}, which ShapLens does not support. ${remedy}`,
  );
}

export function notAModel(file: string, cause: string, remedy = SUPPORTED_MODELS): InputError {
  return new InputError("not-a-model", `${file} is not a model: ${cause}. ${remedy}`);
}

export function checkCount(file: string, what: "features" | "outputs", count: number): number {
  if (!Number.isInteger(count) || count < 1) {
    throw damagedModel(file, `its number of ${what} is not a whole number above 0`);
  }
  checkLimit(file, what, count);
  return count;
}

/** The warning for a file that is read by the rules of an earlier release. */
export function newerRelease(file: string, library: string, version: string): string {
  return (
    `${file} comes from ${library} ${version}, which is newer than this ShapLens. ` +
    `Compare a prediction with ${library}'s own before relying on the values.`
  );
}
