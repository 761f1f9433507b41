import { constants } from "node:buffer";
import { readInputFile, toUtf8ByMark } from "../files.js";
import type { WorkOptions } from "../work.js";
import { parseJson } from "./json.js";
import { isLightgbm, readLightgbm } from "./lightgbm/read.js";
import type { Model } from "./model.js";
import { refuseDocument, refuseFile, refuseSize } from "./refusals.js";
import { parseUbjson } from "./ubjson.js";
import { isXgboost, readXgboost } from "./xgboost/read.js";

const HEAD_BYTES = 65536;

export async function loadModel(path: string, options: WorkOptions = {}): Promise<Model> {
  const model = readModel(await readInputFile(path, "model", options.signal), path);
  options.onProgress?.(1);
  return model;
}

/**
 * Recognises the format by content alone. Nothing in the file is executed.
 * @param file The name that messages use.
 */
export function readModel(bytes: Uint8Array, file: string): Model {
  const content = toUtf8ByMark(bytes);
  const head = content.toString("latin1", 0, HEAD_BYTES);

  // Where JSON has a quote, UBJSON has the type of its first key's length.
  if (/^\{[iUIlL#][^\x20-\x7e]/.test(head) || head === "{L") {
    return readDocument(parseUbjson(content, file), file, "UBJSON");
  }
  if (/^\s*(\{\s*(["}]|$)|\[\s*([[\]{"\d-]|$))/.test(head)) {
    const text = asText(content, file, 'Save it as UBJSON, with save_model("model.ubj").');
    return readDocument(parseJson(text, file), file, "JSON");
  }
  if (isLightgbm(head)) {
    const text = asText(content, file, "Save fewer rounds, with save_model's num_iteration.");
    return readLightgbm(text, file);
  }
  throw refuseFile(head, file);
}

function readDocument(document: unknown, file: string, encoding: string): Model {
  if (isXgboost(document)) return readXgboost(document, file, encoding);
  throw refuseDocument(document, file, encoding);
}

function asText(content: Buffer, file: string, remedyIfTooLarge: string): string {
  if (content.length > constants.MAX_STRING_LENGTH) {
    throw refuseSize(file, content.length, remedyIfTooLarge);
  }
  return content.toString("utf8");
}
