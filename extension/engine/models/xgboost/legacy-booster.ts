import { pastLimit } from "../../limits.js";
import { unsupportedModel } from "../faults.js";
import type { LegacyBytes } from "./legacy-bytes.js";
import { isAtLeast, type Version } from "./objective.js";

const LINEAR_HEADER_BYTES = 136;
const TREES_HEADER_BYTES = 160;
const TREE_HEADER_BYTES = 148;
/** Parent, left child, right child, feature, and threshold or value. */
const NODE_WORDS = 5;
/** Gain, cover, weight and a count. */
const STATISTIC_WORDS = 4;
const MOST_TREES = 1_000_000;

export function readLegacyBooster(bytes: LegacyBytes, version: Version): object {
  const name = bytes.text("the booster's name");
  if (name === "gblinear") {
    bytes.block(LINEAR_HEADER_BYTES, "the booster's header");
    return { name, model: { weights: bytes.floats("the weights") } };
  }
  if (name !== "gbtree" && name !== "dart") return { name };

  const header = bytes.block(TREES_HEADER_BYTES, "the booster's header");
  const length = header.readUInt32LE(0);
  bytes.require(length * TREE_HEADER_BYTES, "the trees");
  if (length > MOST_TREES) throw pastLimit(bytes.file, "trees", length, MOST_TREES);
  const model = {
    gbtree_model_param: {
      num_trees: length,
      // The field counted roots before.
      ...(isAtLeast(version, [1, 6]) && { num_parallel_tree: header.readInt32LE(4) }),
    },
    trees: Array.from({ length }, (_, t) => readTree(bytes, `tree ${t}`, version)),
    tree_info: new Int32Array(bytes.words(length, "the trees' outputs")),
  };
  if (name === "gbtree") return { name, model };
  return { name, model, weight_drop: length > 0 ? bytes.floats("DART's weights") : [] };
}

function readTree(bytes: LegacyBytes, what: string, version: Version): object {
  const header = bytes.block(TREE_HEADER_BYTES, what);
  const size = header.readUInt32LE(4);
  const leafWidth = header.readUInt32LE(20);
  // From 2.0, a width of 1 is an ordinary leaf.
  if (header.readUInt32LE(0) > 1 || leafWidth > (version[0] < 1 ? 0 : 1)) {
    throw unsupportedModel(
      bytes.file,
      `an XGBoost model whose ${what} has several roots or the earliest kind of vector leaves`,
      "Train it again with XGBoost 1.0 or later.",
    );
  }
  const words = bytes.words(size * (NODE_WORDS + STATISTIC_WORDS), what);
  const [integers, floats] = [new Int32Array(words), new Float32Array(words)];
  const tree = {
    tree_param: { num_nodes: size },
    left_children: new Int32Array(size),
    right_children: new Int32Array(size),
    split_indices: new Int32Array(size),
    default_left: new Uint8Array(size),
    split_conditions: new Float32Array(size),
    sum_hessian: new Float32Array(size),
  };
  for (let node = 0; node < size; node++) {
    const at = node * NODE_WORDS;
    const left = integers[at + 1];
    tree.left_children[node] = left;
    // While a tree grows, a leaf's right child is a mark, which some trainers leave behind.
    tree.right_children[node] = left === -1 ? -1 : integers[at + 2];
    tree.split_indices[node] = integers[at + 3] & 0x7fffffff;
    tree.default_left[node] = integers[at + 3] >>> 31;
    tree.split_conditions[node] = floats[at + 4];
    tree.sum_hessian[node] = floats[size * NODE_WORDS + node * STATISTIC_WORDS + 1];
  }
  return tree;
}
