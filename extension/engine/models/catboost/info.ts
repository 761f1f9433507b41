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

/** By `sum_models`. Training from an `init_model` sums too, but has settings of its own. */
export function isSum(info: Fields): boolean {
  return (
    !info.has("params") &&
    ["summand_scale_and_biases", "model0:params"].some((key) => info.has(key))
  );
}

/** How many rounds did best on the evaluation set, unless training has dropped the others itself. */
export function bestRounds(info: Fields, stored: number): number | undefined {
  const options = section(info, "output_options");
  if (!options?.has("use_best_model") || options.number("use_best_model")) return undefined;
  const metrics = section(info, "training")?.optionalObject("metrics");
  if (!metrics?.has("best_iteration")) return undefined;
  // The history and its best round leave out the trees of an init_model.
  const earlier = Math.max(0, stored - metrics.list("learn_metrics_history").length);
  return earlier + metrics.count("best_iteration") + 1;
}
