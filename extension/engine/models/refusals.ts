// Files that people mistake for a model that ShapLens reads. Each is named, with a way forward.
import { constants } from "node:buffer";
import { InputError } from "../errors.js";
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
  // Without its prefix, the legacy format shows by the booster's name and that name's length.
  if (
    startsWith(head, "binf", "bs64", "CONFIG-offset:") ||
    /\0{7}(gbtree|gblinear|dart)/.test(head)
  ) {
    return [
      "an XGBoost model in the legacy binary format",
      `Load it with XGBoost 3.0 or earlier. ${SAVE_XGBOOST}`,
    ];
  }
  if (/^(booster\[0\]:|0:\[|0:leaf=)/.test(head)) {
    return ["an XGBoost text dump (dump_model)", SAVE_XGBOOST];
  }
  return undefined;
}

/** For a well-formed JSON or UBJSON document that is not an XGBoost model. */
export function refuseDocument(document: unknown, file: string, encoding: string): InputError {
  if (Array.isArray(document) && isRecord(document[0]) && "nodeid" in document[0]) {
    return unsupportedModel(file, "an XGBoost JSON dump (dump_model)", SAVE_XGBOOST);
  }
  if (isRecord(document) && "tree_info" in document && "max_feature_idx" in document) {
    return unsupportedModel(
      file,
      "a LightGBM JSON dump (dump_model)",
      'Save the model with booster.save_model("model.txt").',
    );
  }
  if (isRecord(document) && isConfiguration(document)) {
    return notAModel(file, "it is an XGBoost configuration (save_config)", SAVE_XGBOOST);
  }
  return notAModel(
    file,
    `it is ${encoding}, but not as XGBoost, LightGBM or CatBoost writes a model`,
  );
}

export function asText(content: Buffer, file: string, remedy: string): string {
  if (content.length <= constants.MAX_STRING_LENGTH) return content.toString("utf8");
  throw new InputError(
    "too-large",
    `${file} is too large: ${Math.round(content.length / 2 ** 20)} MiB, where text models can have 511. ${remedy}`,
  );
}
