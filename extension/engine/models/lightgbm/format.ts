import type { ModelFormat } from "../format.js";
import { dumpSource, isDump } from "./dump.js";
import { readLightgbm, readSource } from "./read.js";
import { isLightgbm } from "./text.js";

export const LIGHTGBM: ModelFormat = {
  bytes: { recognises: isLightgbm, read: readLightgbm },
  document: {
    head: /^\s*\{.*"max_feature_idx"\s*:/s,
    recognises: isDump,
    read: (document, file, _, options) => readSource(dumpSource(document, file), options),
  },
};
