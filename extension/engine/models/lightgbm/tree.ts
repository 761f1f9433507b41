import type { SourceTree } from "../builder.js";
import { SplitFlag } from "../forest.js";
import { boundAfterFlushToZero } from "../thresholds.js";
import { readLinearLeaves } from "./linear.js";
import type { Section } from "./sections.js";

// `decision_type` holds these two bits, and above them the missing type.
const CATEGORICAL = 1;
const DEFAULT_LEFT = 2;
const MissingType = { none: 0, zero: 1, nan: 2 } as const;
const DECISION_TYPES = 12;

export function countNodes(tree: Section): number {
  return Math.max(0, 2 * tree.words("leaf_value", tree.count("num_leaves")).length - 1);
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
  const size = splitCount + leafCount;
  const nodes = {
    output,
    left: new Float64Array(size).fill(-1),
    right: new Float64Array(size).fill(-1),
    feature: new Float64Array(size),
    flags: new Uint8Array(size),
    value: new Float64Array(size),
    cover: new Float64Array(size),
    categories: new Map<number, number[]>(),
    linear: new Map(readLinearLeaves(tree, divisor).map((leaf, at) => [splitCount + at, leaf])),
  };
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
      const codes = categorySets[thresholds[node]];
      if (codes) nodes.categories.set(node, codes);
    } else {
      nodes.flags[node] = numericFlags(decision, thresholds[node]);
      nodes.value[node] = boundAfterFlushToZero(thresholds[node]);
    }
  });
  return nodes;
}

function numericFlags(decision: number, threshold: number): number {
  const missingType = decision >> 2;
  // A feature that was never missing in training reads NaN as 0 and ignores the default direction.
  if (missingType === MissingType.none) return threshold >= 0 ? SplitFlag.missingLeft : 0;
  const direction = decision & DEFAULT_LEFT ? SplitFlag.missingLeft : 0;
  return missingType === MissingType.zero ? direction | SplitFlag.zeroIsMissing : direction;
}

/** Unpacks the bit sets to which categorical splits point with their thresholds. */
function readCategorySets(tree: Section): number[][] {
  const count = tree.count("num_cat");
  if (count === 0) return [];
  const bounds = tree.numbers("cat_boundaries", count + 1);
  const words = tree.numbers("cat_threshold", bounds[count]);
  if (words.some((word) => word >>> 0 !== word)) {
    throw tree.fault("cat_threshold", "is not a list of 32-bit words");
  }
  return bounds.slice(1).map((end, set) => {
    if (!(Number.isInteger(bounds[set]) && bounds[set] >= 0 && bounds[set] <= end)) {
      throw tree.fault("cat_boundaries", "does not ascend in whole numbers");
    }
    const codes: number[] = [];
    words.slice(bounds[set], end).forEach((word, position) => {
      for (let bit = 0; word !== 0 && bit < 32; bit++) {
        if ((word >>> bit) & 1) codes.push(32 * position + bit);
      }
    });
    return codes;
  });
}
