// Pickled things that are no model, or none that ShapLens reads.
import type { InputError } from "../../errors.js";
import { notAModel, unsupportedModel } from "../faults.js";
import { DEFINED_IN_FILE } from "../pickle/names.js";
import type { Pickled } from "../pickle/pickled.js";

export const MODEL_LIBRARIES = ["sklearn", "xgboost", "lightgbm", "catboost", "imblearn"];
export const READ_FROM_FILES =
  "From a file it reads trees, linear models, kernel machines and MLPs. In Python, " +
  "shaplens.explain takes any model.";

/** Such as "a pickled GaussianNB", or with its place in the file. */
function describe({ className, module, path }: Pickled, withModule = false): string {
  const name = withModule ? `${module}.${className}` : className;
  return path ? `a pickle whose ${path} is of the class ${name}` : `a pickled ${name}`;
}

export function refuseUnfitted(object: Pickled): InputError {
  return notAModel(
    object.file,
    `its ${object.className} is not fitted`,
    "Call fit, then save it again.",
  );
}

export function refuseClass(object: Pickled): InputError {
  const { file, className } = object;
  if (object.isA("pandas", "DataFrame", "Series") || object.isA("polars", "DataFrame")) {
    return notAModel(
      file,
      `it is ${describe(object)}`,
      "Give the model first and the table second, and save the table as CSV or Parquet.",
    );
  }
  if (!object.isObject || isData(object)) {
    const content = className && !object.isObject ? `only the name ${className}` : "only data";
    return notAModel(file, `it is a pickle that holds ${content}`, "Save the fitted model itself.");
  }
  if (object.module === DEFINED_IN_FILE || object.isFrom("cloudpickle") || object.isFrom("dill")) {
    const what = object.module === DEFINED_IN_FILE ? `"${className}"` : "a function or a class";
    return unsupportedModel(
      file,
      `a pickle of the Python code of ${what}`,
      `Code in a file is never run. ${READ_FROM_FILES}`,
    );
  }
  if (isTransformer(object)) {
    return notAModel(
      file,
      `its ${className} transforms columns, and predicts nothing`,
      "Save a Pipeline whose last step is the model.",
    );
  }
  if (MODEL_LIBRARIES.some((library) => object.isFrom(library))) {
    return unsupportedModel(file, describe(object), READ_FROM_FILES);
  }
  return unsupportedModel(
    file,
    describe(object, true),
    `Only its own code says how it predicts, even if it is a subclass of a known model. ${READ_FROM_FILES}`,
  );
}

export function isData(object: Pickled): boolean {
  if (object.isFrom("builtins")) {
    return object.isA(
      "builtins",
      "set",
      "frozenset",
      "bytes",
      "bytearray",
      "range",
      "slice",
      "complex",
    );
  }
  const libraries = ["numpy", "joblib", "pandas", "scipy", "collections", "datetime", "pathlib"];
  return libraries.some((library) => object.isFrom(library)) || object.isA("sklearn", "Bunch");
}

export function isTransformer(object: Pickled): boolean {
  if (object.isA("sklearn", "ColumnTransformer", "FeatureUnion")) return true;
  const parts = [
    "preprocessing",
    "impute",
    "decomposition",
    "feature_extraction",
    "feature_selection",
  ];
  // Recursive feature elimination lives among the selectors, but predicts too.
  return (
    parts.some((part) => object.isFrom(`sklearn.${part}`)) && !object.className.startsWith("RFE")
  );
}
