import { checkLimit, LIMITS } from "../limits.js";
import { damagedModel } from "./faults.js";
import { type Forest, type LinearLeaves, SplitFlag } from "./forest.js";

/**
 * One tree in the meaning of `Forest`, but unchecked and in the file's own order. Node 0 is the
 * root. Nodes that it does not lead to are dropped, since pruning leaves such nodes behind.
 */
export interface SourceTree {
  readonly output: number;
  readonly left: ArrayLike<number>;
  readonly right: ArrayLike<number>;
  readonly feature: ArrayLike<number>;
  readonly flags: ArrayLike<number>;
  readonly value: ArrayLike<number>;
  readonly cover: ArrayLike<number>;
  /** The codes that go left, by node, in any order. They need last only until the next are got. */
  readonly categories: Pick<ReadonlyMap<number, ArrayLike<number>>, "get">;
  /** The leaves that have a formula, by node. Their `value` is for a missing regressor. */
  readonly linear?: ReadonlyMap<number, SourceLinearLeaf>;
}

export interface SourceLinearLeaf {
  readonly constant: number;
  readonly features: readonly number[];
  readonly weights: readonly number[];
}

export interface ForestShape {
  readonly featureCount: number;
  readonly outputCount: number;
  /** No fewer than the nodes of all trees together. */
  readonly nodeCapacity: number;
}

const isIndex = (value: number, end: number) => value >>> 0 === value && value < end;
/** Finite, and still so when summed or multiplied by a regressor, which may be up to 1e100. */
const isSane = (value: number) => Math.abs(value) <= 1e200;
const isFree = (parents: Int32Array, child: number, size: number) =>
  child !== 0 && isIndex(child, size) && parents[child | 0] < 0;

/** The one way from a file to a `Forest`, so that every forest has passed the same checks. */
export class ForestBuilder {
  private readonly treeStart = [0];
  private readonly treeOutput: number[] = [];
  private categories = new Int32Array(0);
  private codeCount = 0;
  /** The leaves with at least one regressor, by their place in the forest. */
  private readonly linear = new Map<number, SourceLinearLeaf>();
  private readonly nodes;
  private nodeCount = 0;
  /** Of the source nodes of the tree at hand, or -1. */
  private parents = new Int32Array(0);
  /** Pairs of a copied split and the source node that is to be its right child. */
  private pending = new Int32Array(0);

  constructor(
    private readonly file: string,
    private readonly shape: ForestShape,
  ) {
    const capacity = shape.nodeCapacity;
    checkLimit(file, "nodes", capacity);
    this.nodes = {
      left: new Int32Array(capacity),
      right: new Int32Array(capacity),
      feature: new Int32Array(capacity),
      flags: new Uint8Array(capacity),
      value: new Float64Array(capacity),
      cover: new Float64Array(capacity),
      categoryStart: new Int32Array(capacity + 1),
    };
  }

  /** Copies the tree in depth-first order. */
  add(tree: SourceTree): void {
    const size = tree.left.length;
    if (this.nodeCount + size > this.shape.nodeCapacity) {
      throw new RangeError("The trees have more nodes than the builder was made for.");
    }
    if (size === 0) throw this.fault("has no nodes");
    if (!isIndex(tree.output, this.shape.outputCount)) {
      throw this.fault(`adds to output ${tree.output}, but there are ${this.shape.outputCount}`);
    }

    if (this.parents.length < size) {
      this.parents = new Int32Array(2 * size);
      this.pending = new Int32Array(2 * size);
    }
    this.parents.fill(-1, 0, size);
    this.copyNodes(tree, size);
    this.treeOutput.push(tree.output);
    this.treeStart.push(this.nodeCount);
  }

  /** Opening a large model is mostly this loop, so the usual node takes no call. */
  private copyNodes(tree: SourceTree, size: number): void {
    const { left, right, feature, flags, value, cover, categoryStart } = this.nodes;
    const { parents, pending } = this;
    const {
      left: lefts,
      right: rights,
      feature: features,
      value: values,
      cover: covers,
      flags: kinds,
      linear,
    } = tree;
    const { featureCount } = this.shape;
    let waiting = 0;
    for (let source = 0, node = this.nodeCount; ; node++) {
      const weight = covers[source];
      const first = lefts[source];
      const second = rights[source];
      const isLeaf = first === -1 && second === -1;
      const number = values[source];
      if (isLeaf) {
        left[node] = right[node] = feature[node] = -1;
        if (linear || !isSane(number)) this.copyLeaf(tree, source, node);
        else value[node] = number;
      } else {
        if (!isFree(parents, first, size)) throw this.childFault(source, first, size);
        parents[first | 0] = source;
        if (!isFree(parents, second, size)) throw this.childFault(source, second, size);
        parents[second | 0] = source;
        const column = features[source];
        const kind = kinds[source];
        if (
          kind & SplitFlag.categorical ||
          Number.isNaN(number) ||
          !isIndex(column, featureCount)
        ) {
          this.copySplit(tree, source, node);
        } else {
          feature[node] = column;
          flags[node] = kind;
          value[node] = number;
        }
        left[node] = node + 1;
      }
      if (!(weight >= 0 && Number.isFinite(weight))) {
        throw this.fault(`has the cover ${weight}, which must be finite and not negative`, source);
      }
      cover[node] = weight;
      // Memory that is never written costs nothing.
      if (this.codeCount > 0) categoryStart[node + 1] = this.codeCount;

      if (!isLeaf) {
        pending[waiting++] = node;
        pending[waiting++] = second;
        source = first | 0;
      } else if (waiting > 0) {
        source = pending[--waiting];
        right[pending[--waiting]] = node + 1;
      } else {
        this.nodeCount = node + 1;
        return;
      }
    }
  }

