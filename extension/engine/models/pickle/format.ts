import { unsupportedModel } from "../faults.js";
import type { ModelFormat } from "../format.js";

export const PICKLE: ModelFormat = {
  bytes: {
    recognises: (head) => (head[0] === "\x80" && head[1] <= "\x05") || /^ccopy_?reg\n/.test(head),
    read(_content, file) {
      throw unsupportedModel(
        file,
        "a Python pickle or joblib file",
        "Use the file that XGBoost or LightGBM saves.",
      );
    },
  },
};
