import { unsupportedModel } from "../faults.js";
import type { ReadOptions } from "../format.js";
import type { Model } from "../model.js";
import type { Pickled } from "../pickle/pickled.js";

export function readEstimator(object: Pickled, file: string, _options: ReadOptions): Model {
  throw unsupportedModel(file, `a pickled ${object.className}`, "Explain it from a notebook.");
}
