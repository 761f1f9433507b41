// CatBoost's trees as ordinary ones, one for each output.
import { ForestBuilder, type SourceTree } from "../builder.js";
import { damagedModel } from "../faults.js";
import { type Forest, SplitFlag } from "../forest.js";
import type { Columns, Test } from "./columns.js";
import type { BranchingTree, StoredModel, StoredTree, SymmetricTree } from "./stored.js";

/** Room for one tree at a time. */
class Nodes {
  readonly left: Int32Array;
  readonly right: Int32Array;
  readonly feature: Int32Array;
  readonly flags: Uint8Array;
  readonly value: Float64Array;
  readonly cover: Float64Array;
  readonly categories = new Map<number, number[]>();

  constructor(room: number) {
    this.left = new Int32Array(room);
    this.right = new Int32Array(room);
    this.feature = new Int32Array(room);
    this.flags = new Uint8Array(room);
    this.value = new Float64Array(room);
    this.cover = new Float64Array(room);
  }

  setLeaf(node: number, value: number, cover: number): void {
    this.left[node] = this.right[node] = -1;
    this.value[node] = value;
    this.cover[node] = cover;
  }

  setSplit(node: number, { column, flags, value }: Test, ifFalse: number, ifTrue: number): void {
    const listsCode = flags === SplitFlag.categorical;
    if (listsCode) this.categories.set(node, [value]);
    this.left[node] = listsCode ? ifTrue : ifFalse;
    this.right[node] = listsCode ? ifFalse : ifTrue;
    this.feature[node] = column;
    this.flags[node] = flags;
    this.value[node] = value;
    this.cover[node] = this.cover[ifFalse] + this.cover[ifTrue];
  }

  asTree(output: number, size: number): SourceTree {
    return { ...this, output, left: this.left.subarray(0, size) };
  }
}

/** One output of one tree. */
interface Slice {
  readonly output: number;
  readonly outputCount: number;
  readonly scale: number;
  testOf(index: number): Test;
}

const branches = (tree: StoredTree): tree is BranchingTree => "ifTrue" in tree;

export function buildForest(
  { file, outputCount, scale }: StoredModel,
  trees: readonly StoredTree[],
  { columns, tests }: Columns,
): Forest {
  let nodeCapacity = 0;
  let largest = 0;
  for (const tree of trees) {
    for (let output = 0; output < outputCount; output++) {
      const size = branches(tree)
        ? tree.ifTrue.length
        : countNodes(tree.values, output, outputCount, 2 ** tree.tests.length);
      nodeCapacity += size;
      // Until they are merged, the leaves beside a path take room too.
      largest = Math.max(largest, size + 2 * tree.tests.length);
    }
  }
  const builder = new ForestBuilder(file, {
    featureCount: columns.length,
    outputCount,
    nodeCapacity,
  });
  const nodes = new Nodes(largest);
  for (const [place, tree] of trees.entries()) {
    const testOf = (index: number): Test => {
      if (tests[index]) return tests[index];
      throw damagedModel(
        file,
        `tree ${place} has the test ${index}, but there are ${tests.length}`,
      );
    };
    for (let output = 0; output < outputCount; output++) {
      const slice = { output, outputCount, scale, testOf };
      const size = branches(tree) ? copy(tree, slice, nodes) : expand(tree, slice, nodes);
      builder.add(nodes.asTree(output, size));
    }
  }
  return builder.finish();
}

/** The nodes that `expand` makes of `count` leaves, whose values are `step` apart from `first` on. */
function countNodes(values: ArrayLike<number>, first: number, step: number, count: number): number {
  if (count === 1) return 1;
  const middle = first + (count >> 1) * step;
  const below =
    countNodes(values, first, step, count >> 1) + countNodes(values, middle, step, count >> 1);
  return below === 2 && values[first] === values[middle] ? 1 : below + 1;
}

/**
 * The last split becomes the root, as in CatBoost's SHAP values: the other order predicts the same
 * and explains otherwise. A subtree with one value throughout becomes a leaf, which changes no game.
 * Most of a deep tree is such, since empty leaves are zero.
 */
function expand({ tests, values, weights }: SymmetricTree, slice: Slice, nodes: Nodes): number {
  const { output, outputCount, scale } = slice;
  const splits = Array.from(tests, slice.testOf);
  const valueAt = (leaf: number) => values[leaf * outputCount + output];
  /** @returns The first node after the subtree. */
  const grow = (node: number, levels: number, leaf: number): number => {
    if (levels === 0) {
      nodes.setLeaf(node, scale * valueAt(leaf), weights ? weights[leaf] : 0);
      return node + 1;
    }
    const middle = leaf + (1 << (levels - 1));
    const ifTrue = grow(node + 1, levels - 1, leaf);
    const end = grow(ifTrue, levels - 1, middle);
    if (end === node + 3 && valueAt(leaf) === valueAt(middle)) {
      nodes.setLeaf(node, nodes.value[ifTrue], nodes.cover[node + 1] + nodes.cover[ifTrue]);
      return node + 1;
    }
    nodes.setSplit(node, splits[levels - 1], node + 1, ifTrue);
    return end;
  };
  return grow(0, splits.length, 0);
}

function copy(tree: BranchingTree, { output, scale, testOf }: Slice, nodes: Nodes): number {
  const { tests, ifFalse, ifTrue, valueStart, values, weights } = tree;
  for (let node = ifTrue.length - 1; node >= 0; node--) {
    if (ifTrue[node] >= 0) nodes.setSplit(node, testOf(tests[node]), ifFalse[node], ifTrue[node]);
    else nodes.setLeaf(node, scale * values[valueStart[node] + output], weights?.[node] ?? 0);
  }
  return ifTrue.length;
}
