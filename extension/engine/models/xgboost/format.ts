import type { ModelFormat, ReadOptions } from "../format.js";
import type { Model } from "../model.js";
import { isLegacy, LEGACY_ENCODING, parseLegacy } from "./legacy.js";
import { isXgboost, readXgboost } from "./read.js";

export function readLegacy(content: Buffer, file: string, options: ReadOptions): Model {
  return readXgboost(parseLegacy(content, file), file, LEGACY_ENCODING, options);
}

export const XGBOOST: ModelFormat = {
  bytes: { recognises: isLegacy, read: readLegacy },
  document: { head: /^\s*\{.*learner("\s*:\s*)?\{/s, recognises: isXgboost, read: readXgboost },
};
