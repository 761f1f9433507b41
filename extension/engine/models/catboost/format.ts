import type { ModelFormat } from "../format.js";
import { parseCbm } from "./cbm.js";
import { isCatboost, parseCatboostJson } from "./json.js";
import { readCatboost } from "./read.js";

export const CATBOOST = {
  bytes: {
    recognises: (head) => head.startsWith("CBM1"),
    read: (content, file, options) => readCatboost(parseCbm(content, file), options),
  },
  document: {
    head: /^\s*\{\s*"(ctr_data|features_info|model_info|oblivious_trees)"\s*:/,
    recognises: isCatboost,
    read: (document, file, encoding, options) =>
      readCatboost(parseCatboostJson(document, file, encoding), options),
  },
} satisfies ModelFormat;
