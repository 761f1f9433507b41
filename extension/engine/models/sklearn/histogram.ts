// HistGradientBoostingClassifier and HistGradientBoostingRegressor.
import type { SourceTree } from "../builder.js";
import { SplitFlag } from "../forest.js";
import type { Pickled } from "../pickle/pickled.js";
import { chooseStoredRounds } from "./boosting.js";
import {
  BITSET_WORDS,
  type CategoricalFeature,
  categoricalPositions,
  codesWhere,
  countCodes,
  hasBit,
  readEncodedFeatures,
} from "./categories.js";
import { countFeatures, type Family, requireRelease } from "./fitted.js";
import { readLoss } from "./losses.js";
import { builderFor } from "./tree.js";

interface Columns {
  readonly categorical: Map<number, CategoricalFeature>;
  /** The feature in each of the trees' columns, unless that is its own place. */
  readonly order?: readonly number[];
  /** By feature: the bit that stands for each code. */
  readonly bits: Map<number, ArrayLike<number>>;
}

export const HISTOGRAM_BOOSTING: Family = {
  classNames: ["HistGradientBoostingClassifier", "HistGradientBoostingRegressor"],
  fittedSign: "_predictors",
  read(object, options) {
    requireRelease(object, 0, 23);
    const loss = readLoss(object);
    const outputCount = loss.outputs.length;
    const featureCount = countFeatures(object);
    const stored = object.get("_predictors").items();
    const rounds = chooseStoredRounds(object, options, stored.length);
    const trees = stored.slice(0, rounds.used).flatMap((round) => round.items(outputCount));
    const columns = object.has("_preprocessor")
      ? encodedColumns(object, featureCount)
      : plainColumns(object, featureCount);
    const nodeArrays = trees.map((tree) => tree.get("nodes"));
    const builder = builderFor(object, nodeArrays, { featureCount, outputCount });
    for (const [at, tree] of trees.entries())
      builder.add(readTree(tree, at % outputCount, columns));
    return {
      ...loss,
      algorithm: "histogram gradient boosting",
      intercept: [...object.get("_baseline_prediction").numbers(outputCount)],
      forest: builder.finish(),
      treesPerRound: 1,
      takesMissing: true,
      categorical: columns.categorical,
      rounds,
    };
  },
};

/** From 1.4, an encoder turns labels into codes and moves their columns first. */
function encodedColumns(object: Pickled, featureCount: number): Columns {
  const categorical = readEncodedFeatures(object, featureCount);
  if (categorical.size === 0) throw object.fault("has a preprocessor but no categorical feature");
  const numeric = codesWhere(featureCount, (feature) => !categorical.has(feature));
  const bits = new Map<number, number[]>();
  for (const [at, feature] of categorical) {
    bits.set(
      at,
      codesWhere(Math.min(countCodes(feature), 32 * BITSET_WORDS), () => true),
    );
  }
  return { categorical, order: [...categorical.keys(), ...numeric], bits };
}

/** Before, categories were small whole numbers. Those that training saw serve as labels. */
function plainColumns(object: Pickled, featureCount: number): Columns {
  const categorical = new Map<number, CategoricalFeature>();
  const bits = new Map<number, Float64Array>();
  const positions = categoricalPositions(object, featureCount);
  if (positions.length === 0) return { categorical, bits };
  const known = object.get("_bin_mapper").get("bin_thresholds_").items(featureCount);
  for (const feature of positions) {
    const seen = known[feature].integers();
    if (
      seen.length > 32 * BITSET_WORDS ||
      seen.some((bit) => bit < 0 || bit >= 32 * BITSET_WORDS)
    ) {
      throw known[feature].fault("is not a list of categories");
    }
    categorical.set(feature, { labels: Array.from(seen, String), labelType: "number" });
    bits.set(feature, seen);
  }
  return { categorical, bits };
}

function readTree(tree: Pickled, output: number, { order, bits }: Columns): SourceTree {
  const nodes = tree.get("nodes").records();
  const [isLeaf, left, right, feature, value, missingLeft] = [
    "is_leaf",
    "left",
    "right",
    "feature_idx",
    "value",
    "missing_go_to_left",
  ].map((name) => nodes.column(name));
  const threshold = nodes.column(nodes.has("threshold") ? "threshold" : "num_threshold");
  const isCategorical = nodes.has("is_categorical") ? nodes.column("is_categorical") : [];
  const flags = new Uint8Array(nodes.length);
  const categories = new Map<number, number[]>();
  let sets: { words: Float64Array; of: Float64Array } | undefined;
  for (let node = 0; node < nodes.length; node++) {
    if (isLeaf[node]) {
      left[node] = right[node] = -1;
      continue;
    }
    if (order) feature[node] = order[feature[node]] ?? -1;
    value[node] = threshold[node];
    flags[node] = missingLeft[node] ? SplitFlag.missingLeft : 0;
    const bitOf = bits.get(feature[node]);
    if (Boolean(isCategorical[node]) !== (bitOf !== undefined)) {
      throw tree.fault(`has a split at node ${node} that does not suit its feature`);
    }
    if (!bitOf) continue;
    sets ??= { words: tree.get("raw_left_cat_bitsets").numbers(), of: nodes.column("bitset_idx") };
    const set = sets.words.subarray(
      BITSET_WORDS * sets.of[node],
      BITSET_WORDS * (sets.of[node] + 1),
    );
    if (set.length < BITSET_WORDS) throw tree.fault(`lacks the categories of node ${node}`);
    flags[node] |= SplitFlag.categorical;
    categories.set(
      node,
      codesWhere(bitOf.length, (code) => hasBit(set[bitOf[code] >> 5], bitOf[code])),
    );
  }
  return { output, left, right, feature, flags, value, cover: nodes.column("count"), categories };
}
