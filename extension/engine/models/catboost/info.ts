// The model's metadata, whose values are JSON in text. A JSON file holds some of them parsed.
import { Fields } from "../fields.js";
import { parseJson } from "../json.js";

export function section(info: Fields, key: string): Fields | undefined {
  if (!info.isText(key)) return info.optionalObject(key);
  const text = info.string(key);
  if (text === "") return undefined;
  return new Fields(parseJson(text, info.file, `its ${key}`), info.file, key);
}

export function releaseOf(info: Fields): string | undefined {
  const key = ["catboost_version_info", "model0:catboost_version_info"].find((k) => info.isText(k));
  return key && /(?:tags\/v|CatBoost release )(\d+(?:\.\d+)+)/.exec(info.string(key))?.[1];
}

const isContinued = (info: Fields) => info.has("initModel:params");

/** By `sum_models`, which training from an `init_model` calls too. */
export function isSum(info: Fields): boolean {
  return isContinued(info) || info.has("summand_scale_and_biases") || info.has("model0:params");
}

export function algorithmOf(info: Fields): string {
  return isSum(info) && !isContinued(info)
    ? "sum of gradient boosting models"
    : "gradient boosting";
}

/** How many rounds did best on the evaluation set, unless training has dropped the others itself. */
export function bestRounds(info: Fields, stored: number): number | undefined {
  const options = section(info, "output_options");
  if (!options?.has("use_best_model") || options.number("use_best_model")) return undefined;
  const metrics = section(info, "training")?.optionalObject("metrics");
  if (!metrics?.has("best_iteration")) return undefined;
  const earlier = isContinued(info) ? stored - metrics.list("learn_metrics_history").length : 0;
  return earlier < 0 ? undefined : earlier + metrics.count("best_iteration") + 1;
}
