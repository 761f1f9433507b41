// The `tree_` that decision trees, forests and gradient boosting are all made of.
import { pastLimit } from "../../limits.js";
import { ForestBuilder, type SourceTree } from "../builder.js";
import { type Forest, SplitFlag } from "../forest.js";
import type { Records } from "../pickle/dtype.js";
import type { Pickled } from "../pickle/pickled.js";
import { boundOfSingleAtMost } from "../thresholds.js";
import {
  BITSET_WORDS,
  type CategoricalFeature,
  codesWhere,
  countCodes,
  hasBit,
} from "./categories.js";

const Split = { numeric: 0, bitset: 1, hash: 2 } as const;
/** The least that a node's value for one output takes in the file, twice over. */
const NODE_BYTES = 16;
/** A hashed split takes a few bytes, and is read by trying each of its feature's categories. */
export const MOST_HASHED_CATEGORIES = 50_000_000;

type Categorical = ReadonlyMap<number, CategoricalFeature>;

/** `value` holds thresholds. The caller writes the leaves into it, for one output at a time. */
export interface Branches extends Omit<SourceTree, "output"> {
  readonly nodes: Records;
  readonly left: Float64Array;
  readonly right: Float64Array;
  readonly feature: Float64Array;
  readonly value: Float64Array;
}

/** @param featureCount What each of the trees must have been fitted on. */
export function treesOf(estimators: readonly Pickled[], featureCount: number): Pickled[] {
  return estimators.map((estimator) => {
    const tree = estimator.get("tree_");
    if (!estimator.isFrom("sklearn.tree") || !tree.isA("sklearn", "Tree")) {
      throw estimator.fault("is not one of scikit-learn's trees");
    }
    if (tree.args()[0]?.integer() === featureCount) return tree;
    throw tree.fault(`was not fitted on ${featureCount} features`);
  });
}

/** @param copies How many outputs each tree is copied for. */
export function builderFor(
  owner: Pickled,
  nodeArrays: readonly Pickled[],
  { spareNodes = 0, ...shape }: { featureCount: number; outputCount: number; spareNodes?: number },
  copies = 1,
): ForestBuilder {
  owner.spend(NODE_BYTES * spareNodes);
  let nodeCapacity = spareNodes;
  for (const nodes of nodeArrays) {
    const count = nodes.shape.reduce((product, size) => product * size, copies);
    owner.spend(NODE_BYTES * count);
    nodeCapacity += count;
  }
  return new ForestBuilder(owner.file, { ...shape, nodeCapacity });
}

export function checkHashedSplits(trees: readonly Pickled[], categorical: Categorical): void {
  if (![...categorical.values()].some((feature) => countCodes(feature) > 32 * BITSET_WORDS)) return;
  let total = 0;
  for (const tree of trees) {
    for (const feature of tree.get("nodes").records().column("feature")) {
      total += categorical.get(feature)?.labels.length ?? 0;
    }
    if (total <= MOST_HASHED_CATEGORIES) continue;
    throw pastLimit(tree.file, "or more categories over its splits", total, MOST_HASHED_CATEGORIES);
  }
}

export function readBranches(tree: Pickled, categorical?: Categorical): Branches {
  const nodes = tree.get("nodes").records();
  const left = nodes.column("left_child");
  const value = nodes.column("threshold");
  const flags = new Uint8Array(nodes.length);
  const missingLeft = nodes.has("missing_go_to_left") && nodes.column("missing_go_to_left");
  for (let node = 0; node < nodes.length; node++) {
    if (left[node] < 0) continue;
    value[node] = boundOfSingleAtMost(value[node]);
    if (missingLeft && missingLeft[node] !== 0) flags[node] = SplitFlag.missingLeft;
  }
  const branches = {
    nodes,
    left,
    right: nodes.column("right_child"),
    feature: nodes.column("feature"),
    flags,
    value,
    cover: nodes.column("weighted_n_node_samples"),
    categories: new Map<number, number[]>(),
  };
  if (!nodes.has("split_kind")) return branches;

  const kinds = nodes.column("split_kind");
  let words: Float64Array[] | undefined;
  for (let node = 0; node < nodes.length; node++) {
    if (left[node] < 0 || kinds[node] === Split.numeric) continue;
    const feature = categorical?.get(branches.feature[node]);
    if (!feature || (kinds[node] !== Split.bitset && kinds[node] !== Split.hash)) {
      throw tree.fault(`has a split of the unknown kind ${kinds[node]} at node ${node}`);
    }
    words ??= Array.from({ length: BITSET_WORDS }, (_, at) => nodes.column("left_cat_bitset", at));
    flags[node] |= SplitFlag.categorical;
    branches.categories.set(node, leftCodes(kinds[node], words, node, countCodes(feature)));
  }
  return branches;
}

function leftCodes(kind: number, words: Float64Array[], node: number, count: number): number[] {
  if (kind === Split.hash) return codesWhere(count, (code) => hashIsOdd(words[0][node] ^ code));
  return codesWhere(count, (code) => hasBit(words[(code >> 5) % BITSET_WORDS][node], code));
}

/** Extremely randomised trees split categories by the "lowbias32" hash of a seed and the code. */
function hashIsOdd(key: number): boolean {
  const once = Math.imul(key ^ (key >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return hasBit(twice ^ (twice >>> 16), 0);
}

export function addWithLeaves(
  builder: ForestBuilder,
  branches: Branches,
  output: number,
  leafValue: (node: number) => number,
): void {
  const { left, value } = branches;
  for (let node = 0; node < left.length; node++) if (left[node] < 0) value[node] = leafValue(node);
  builder.add({ ...branches, output });
}

/**
 * For a forest without categories, and with formulas only if it is added as it is.
 * @param places Where each of its features lies among the builder's.
 */
export function addForest(
  builder: ForestBuilder,
  forest: Forest,
  share = 1,
  places?: Float64Array,
): void {
  const { treeStart, linear } = forest;
  for (let tree = 0; tree + 1 < treeStart.length; tree++) {
    const [root, end] = treeStart.subarray(tree);
    const local = (children: Int32Array) =>
      children.subarray(root, end).map((child) => (child < 0 ? child : child - root));
    const terms = (of: Int32Array | Float64Array) => [
      ...of.subarray(linear?.start[root], linear?.start[root + 1]),
    ];
    // Only a linear model has formulas here, and each of its trees is one leaf.
    const formula = linear &&
      end - root === 1 && {
        constant: linear.constant[root],
        features: terms(linear.feature),
        weights: terms(linear.weight),
      };
    builder.add({
      output: forest.treeOutput[tree],
      left: local(forest.left),
      right: local(forest.right),
      feature: forest.feature.subarray(root, end).map((at) => places?.[at] ?? at),
      flags: forest.flags.subarray(root, end),
      value: forest.value
        .subarray(root, end)
        .map((value, at) => (forest.left[root + at] < 0 ? share * value : value)),
      cover: forest.cover.subarray(root, end),
      categories: new Map(),
      linear: formula ? new Map([[0, formula]]) : undefined,
    });
  }
}
