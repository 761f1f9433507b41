import type { SourceLinearLeaf, SourceTree } from "../builder.js";
import { SplitFlag } from "../forest.js";
import { boundAfterFlushToZero } from "../thresholds.js";
import { readLinearLeaves } from "./linear.js";
import type { Section } from "./section.js";

// `decision_type` holds these two bits, and above them the missing type.
const CATEGORICAL = 1;
const DEFAULT_LEFT = 2;
export const MISSING_TYPES = ["None", "Zero", "NaN"];
const DECISION_TYPES = 12;

export function countNodes(tree: Section): number {
  return Math.max(0, 2 * tree.wordCount("leaf_value", tree.count("num_leaves")) - 1);
}

/** A bit stands for a code, so they are counted before any is unpacked. */
export function countCodes(tree: Section): number {
  return tree.count("num_cat") === 0 ? 0 : countBits(readBitSets(tree).words);
}

/** A tree of leaves only, to be filled in. */
export function blankTree(size: number, output: number) {
  return {
    output,
    left: new Float64Array(size).fill(-1),
    right: new Float64Array(size).fill(-1),
    feature: new Float64Array(size),
    flags: new Uint8Array(size),
    value: new Float64Array(size),
    cover: new Float64Array(size),
    categories: new Map<number, ArrayLike<number>>(),
    linear: new Map<number, SourceLinearLeaf>(),
  };
}

/**
 * Splits keep their numbers and the leaves follow them.
 * @param divisor The number of rounds in a random forest, otherwise 1.
 */
export function readTree(tree: Section, output: number, divisor: number): SourceTree {
  const leafCount = tree.count("num_leaves");
  if (leafCount === 0) throw tree.fault("num_leaves", "is 0");
  const leaves = tree.numbers("leaf_value", leafCount).map((leaf) => leaf / divisor);
  const splitCount = leafCount - 1;
  const nodes = blankTree(splitCount + leafCount, output);
  for (const [at, leaf] of readLinearLeaves(tree, divisor).entries()) {
    nodes.linear.set(splitCount + at, leaf);
  }
  nodes.value.set(leaves, splitCount);
  if (splitCount === 0) return nodes;

  const children = (key: string) =>
    tree.numbers(key, splitCount).map((child) => {
      if (Number.isInteger(child) && child >= -leafCount && child < splitCount) {
        return child < 0 ? splitCount + ~child : child;
      }
      throw tree.fault(key, `has the child ${child}, but the tree has ${leafCount} leaves`);
    });
  nodes.left.set(children("left_child"));
  nodes.right.set(children("right_child"));
  nodes.feature.set(tree.numbers("split_feature", splitCount));
  nodes.cover.set(tree.numbers("internal_count", splitCount));
  nodes.cover.set(tree.numbers("leaf_count", leafCount), splitCount);

  const thresholds = tree.numbers("threshold", splitCount);
  const categorySets = readCategorySets(tree);
  tree.numbers("decision_type", splitCount).forEach((decision, node) => {
    if (!Number.isInteger(decision) || decision < 0 || decision >= DECISION_TYPES) {
      throw tree.fault("decision_type", `holds ${decision}, which is no known kind of split`);
    }
    if (decision & CATEGORICAL) {
      // A missing category goes right, whatever the other bits say.
      nodes.flags[node] = SplitFlag.categorical;
      const codes = categorySets.get(thresholds[node]);
      if (codes) nodes.categories.set(node, codes);
      // Each split has its own. Shared ones would let a small file fill any memory.
      categorySets.delete(thresholds[node]);
    } else {
      nodes.flags[node] = numericFlags(
        decision >> 2,
        (decision & DEFAULT_LEFT) !== 0,
        thresholds[node],
      );
      nodes.value[node] = boundAfterFlushToZero(thresholds[node]);
    }
  });
  return nodes;
}

/** @param missingType A position in `MISSING_TYPES`. */
export function numericFlags(missingType: number, defaultLeft: boolean, threshold: number): number {
  const missing = MISSING_TYPES[missingType];
  // A feature that was never missing in training reads NaN as 0 and ignores the default direction.
  if (missing === "None") return threshold >= 0 ? SplitFlag.missingLeft : 0;
  const direction = defaultLeft ? SplitFlag.missingLeft : 0;
  return missing === "Zero" ? direction | SplitFlag.zeroIsMissing : direction;
}

function readBitSets(tree: Section): { bounds: Float64Array; words: Float64Array } {
  const count = tree.count("num_cat");
  const bounds = tree.numbers("cat_boundaries", count + 1);
  const words = tree.numbers("cat_threshold", bounds[count]);
  if (words.some((word) => word >>> 0 !== word)) {
    throw tree.fault("cat_threshold", "is not a list of 32-bit words");
  }
  if (bounds.some((bound, set) => !Number.isInteger(bound) || bound < (bounds[set - 1] ?? 0))) {
    throw tree.fault("cat_boundaries", "does not ascend in whole numbers");
  }
  return { bounds, words };
}

function countBits(words: Float64Array): number {
  let count = 0;
  for (const word of words) for (let rest = word | 0; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Unpacks the bit sets to which categorical splits point with their thresholds. */
function readCategorySets(tree: Section): Map<number, Float64Array> {
  const sets = new Map<number, Float64Array>();
  if (tree.count("num_cat") === 0) return sets;
  if (tree.count("num_cat") >= tree.count("num_leaves")) {
    throw tree.fault("num_cat", "is more than the number of splits");
  }
  const { bounds, words } = readBitSets(tree);
  const codes = new Float64Array(countBits(words));
  for (let set = 0, end = 0; set + 1 < bounds.length; set++) {
    const start = end;
    words.subarray(bounds[set], bounds[set + 1]).forEach((word, position) => {
      for (let bit = 0; word !== 0 && bit < 32; bit++) {
        if ((word >>> bit) & 1) codes[end++] = 32 * position + bit;
      }
    });
    sets.set(set, codes.subarray(start, end));
  }
  return sets;
}
