import type { SourceTree } from "../builder.js";
import type { Fields } from "../fields.js";
import { SplitFlag } from "../forest.js";
import { boundOfSingleLessThan } from "../thresholds.js";

const NUMERIC = 0;
const CATEGORICAL = 1;
const NO_CATEGORIES = new Map<number, never>();

/** How many outputs a tree's leaves hold. Older releases write 0 for one. */
export function leafWidth(tree: Fields): number {
  return Math.max(1, tree.object("tree_param").count("size_leaf_vector", 1));
}

/** Through 3.1, trees with vector leaves were saved without them. */
export function hasCovers(tree: Fields): boolean {
  return leafWidth(tree) === 1 || tree.has("sum_hessian");
}

/** The nodes that a tree adds to a forest, which has one tree for each output. */
export function countNodes(tree: Fields): number {
  const size = tree.length("left_children");
  const width = leafWidth(tree);
  if (width > 1 && tree.length(leafVectorKey(tree)) < Math.ceil(size / 2) * width) {
    throw tree.fault(leafVectorKey(tree), `is too short for leaves of ${width} values`);
  }
  return size * width;
}

function leafVectorKey(tree: Fields): string {
  return tree.has("leaf_weights") ? "leaf_weights" : "base_weights";
}

/** Holds one tree at a time: fresh arrays for each would cost more than reading them. */
export class TreeReader {
  private readonly arrays = new Map<string, Float64Array>();
  private flags = new Uint8Array(0);
  /** By node: which of the tree's lists of categories is its own, or -1. */
  private listOf = new Int32Array(0);
  private readonly shortLists = Array.from({ length: 48 }, (_, length) => new Float64Array(length));

  /**
   * Each tree is valid until the next is read.
   * @param weight DART's weight of the tree, otherwise 1.
   */
  *read(tree: Fields, output: number, weight: number): Generator<SourceTree> {
    const size = tree.object("tree_param").count("num_nodes");
    const width = leafWidth(tree);
    const left = this.column(tree, "left_children", size);
    if (this.flags.length < size) this.flags = new Uint8Array(2 * size);
    const source = {
      output,
      left,
      right: this.column(tree, "right_children", size),
      flags: this.flags,
      value: this.column(tree, "split_conditions", size),
      feature: this.column(tree, "split_indices", size),
      cover: hasCovers(tree)
        ? this.column(tree, "sum_hessian", size)
        : new Float64Array(size).fill(1),
      categories: this.categories(tree, size),
    };
    const defaultLeft = tree.numbers("default_left", size);
    const splitTypes = tree.has("split_type") ? tree.numbers("split_type", size) : undefined;
    const strange = restate(source, defaultLeft, splitTypes, weight);
    if (strange >= 0) {
      const problem = `is ${splitTypes?.[strange]}, which is no known kind of split`;
      throw tree.fault(`split_type[${strange}]`, problem);
    }
    if (width === 1) yield source;
    else yield* splitByOutput(tree, source, width, weight);
  }

  private categories(tree: Fields, size: number): SourceTree["categories"] {
    const count = tree.has("categories_nodes") ? tree.length("categories_nodes") : 0;
    if (count === 0) return NO_CATEGORIES;
    const nodes = this.column(tree, "categories_nodes", count);
    const starts = this.column(tree, "categories_segments", count);
    const sizes = this.column(tree, "categories_sizes", count);
    const codes = this.column(tree, "categories", tree.length("categories"));
    if (this.listOf.length < size) this.listOf = new Int32Array(2 * size);
    const listOf = this.listOf.fill(-1, 0, size);
    // Lists that overlap would let a small file fill any memory.
    let unclaimed = codes.length;
    for (let k = 0; k < count; k++) {
      const end = starts[k] + sizes[k];
      unclaimed -= sizes[k];
      const isWhole = starts[k] >>> 0 === starts[k] && sizes[k] >>> 0 === sizes[k];
      if (!(isWhole && end <= codes.length && unclaimed >= 0)) {
        throw tree.fault(`categories_segments[${k}]`, "points outside its list of categories");
      }
      listOf[nodes[k]] = k;
    }
    return {
      get: (node) => {
        const k = listOf[node];
        return k < 0 ? undefined : this.slice(codes, starts[k] | 0, sizes[k] | 0);
      },
    };
  }

  /** Copying a short list is quicker than making a view of it. */
  private slice(codes: Float64Array, start: number, length: number): Float64Array {
    if (length >= this.shortLists.length) return codes.subarray(start, start + length);
    const list = this.shortLists[length];
    for (let at = 0; at < length; at++) list[at] = codes[start + at];
    return list;
  }

  private column(tree: Fields, key: string, size: number): Float64Array {
    tree.checkLength(key, size);
    let array = this.arrays.get(key);
    if (!array || array.length < size) {
      array = new Float64Array(2 * size);
      this.arrays.set(key, array);
    }
    return tree.copyNumbers(key, array.subarray(0, size));
  }
}

interface Nodes extends SourceTree {
  readonly left: Float64Array;
  readonly right: Float64Array;
  readonly flags: Uint8Array;
  readonly value: Float64Array;
  readonly cover: Float64Array;
}

/**
 * Turns XGBoost's rules into a forest's, in place.
 * @returns The first node with an unknown kind of split, or -1.
 */
function restate(
  { left, right, flags, value, cover }: Nodes,
  defaultLeft: ArrayLike<number>,
  splitTypes: ArrayLike<number> | undefined,
  weight: number,
): number {
  for (let node = 0; node < left.length; node++) {
    const splitType = splitTypes ? splitTypes[node] : NUMERIC;
    cover[node] = Math.fround(cover[node]);
    if (left[node] === -1) {
      value[node] = Math.fround(value[node]) * weight;
    } else if (splitType === NUMERIC) {
      value[node] = boundOfSingleLessThan(value[node]);
      flags[node] = Number(defaultLeft[node] !== 0) * SplitFlag.missingLeft;
    } else if (splitType === CATEGORICAL) {
      // XGBoost sends listed categories right, and a forest sends them left.
      const listed = right[node];
      right[node] = left[node];
      left[node] = listed;
      flags[node] = SplitFlag.categorical | (defaultLeft[node] ? 0 : SplitFlag.missingLeft);
    } else {
      return node;
    }
  }
  return -1;
}

/** Through 3.1 every node has a vector. Since then only leaves do, numbered by their right child. */
function* splitByOutput(
  tree: Fields,
  nodes: Nodes,
  width: number,
  weight: number,
): Generator<SourceTree> {
  const { left, right, value } = nodes;
  const key = leafVectorKey(tree);
  const isByNode = key === "base_weights";
  const vectors = tree.numbers(key, isByNode ? left.length * width : undefined);
  const starts = new Map<number, number>();
  for (let node = 0; node < left.length; node++) {
    if (left[node] !== -1) continue;
    const place = isByNode ? node : right[node];
    if (!(Number.isInteger(place) && place >= 0 && (place + 1) * width <= vectors.length)) {
      throw tree.fault(`right_children[${node}]`, `points outside ${key}`);
    }
    starts.set(node, place * width);
    if (!isByNode) right[node] = -1;
  }
  for (let output = 0; output < width; output++) {
    for (const [node, start] of starts) value[node] = Math.fround(vectors[start + output]) * weight;
    yield { ...nodes, output };
  }
}
