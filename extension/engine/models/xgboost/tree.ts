import type { SourceTree } from "../builder.js";
import { unsupportedModel } from "../faults.js";
import type { Fields } from "../fields.js";
import { SplitFlag } from "../forest.js";
import { boundOfSingleLessThan } from "../thresholds.js";

const NUMERIC = 0;
const CATEGORICAL = 1;

export function refuseVectorLeaves(tree: Fields): void {
  if (tree.object("tree_param").count("size_leaf_vector", 1) > 1) {
    throw unsupportedModel(
      tree.file,
      "an XGBoost model with vector leaves (multi_output_tree)",
      'Train it with multi_strategy="one_output_per_tree".',
    );
  }
}

/** @param weight DART's weight of the tree, otherwise 1. */
export function readTree(tree: Fields, output: number, weight: number): SourceTree {
  const size = tree.object("tree_param").count("num_nodes");
  const left = new Float64Array(tree.numbers("left_children", size));
  const right = new Float64Array(tree.numbers("right_children", size));
  const conditions = tree.numbers("split_conditions", size);
  const defaultLeft = tree.numbers("default_left", size);
  const splitTypes = tree.has("split_type") ? tree.numbers("split_type", size) : undefined;
  const flags = new Uint8Array(size);
  const value = new Float64Array(size);

  for (let node = 0; node < size; node++) {
    const splitType = splitTypes ? splitTypes[node] : NUMERIC;
    if (left[node] === -1) {
      value[node] = Math.fround(conditions[node]) * weight;
    } else if (splitType === NUMERIC) {
      value[node] = boundOfSingleLessThan(conditions[node]);
      flags[node] = defaultLeft[node] ? SplitFlag.missingLeft : 0;
    } else if (splitType === CATEGORICAL) {
      // XGBoost sends listed categories right, and a forest sends them left.
      [left[node], right[node]] = [right[node], left[node]];
      flags[node] = SplitFlag.categorical | (defaultLeft[node] ? 0 : SplitFlag.missingLeft);
    } else {
      throw tree.fault(`split_type[${node}]`, `is ${splitType}, which is no known kind of split`);
    }
  }
  return {
    output,
    left,
    right,
    flags,
    value,
    feature: tree.numbers("split_indices", size),
    cover: new Float32Array(tree.numbers("sum_hessian", size)),
    categories: readCategories(tree),
  };
}

function readCategories(tree: Fields): Map<number, Float64Array> {
  const byNode = new Map<number, Float64Array>();
  if (!tree.has("categories_nodes")) return byNode;
  const nodes = tree.numbers("categories_nodes");
  const starts = tree.numbers("categories_segments", nodes.length);
  const sizes = tree.numbers("categories_sizes", nodes.length);
  const codes = new Float64Array(tree.numbers("categories"));
  for (let k = 0; k < nodes.length; k++) {
    const end = starts[k] + sizes[k];
    if (!(starts[k] >= 0 && sizes[k] >= 0 && end <= codes.length)) {
      throw tree.fault(`categories_segments[${k}]`, "points outside the list of categories");
    }
    byNode.set(nodes[k], codes.subarray(starts[k], end));
  }
  return byNode;
}
