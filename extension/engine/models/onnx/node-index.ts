import { checkOnnxLimit } from "./limits.js";
import type { Operator } from "./operator.js";

/** Finds nodes by their ids. As in onnxruntime, a tree's root is the first of its nodes. */
export class NodeIndex {
  readonly roots: number[] = [];
  private readonly trees = new Map<number, number>();
  /** Each tree's nodes in the order of their ids. */
  private readonly order: Int32Array;

  constructor(
    private readonly operator: Operator,
    treeIds: Float64Array,
    private readonly ids: Float64Array,
  ) {
    this.order = new Int32Array(ids.length);
    for (let start = 0, end = 0; start < ids.length; start = end) {
      const tree = treeIds[start];
      if (this.trees.has(tree)) throw operator.fault(`lists tree ${tree} in two places`);
      this.trees.set(tree, this.roots.push(start) - 1);
      checkOnnxLimit(operator.file, "trees in one operator", this.roots.length);
      let isSorted = true;
      for (; treeIds[end] === tree; end++) {
        this.order[end] = end;
        if (end > start && ids[end] <= ids[end - 1]) isSorted = false;
      }
      if (isSorted) continue;
      const order = this.order.subarray(start, end).sort((a, b) => ids[a] - ids[b]);
      const twice = order.find((node, at) => at > 0 && ids[node] === ids[order[at - 1]]);
      if (twice !== undefined) throw operator.fault(`lists tree ${tree}, node ${ids[twice]} twice`);
    }
  }

  find(treeId: number, id: number): number {
    const { roots, order, ids } = this;
    const tree = this.trees.get(treeId) ?? roots.length;
    let low = roots[tree] ?? ids.length;
    let high = roots[tree + 1] ?? ids.length;
    // Ids nearly always count from 0.
    let middle = id >= 0 && id < high - low ? low + id : (low + high) >>> 1;
    for (; low < high; middle = (low + high) >>> 1) {
      if (ids[order[middle]] === id) return order[middle];
      if (ids[order[middle]] < id) low = middle + 1;
      else high = middle;
    }
    throw this.operator.fault(`refers to tree ${treeId}, node ${id}, which does not exist`);
  }
}
