import type { FlatTable } from "../../flatbuffer.js";
import { damagedModel } from "../faults.js";
import { TREES } from "./schema.js";
import { type BranchingTree, checkCatboostLimit, type StoredTree } from "./stored.js";

/** The arrays that run over all trees. */
interface Arrays {
  readonly tests: Int32Array;
  /** Per node, the distances to its two children. Zero ends in the node's own leaf. */
  readonly steps: Uint16Array;
  readonly valueStarts: Uint32Array;
  readonly values: Float64Array;
  readonly weights?: Float64Array;
  readonly outputCount: number;
}

export function readTrees(model: FlatTable, outputCount: number, file: string): StoredTree[] {
  const weights = model.numbers(TREES.leafWeights, Float64Array);
  const all: Arrays = {
    tests: model.numbers(TREES.splits, Int32Array),
    steps: model.numbers(TREES.steps, Uint16Array, 2),
    valueStarts: model.numbers(TREES.valueStarts, Uint32Array),
    values: model.numbers(TREES.leafValues, Float64Array),
    weights: weights.length > 0 ? weights : undefined,
    outputCount,
  };
  const leafCount = all.values.length / outputCount;
  if (!Number.isInteger(leafCount) || (all.weights && weights.length !== leafCount)) {
    const counts = `${all.values.length} leaf values and ${weights.length} weights`;
    throw model.fault(`has ${counts} for ${outputCount} outputs`);
  }
  const isSymmetric = all.steps.length === 0;
  const nodeCount = isSymmetric ? 0 : all.tests.length;
  if (all.steps.length !== 2 * nodeCount || all.valueStarts.length !== nodeCount) {
    throw model.fault("has arrays of nodes that differ in length");
  }

  const starts = model.numbers(TREES.starts, Int32Array);
  let first = 0;
  let firstLeaf = 0;
  const trees = Array.from(model.numbers(TREES.sizes, Int32Array), (size, tree): StoredTree => {
    const fault = (problem: string) => damagedModel(file, `tree ${tree} ${problem}`);
    if (isSymmetric) checkCatboostLimit(file, "levels in a symmetric tree", size);
    if (size < 0 || starts[tree] !== first || first + size > all.tests.length) {
      throw fault("lies outside the list of splits");
    }
    const [start, leaf] = [first, firstLeaf];
    first += size;
    const branching = isSymmetric ? undefined : readBranching(all, start, size, fault);
    firstLeaf += branching ? branching.leafCount : 2 ** size;
    if (firstLeaf > leafCount) throw fault("has more leaves than there are values");
    return (
      branching ?? {
        tests: all.tests.subarray(start, first),
        values: all.values.subarray(leaf * outputCount, firstLeaf * outputCount),
        weights: all.weights?.subarray(leaf, firstLeaf),
      }
    );
  });
  if (first < all.tests.length || (isSymmetric && firstLeaf < leafCount)) {
    throw model.fault("has splits or leaves that belong to no tree");
  }
  return trees;
}

function readBranching(
  all: Arrays,
  first: number,
  size: number,
  fault: (problem: string) => Error,
): BranchingTree & { leafCount: number } {
  const children = [0, 1].map(() => new Array<number>(size).fill(-1));
  const valueStart = new Array<number>(size).fill(0);
  const weights = new Array<number>(size).fill(0);
  let leafCount = 0;
  const makeLeaf = (node: number, owner: number): number => {
    const start = all.valueStarts[first + owner];
    if (start % all.outputCount !== 0 || start >= all.values.length) {
      throw fault(`has no value for the leaf of node ${owner}`);
    }
    valueStart[node] = start;
    weights[node] = all.weights?.[start / all.outputCount] ?? 0;
    for (const side of children) side[node] = -1;
    leafCount++;
    return node;
  };
  for (let node = 0; node < size; node++) {
    const steps = all.steps.subarray(2 * (first + node), 2 * (first + node + 1));
    if (steps[0] === 0 && steps[1] === 0) {
      makeLeaf(node, node);
      continue;
    }
    steps.forEach((step, side) => {
      if (node + step >= size) throw fault(`has a child of node ${node} outside it`);
      children[side][node] = step > 0 ? node + step : makeLeaf(valueStart.length, node);
    });
  }
  return {
    tests: all.tests.subarray(first, first + size),
    ifFalse: children[0],
    ifTrue: children[1],
    valueStart,
    values: all.values,
    weights: all.weights && weights,
    leafCount,
  };
}
