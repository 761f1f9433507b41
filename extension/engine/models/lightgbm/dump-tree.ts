import type { SourceLinearLeaf, SourceTree } from "../builder.js";
import { unsupportedModel } from "../faults.js";
import { Fields } from "../fields.js";
import { SplitFlag } from "../forest.js";
import { isRecord } from "../json.js";
import { boundAfterFlushToZero } from "../thresholds.js";
import { numbersIn } from "./text.js";
import { blankTree, MISSING_TYPES, numericFlags } from "./tree.js";

/** JSON has no infinity, so a dump writes this. */
const CLAMP = 1e300;

const isSplit = (node: unknown): node is Record<string, unknown> =>
  isRecord(node) && ("left_child" in node || "right_child" in node);

/** Level by level, so the children of the k-th split are the nodes 2k + 1 and 2k + 2. */
export function listNodes(info: Record<string, unknown>, index: number, file: string): unknown[] {
  const nodes = [info.tree_structure];
  for (const node of nodes) if (isSplit(node)) nodes.push(node.left_child, node.right_child);
  const tree = new Fields(info, file, `tree_info[${index}]`);
  const leaves = (nodes.length + 1) / 2;
  if (tree.count("num_leaves") !== leaves) {
    throw tree.fault("num_leaves", `is not ${leaves}, the number of leaves in tree_structure`);
  }
  return nodes;
}

export function readDumpedTree(
  nodes: readonly unknown[],
  index: number,
  file: string,
  output: number,
  divisor: number,
): SourceTree {
  const tree = blankTree(nodes.length, output);
  let nextChild = 1;
  for (const [at, record] of nodes.entries()) {
    const node = new Fields(record, file, `tree_info[${index}].tree_structure (node ${at})`);
    if (!isSplit(record)) {
      tree.value[at] = node.number("leaf_value") / divisor;
      // A lone leaf has no count before 4.0, and needs none.
      if (at > 0) tree.cover[at] = node.number("leaf_count");
      if (node.has("leaf_const")) tree.linear.set(at, readFormula(node, divisor));
      continue;
    }
    tree.left[at] = nextChild++;
    tree.right[at] = nextChild++;
    tree.feature[at] = node.number("split_feature");
    tree.cover[at] = node.number("internal_count");
    const decision = node.string("decision_type");
    if (decision === "==") {
      tree.flags[at] = SplitFlag.categorical;
      const codes = node.string("threshold");
      tree.categories.set(at, codes === "" ? [] : Float64Array.from(numbersIn(codes, "||")));
    } else if (decision === "<=") {
      const missingType = MISSING_TYPES.indexOf(node.string("missing_type"));
      if (missingType < 0) throw node.fault("missing_type", "is not None, Zero or NaN");
      const stored = node.number("threshold");
      const threshold = Math.abs(stored) >= CLAMP ? stored * Number.POSITIVE_INFINITY : stored;
      tree.flags[at] = numericFlags(missingType, node.number("default_left") !== 0, threshold);
      tree.value[at] = boundAfterFlushToZero(threshold);
    } else {
      throw unsupportedModel(
        file,
        `a LightGBM dump with the decision_type ${JSON.stringify(decision.slice(0, 40))}`,
        'Save the model with booster.save_model("model.txt").',
      );
    }
  }
  return tree;
}

function readFormula(leaf: Fields, divisor: number): SourceLinearLeaf {
  const features = Array.from(leaf.numbers("leaf_features"));
  return {
    constant: leaf.number("leaf_const") / divisor,
    features,
    weights: Array.from(leaf.numbers("leaf_coeff", features.length), (weight) => weight / divisor),
  };
}
