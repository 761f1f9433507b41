import { unsupportedModel } from "../faults.js";
import type { Fields } from "../fields.js";
import { isSum, section } from "./info.js";
import { numbersOrNone, objectsOrNone } from "./json-lists.js";
import {
  type Combination,
  type Ctr,
  type CtrTable,
  checkCatboostLimit,
  ctrTypeOf,
  isCounter,
  isMean,
  isVacant,
  withoutTables,
} from "./stored.js";

const SAVE_CBM = 'Save the model with save_model("model.cbm").';

export function readCtrs(features: Fields[], root: Fields, info: Fields): Ctr[] {
  if (features.length > 0 && !root.has("ctr_data")) throw withoutTables(root.file);
  const tables = new Map<string, CtrTable>();
  const ctrs = features.map((feature): Ctr => {
    const identifier = feature.string("identifier");
    const table =
      tables.get(identifier) ?? readTable(feature, root.object("ctr_data").object(identifier));
    tables.set(identifier, table);
    const single = (key: string) => Math.fround(feature.number(key));
    return {
      table,
      targetClass: feature.count("target_border_idx"),
      priorNumerator: single("prior_numerator"),
      priorDenominator: single("prior_denomerator"),
      shift: single("shift"),
      scale: single("scale"),
      borders: numbersOrNone(feature, "borders"),
    };
  });
  if (showsLostTables(ctrs) || (ctrs.length > 0 && dividesTargetsTwice(info))) {
    throw unsupportedModel(
      root.file,
      "a CatBoost JSON file that kept one of several CTR tables for the same features",
      `CatBoost itself predicts wrongly with it. ${SAVE_CBM}`,
    );
  }
  return ctrs;
}

/** Losses that leave no trace in the file. */
export function tableWarnings(ctrs: readonly Ctr[], info: Fields): string[] {
  if (ctrs.length === 0 || !isSum(info)) return [];
  return [
    `${info.file} is a sum of models, and JSON keeps one CTR table for the same features. After ` +
      'ctr_merge_policy="KeepAllTables", its predictions may differ from those of ' +
      `the model that was saved. ${SAVE_CBM}`,
  ];
}

/** A table's CTRs are listed in ascending order. A second run belonged to a table of the same name. */
function showsLostTables(ctrs: readonly Ctr[]): boolean {
  const settings = ["targetClass", "priorNumerator", "priorDenominator", "shift", "scale"] as const;
  return ctrs.slice(1).some((ctr, before) => {
    if (ctr.table !== ctrs[before].table) return false;
    const differing = settings.find((key) => ctr[key] !== ctrs[before][key]);
    return !differing || ctr[differing] < ctrs[before][differing];
  });
}

/** Whether training made two tables of one type, with different classes of targets. */
function dividesTargetsTwice(info: Fields): boolean {
  const settings = section(info, "params")?.optionalObject("cat_feature_params");
  return ["simple_ctrs", "combinations_ctrs"].some((key) => {
    const types = (settings ? objectsOrNone(settings, key) : [])
      .filter((ctr) => ctr.has("target_binarization"))
      .map((ctr) => {
        const division = ctr.object("target_binarization");
        return [
          ctr.string("ctr_type"),
          division.count("border_count"),
          division.string("border_type"),
        ];
      })
      .filter(([type]) => type !== "Counter" && type !== "FeatureFreq");
    return new Set(types.map(String)).size > new Set(types.map(([type]) => type)).size;
  });
}

function readCombination(feature: Fields): Combination {
  const count = feature.list("elements").length;
  checkCatboostLimit(feature.file, "parts in a combination of features", count);
  const elements = feature.objects("elements");
  const ofKind = (kind: string) =>
    elements.filter((one) => one.string("combination_element") === kind);
  const categoricals = ofKind("cat_feature_value").map((one) => one.count("cat_feature_index"));
  const floatTests = ofKind("float_feature").map((one) => ({
    index: one.count("float_feature_index"),
    border: one.number("border"),
  }));
  const oneHotTests = ofKind("cat_feature_exact_value").map((one) => ({
    index: one.count("cat_feature_index"),
    hash: one.number("value"),
  }));
  if (categoricals.length + floatTests.length + oneHotTests.length < count) {
    throw feature.fault("elements", "has an unknown kind of element");
  }
  return { categoricals, floatTests, oneHotTests };
}

/** Each key, as decimal text, is followed by its counts. */
function readTable(feature: Fields, stored: Fields): CtrTable {
  const type = ctrTypeOf(feature.file, feature.string("ctr_type"));
  const items = stored.list("hash_map");
  const stride = stored.count("hash_stride");
  if (stride < 2 || items.length < stride || items.length % stride !== 0) {
    throw stored.fault("hash_stride", "does not fit the length of hash_map");
  }
  const width = stride - 1;
  const wholeKeys = new BigUint64Array(items.length / stride);
  const keys = new Int32Array(wholeKeys.buffer);
  const counts = new (isMean(type) ? Float64Array : Int32Array)(wholeKeys.length * width);
  let entry = 0;
  for (let at = 0; at < items.length; at += stride) {
    const key = items[at];
    if (typeof key !== "string" || !/^\d{1,20}$/.test(key)) {
      throw stored.fault(`hash_map[${at}]`, "is not a key");
    }
    wholeKeys[entry] = BigInt(key);
    if (isVacant(keys[2 * entry], keys[2 * entry + 1])) continue;
    for (let k = 0; k < width; k++) {
      const count = items[at + 1 + k];
      if (typeof count !== "number")
        throw stored.fault(`hash_map[${at + 1 + k}]`, "is not a number");
      counts[entry * width + k] = count;
    }
    entry++;
  }
  return {
    type,
    combination: readCombination(feature),
    keys: keys.subarray(0, 2 * entry),
    counts: counts.subarray(0, entry * width),
    width,
    counterDenominator: isCounter(type) ? stored.count("counter_denominator") : 0,
  };
}
