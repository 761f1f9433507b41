import type { ModelFormat } from "../format.js";
import { asText } from "../refusals.js";
import { isLightgbm, readLightgbm } from "./read.js";

export const LIGHTGBM: ModelFormat = {
  bytes: {
    recognises: isLightgbm,
    read: (content, file, options) =>
      readLightgbm(
        asText(content, file, "Save fewer rounds, with save_model's num_iteration."),
        file,
        options,
      ),
  },
};
