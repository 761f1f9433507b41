import { parseDocument } from "../document.js";
import { damagedModel } from "../faults.js";
import type { ReadOptions } from "../format.js";
import type { Model } from "../model.js";
import { LEGACY_ENCODING, parseLegacy, startsAsLegacy } from "./legacy.js";
import { isXgboost, readXgboost } from "./read.js";
import type { Wrapper } from "./wrapper.js";

/**
 * Reads the `handle` of a pickled Booster: UBJSON, JSON or legacy binary, with or without the
 * training configuration.
 * @param wrapper The settings of the scikit-learn wrapper around it. Without one, the model is what
 *   `Booster.predict` computes.
 */
export function readXgboostHandle(
  handle: Uint8Array,
  file: string,
  options: ReadOptions,
  wrapper?: Wrapper,
): Model {
  const content = Buffer.from(handle.buffer, handle.byteOffset, handle.byteLength);
  const parsed = startsAsLegacy(content)
    ? { document: parseLegacy(content, file), encoding: LEGACY_ENCODING }
    : parseDocument(content, file);
  if (!parsed || !isXgboost(parsed.document)) {
    throw damagedModel(file, "its Booster holds no XGBoost model");
  }
  return readXgboost(parsed.document, file, parsed.encoding, options, () => wrapper);
}