  finish(): Forest {
    const { nodes, nodeCount } = this;
    return {
      featureCount: this.shape.featureCount,
      outputCount: this.shape.outputCount,
      treeStart: Int32Array.from(this.treeStart),
      treeOutput: Int32Array.from(this.treeOutput),
      left: nodes.left.subarray(0, nodeCount),
      right: nodes.right.subarray(0, nodeCount),
      feature: nodes.feature.subarray(0, nodeCount),
      flags: nodes.flags.subarray(0, nodeCount),
      value: nodes.value.subarray(0, nodeCount),
      cover: nodes.cover.subarray(0, nodeCount),
      categoryStart: nodes.categoryStart.subarray(0, nodeCount + 1),
      categories: this.categories.subarray(0, this.codeCount),
      ...(this.linear.size > 0 && { linear: this.finishLinearLeaves() }),
    };
  }

  private finishLinearLeaves(): LinearLeaves {
    const constant = this.nodes.value.slice(0, this.nodeCount);
    const start = new Int32Array(this.nodeCount + 1);
    for (let node = 0; node < this.nodeCount; node++) {
      const leaf = this.linear.get(node);
      if (leaf) constant[node] = leaf.constant;
      start[node + 1] = start[node] + (leaf?.features.length ?? 0);
    }
    const leaves = [...this.linear.values()];
    return {
      constant,
      start,
      feature: Int32Array.from(leaves.flatMap(({ features }) => features)),
      weight: Float64Array.from(leaves.flatMap(({ weights }) => weights)),
    };
  }

  private childFault(parent: number, child: number, size: number): Error {
    if (!isIndex(child, size)) {
      return this.fault(`has the child ${child}, but the tree has ${size} nodes`, parent);
    }
    const { parents } = this;
    let ancestor = parent;
    while (ancestor >= 0 && ancestor !== child) ancestor = parents[ancestor];
    return this.fault(
      ancestor === child
        ? `leads back to node ${child}, so the tree has a cycle`
        : `has the child ${child}, which is already a child of node ${parents[child]}`,
      parent,
    );
  }

  private copyLeaf(tree: SourceTree, source: number, node: number): void {
    const value = tree.value[source];
    if (!isSane(value)) throw this.fault(`is a leaf whose value is ${value}`, source);
    this.nodes.value[node] = value;
    const linear = tree.linear?.get(source);
    if (!linear) return;
    this.checkLinearLeaf(linear, source);
    // With no regressor that could be missing, the leaf is an ordinary one.
    if (linear.features.length === 0) this.nodes.value[node] = linear.constant;
    else this.linear.set(node, linear);
  }

  private checkLinearLeaf({ constant, features, weights }: SourceLinearLeaf, source: number): void {
    const wild = [constant, ...weights].find((number) => !isSane(number));
    if (wild !== undefined) throw this.fault(`is a leaf whose formula holds ${wild}`, source);
    const count = this.shape.featureCount;
    const stray = features.find((feature) => !isIndex(feature, count));
    if (stray !== undefined) {
      throw this.fault(`has the regressor ${stray}, but the model has ${count} features`, source);
    }
    if (new Set(features).size < features.length) {
      throw this.fault("lists a regressor twice", source);
    }
  }

  private copySplit(tree: SourceTree, source: number, node: number): void {
    const feature = tree.feature[source];
    if (!isIndex(feature, this.shape.featureCount)) {
      const count = this.shape.featureCount;
      throw this.fault(`splits on feature ${feature}, but the model has ${count} features`, source);
    }
    this.nodes.feature[node] = feature;
    this.nodes.flags[node] = tree.flags[source];
    if (tree.flags[source] & SplitFlag.categorical) {
      this.copyCategories(tree, source);
    } else {
      if (Number.isNaN(tree.value[source])) throw this.fault("has the threshold NaN", source);
      this.nodes.value[node] = tree.value[source];
    }
  }

  private copyCategories(tree: SourceTree, source: number): void {
    const codes = tree.categories.get(source);
    if (!codes) throw this.fault("is a categorical split without a list of categories", source);
    const start = this.codeCount;
    let end = start + codes.length;
    if (end > this.categories.length) {
      checkLimit(this.file, "category codes", end);
      const longer = new Int32Array(Math.min(4 * end, LIMITS["category codes"]));
      longer.set(this.categories);
      this.categories = longer;
    }
    const { categories } = this;
    let ascends = true;
    for (let i = 0; i < codes.length; i++) {
      const code = codes[i];
      if (!isIndex(code, 2 ** 31)) throw this.fault(`lists the category code ${code}`, source);
      if (i > 0 && code <= codes[i - 1]) ascends = false;
      categories[start + i] = code;
    }
    if (!ascends) {
      const sorted = categories.subarray(start, end).sort();
      const distinct = sorted.filter((code, i) => code !== sorted[i - 1]);
      categories.set(distinct, start);
      end = start + distinct.length;
    }
    this.codeCount = end;
  }

  private fault(problem: string, node?: number): Error {
    const place = `tree ${this.treeOutput.length}${node === undefined ? "" : `, node ${node}`}`;
    return damagedModel(this.file, `${place} ${problem}`);
  }
}
