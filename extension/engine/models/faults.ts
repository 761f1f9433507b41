import { InputError } from "../errors.js";

export const SUPPORTED_MODELS =
  "ShapLens reads what save_model() writes: XGBoost's .json and .ubj files and LightGBM's .txt files.";

/** @param cause Says where the fault is, such as "tree 3, node 7 is its own ancestor". */
export function damagedModel(file: string, cause: string): InputError {
  return new InputError(
    "damaged-model",
    `${file} is damaged: ${cause}. Copy the file again, or save the model again with save_model().`,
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

/** Far above real use. A damaged count must not be taken as an order to allocate. */
const LIMITS = { features: 5_000_000, outputs: 100_000 };

export function checkCount(file: string, what: keyof typeof LIMITS, count: number): number {
  if (!Number.isInteger(count) || count < 1) {
    throw damagedModel(file, `its number of ${what} is not a whole number above 0`);
  }
  if (count > LIMITS[what]) {
    throw new InputError(
      "too-large",
      `${file} declares ${count} ${what}, and ShapLens reads at most ${LIMITS[what]}. ` +
        "Check that the file is intact, or explain a smaller model.",
    );
  }
  return count;
}
