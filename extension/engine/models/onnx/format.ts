import { unsupportedModel } from "../faults.js";
import type { ModelFormat } from "../format.js";

export const ONNX: ModelFormat = {
  bytes: {
    recognises: (head) => head[0] === "\x08" && (head[2] === "\x12" || head.includes("onnx")),
    read(_content, file) {
      throw unsupportedModel(file, "an ONNX model", "Use the file that XGBoost or LightGBM saves.");
    },
  },
};
