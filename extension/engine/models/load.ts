import { decompress, decompressHead } from "../compression.js";
import { readInputFile, readInputHead, toUtf8ByMark } from "../files.js";
import type { WorkOptions } from "../work.js";
import { CATBOOST } from "./catboost/format.js";
import { parseDocument } from "./document.js";
import type { ModelFormat, ReadOptions } from "./format.js";
import { LIGHTGBM } from "./lightgbm/format.js";
import type { Model } from "./model.js";
import { ONNX } from "./onnx/format.js";
import { PICKLE } from "./pickle/format.js";
import { refuseDocument, refuseFile } from "./refusals.js";
import { checkRounds, checkRoundsApplied } from "./rounds.js";
import { XGBOOST } from "./xgboost/format.js";

const HEAD_BYTES = 65536;
/** Those with a fixed prefix come first: a pickle holds a booster's whole file. */
const FORMATS: readonly ModelFormat[] = [PICKLE, CATBOOST, LIGHTGBM, ONNX, XGBOOST];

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
  const model = readByFormat(bytes, file, options);
  checkRoundsApplied(model, options);
  return model;
}

function readByFormat(bytes: Uint8Array, file: string, options: ReadOptions): Model {
  const packed = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const content = toUtf8ByMark(decompress(packed, file, "model"));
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
  const start = decompressHead(await readInputHead(path, "model", HEAD_BYTES), HEAD_BYTES);
  const head = toUtf8ByMark(start).toString("latin1");
  return FORMATS.some(
    ({ bytes, document }) => bytes?.recognises(head) || document?.head.test(head),
  );
}
