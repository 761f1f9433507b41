import type { ModelFormat } from "../format.js";
import { isXgboost, readXgboost } from "./read.js";

export const XGBOOST: ModelFormat = {
  document: { head: /^\s*\{.*learner("\s*:\s*)?\{/s, recognises: isXgboost, read: readXgboost },
};
