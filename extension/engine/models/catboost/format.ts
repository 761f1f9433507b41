import { unsupportedModel } from "../faults.js";
import type { ModelFormat } from "../format.js";

export const CATBOOST: ModelFormat = {
  bytes: {
    recognises: (head) => head.startsWith("CBM1"),
    read(_content, file) {
      throw unsupportedModel(
        file,
        "a CatBoost model",
        "Use the file that XGBoost or LightGBM saves.",
      );
    },
  },
};
