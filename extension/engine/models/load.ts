import { decompress } from "../compression.js";
import { HEAD_BYTES, readFileHead } from "../file-head.js";
import { readInputFile, toUtf8ByMark } from "../files.js";
import { explainIfOutOfMemory } from "../limits.js";
import type { WorkOptions } from "../work.js";
import { CATBOOST } from "./catboost/format.js";
import { parseDocument } from "./document.js";
import type { ModelFormat, ReadOptions } from "./format.js";
import { LIGHTGBM } from "./lightgbm/format.js";
import type { Model } from "./model.js";
import { ONNX } from "./onnx/format.js";
import { PICKLE } from "./pickle/format.js";
import { isPickledNonModel } from "./pickle/non-models.js";
import { refuseDocument, refuseFile } from "./refusals.js";
import { checkRounds, checkRoundsApplied } from "./rounds.js";
import { RULES } from "./rules/file.js";
import { SPECTRUM } from "./spectrum.js";
import { readLegacy, XGBOOST } from "./xgboost/format.js";
import { startsAsLegacy } from "./xgboost/legacy.js";

/** Those with a fixed prefix come first: a pickle holds a booster's whole file. */
const FORMATS: readonly ModelFormat[] = [
  SPECTRUM,
  RULES,
  PICKLE,
  CATBOOST,
  LIGHTGBM,
  ONNX,
  XGBOOST,
];

export interface LoadModelOptions extends WorkOptions, ReadOptions {}

export async function loadModel(path: string, options: LoadModelOptions = {}): Promise<Model> {
  const model = readModel(await readInputFile(path, "model", options.signal), path, options);
  options.onProgress?.(1);
  return model;
}

/**
 * Recognises the format by content alone. Nothing in the file is executed.
 * @param file The name that messages use.
 */
export function readModel(bytes: Uint8Array, file: string, options: ReadOptions = {}): Model {
  checkRounds(options);
  try {
    const model = readByFormat(bytes, file, options);
    checkRoundsApplied(model, options);
    return model;
  } catch (error) {
    throw explainIfOutOfMemory(error, file);
  }
}

function readByFormat(bytes: Uint8Array, file: string, options: ReadOptions): Model {
  const packed = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // XGBoost's oldest files start with a float, whose bytes may pass for any other format's mark.
  const unpacked = startsAsLegacy(packed) ? packed : decompress(packed, file, "model");
  if (startsAsLegacy(unpacked)) return readLegacy(unpacked, file, options);
  const content = toUtf8ByMark(unpacked);
  const head = content.toString("latin1", 0, HEAD_BYTES);
  const parsed = parseDocument(content, file);
  if (!parsed) {
    const reader = FORMATS.find(({ bytes }) => bytes?.recognises(head))?.bytes;
    if (!reader) throw refuseFile(head, file);
    return reader.read(content, file, options);
  }
  const reader = FORMATS.find(({ document }) => document?.recognises(parsed.document))?.document;
  if (!reader) throw refuseDocument(parsed.document, file, parsed.encoding);
  return reader.read(parsed.document, file, parsed.encoding, options);
}

/** Reads only the first bytes. Loading the file has the last word. */
export async function looksLikeModel(path: string): Promise<boolean> {
  const { head } = await readFileHead(path, "model");
  if (isPickledNonModel(head)) return false;
  return FORMATS.some(
    ({ bytes, document }) => bytes?.recognises(head) || document?.head.test(head),
  );
}
