// What LightGBM's `dump_model` returns, saved as JSON.
import { checkCount } from "../faults.js";
import { Fields } from "../fields.js";
import { type Forest, SplitFlag, ZERO_BAND } from "../forest.js";
import { isRecord } from "../json.js";
import { listNodes, readDumpedTree } from "./dump-tree.js";
import { type LightgbmSource, type Seen, seenIn } from "./source.js";

export function isDump(document: unknown): boolean {
  return isRecord(document) && "tree_info" in document && "max_feature_idx" in document;
}

export function dumpSource(document: unknown, file: string): LightgbmSource {
  const root = new Fields(document, file);
  const { tree_info: infos, pandas_categorical: labelLists } = document as Record<string, unknown>;
  const featureCount = checkCount(file, "features", root.count("max_feature_idx") + 1);
  root.checkLength("feature_names", featureCount);
  const featureNames = root.strings("feature_names");
  const version = root.string("version");
  const treeCount = root.objects("tree_info").length;
  const nodesOf = (t: number) => listNodes((infos as Record<string, unknown>[])[t], t, file);
  let hasFormulas = false;
  return {
    file,
    encoding: "JSON dump",
    version,
    featureNames,
    outputCount: root.count("num_tree_per_iteration"),
    objective: root.has("objective") ? root.string("objective") : undefined,
    isAveraged: root.has("average_output") && root.number("average_output") !== 0,
    // A dump has no training parameters, and DART's weights are part of the leaves.
    isDart: false,
    labelLists,
    treeCount,
    countNodes(trees) {
      let count = 0;
      for (let t = 0; t < trees; t++) count += nodesOf(t).length;
      return count;
    },
    readTree(index, output, divisor) {
      const tree = readDumpedTree(nodesOf(index), index, file, output, divisor);
      hasFormulas ||= Boolean(tree.linear?.size);
      return tree;
    },
    describe(forest) {
      const ranges = root.optionalObject("feature_infos");
      const warnings: string[] = [];
      if (!root.has("average_output")) {
        warnings.push(
          `${file} does not say whether its trees are summed or averaged. They are summed, which ` +
            `is wrong for boosting="rf". ${SAVE_TEXT}`,
        );
      }
      if (version === "v3" && ranges && !hasFormulas) {
        warnings.push(
          "LightGBM 3.2 leaves the formulas of linear trees out of a dump. If that release trained " +
            `this model with linear_tree, the values are wrong. ${SAVE_TEXT}`,
        );
      }
      const seen = ranges
        ? featureNames.map((name) => readRange(ranges, name))
        : seenInSplits(forest);
      return { seen, warnings };
    },
  };
}

const SAVE_TEXT = 'The file of booster.save_model("model.txt") leaves no doubt.';

/** Constant features are left out. */
function readRange(ranges: Fields, name: string): Seen {
  const range = ranges.optionalObject(name);
  if (!range) return { categorical: false, labelsNeeded: 0 };
  if (range.length("values") > 0) return seenIn(Array.from(range.numbers("values")), true);
  return seenIn([range.number("min_value"), range.number("max_value")], false);
}

/** Dumps before 3.0 have no ranges. */
function seenInSplits(forest: Forest): Seen[] {
  const { left, feature, flags, value, categoryStart, categories } = forest;
  const seen = Array.from({ length: forest.featureCount }, () => ({
    categorical: false,
    labelsNeeded: 0,
    isPartial: true,
  }));
  for (let node = 0; node < left.length; node++) {
    if (left[node] < 0) continue;
    const entry = seen[feature[node]];
    let needed = labelsAround(value[node]);
    if (flags[node] & SplitFlag.categorical) {
      entry.categorical = true;
      const end = categoryStart[node + 1];
      needed = end > categoryStart[node] ? categories[end - 1] + 1 : 0;
    }
    entry.labelsNeeded = Math.max(entry.labelsNeeded, needed);
  }
  return seen;
}

/** Codes are split halfway between two of them, just above zero, or from the missing ones. */
function labelsAround(threshold: number): number {
  if (Math.abs(threshold) <= 2 * ZERO_BAND || threshold >= 1e300) return 0;
  const isHalfway = threshold > 0 && Math.abs(2 * threshold - Math.round(2 * threshold)) < 1e-6;
  return isHalfway ? Math.floor(threshold) + 2 : Number.POSITIVE_INFINITY;
}
