// Files that people mistake for a model that ShapLens reads. Each is named, with a way forward.
import type { InputError } from "../errors.js";
import { notAModel, SUPPORTED_MODELS, unsupportedModel } from "./faults.js";
import { isRecord } from "./json.js";
import { isConfiguration } from "./xgboost/read.js";

const SAVE_XGBOOST = 'Save the model with booster.save_model("model.json").';
const MODEL_FIRST = `Give the model first and the table second. ${SUPPORTED_MODELS}`;

const startsWith = (head: string, ...prefixes: string[]) =>
  prefixes.some((prefix) => head.startsWith(prefix));

/** @param head The file's first bytes, one character each. */
export function refuseFile(head: string, file: string): InputError {
  if (head.trim() === "") return notAModel(file, "it is empty");
  const unsupported = findUnsupported(head);
  if (unsupported) return unsupportedModel(file, ...unsupported);
  if (head.startsWith("version https://git-lfs")) {
    return notAModel(file, "it is a Git LFS pointer", 'Fetch the real file with "git lfs pull".');
  }
  const isDelimited = !head.includes("\0") && /^.*[,;\t].*[\r\n]+.*[,;\t]/.test(head);
  if (isDelimited || startsWith(head, "PAR1", "ARROW1")) {
    return notAModel(file, "it looks like a table", MODEL_FIRST);
  }
  return notAModel(file, "its content is in no format that ShapLens knows");
}

function findUnsupported(head: string): [what: string, remedy: string] | undefined {
  if (head.startsWith("PK\x03\x04")) {
    return ["a zip archive", `Unpack it first. ${SUPPORTED_MODELS}`];
  }
  if (head.startsWith("bs64")) {
    return ["an XGBoost model in base64", "Decode what follows its first five bytes."];
  }
  if (/^(booster\[0\]:|0:\[|0:leaf=)/.test(head)) {
    return ["an XGBoost text dump (dump_model)", SAVE_XGBOOST];
  }
  return undefined;
}

/** For a well-formed JSON or UBJSON document that is no model. */
export function refuseDocument(document: unknown, file: string, encoding: string): InputError {
  if (Array.isArray(document) && isRecord(document[0]) && "nodeid" in document[0]) {
    return unsupportedModel(file, "an XGBoost JSON dump (dump_model)", SAVE_XGBOOST);
  }
  if (isRecord(document) && isConfiguration(document)) {
    return notAModel(file, "it is an XGBoost configuration (save_config)", SAVE_XGBOOST);
  }
  return notAModel(
    file,
    `it is ${encoding}, but not as XGBoost, LightGBM or CatBoost writes a model`,
  );
}
