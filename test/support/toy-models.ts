// Small models written as nested nodes, by hand or at random. Oracles read the nodes, and the engine
// reads the arrays that `toyModel` makes of them.
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { type Model, tableFromColumns } from "../../extension/engine/index.js";
import { SplitFlag } from "../../extension/engine/models/forest.js";
import { TARGET_UNITS } from "../../extension/engine/models/outputs.js";

export type ToyLeaf = {
  value: number;
  cover: number;
  linear?: { constant: number; terms: [feature: number, weight: number][] };
};
export type ToySplit = {
  feature: number;
  threshold?: number;
  categories?: number[];
  missingLeft?: boolean;
  zeroIsMissing?: boolean;
  left: ToyNode;
  right: ToyNode;
  cover: number;
};
export type ToyNode = ToyLeaf | ToySplit;
export type ToyForest = {
  features: number;
  outputs: number;
  intercept: number;
  trees: { output: number; root: ToyNode }[];
};

export const leaf = (value: number, cover: number): ToyLeaf => ({ value, cover });

/** Goes left when the feature is at most the threshold. */
export const split = (feature: number, threshold: number, left: ToyNode, right: ToyNode) => ({
  feature,
  threshold,
  left,
  right,
  cover: left.cover + right.cover,
});

export const oneTree = (features: number, root: ToyNode): ToyForest => ({
  features,
  outputs: 1,
  intercept: 0,
  trees: [{ output: 0, root }],
});

export function toyModel({ features, outputs, intercept, trees }: ToyForest): Model {
  const nodes: ToyNode[] = [];
  const treeStart = [0];
  for (const { root } of trees) {
    // Breadth first, so that the arrays are not already in the order that kernels walk.
    nodes.push(root);
    for (let at = nodes.length - 1; at < nodes.length; at++) {
      const node = nodes[at];
      if ("left" in node) nodes.push(node.left, node.right);
    }
    treeStart.push(nodes.length);
  }
  const position = new Map(nodes.map((node, at) => [node, at]));
  const splits = nodes.map((node) => ("left" in node ? node : undefined));
  const categoryStart = [0];
  for (const node of splits)
    categoryStart.push(categoryStart.at(-1) + (node?.categories?.length ?? 0));
  return {
    origin: { file: "toy", library: "toy", encoding: "none", objective: "none", algorithm: "toy" },
    features: Array.from({ length: features }, (_, at) => ({ name: `x${at}`, kind: "numeric" })),
    hasFeatureNames: true,
    outputs: Array.from({ length: outputs }, (_, at) => `y${at}`),
    scale: "raw",
    predictionScale: "raw",
    link: { kind: "identity" },
    intercept: Array(outputs).fill(intercept),
    warnings: [],
    forest: {
      featureCount: features,
      outputCount: outputs,
      treeStart: Int32Array.from(treeStart),
      treeOutput: Int32Array.from(trees, (tree) => tree.output),
      left: Int32Array.from(splits, (node) => position.get(node?.left) ?? -1),
      right: Int32Array.from(splits, (node) => position.get(node?.right) ?? -1),
      feature: Int32Array.from(splits, (node) => node?.feature ?? 0),
      flags: Uint8Array.from(
        splits,
        (node) =>
          (node?.missingLeft ? SplitFlag.missingLeft : 0) |
          (node?.zeroIsMissing ? SplitFlag.zeroIsMissing : 0) |
          (node?.categories ? SplitFlag.categorical : 0),
      ),
      value: Float64Array.from(nodes, (node) =>
        "left" in node ? (node.threshold ?? 0) : node.value,
      ),
      cover: Float64Array.from(nodes, (node) => node.cover),
      categoryStart: Int32Array.from(categoryStart),
      categories: Int32Array.from(splits.flatMap((node) => node?.categories ?? [])),
      linear: linearLeaves(nodes),
    },
  };
}

/** One whose trees add up to a numeric outcome. Without `treesPerRound`, they are a forest. */
export const regressionModel = (forest: ToyForest, treesPerRound?: number): Model => ({
  ...toyModel(forest),
  ...TARGET_UNITS,
  treesPerRound,
});

/** A weighted sum of flags called x1, x2 and so on, each of which is 1 with its chance. */
export function additiveModel(weights: number[], chances: number[]): Model {
  const trees = weights.map((weight, at) => {
    const [mean, chance] = [weight * chances[at], chances[at]];
    return {
      output: 0,
      root: split(at, 0.5, leaf(-mean, 1 - chance), leaf(weight - mean, chance)),
    };
  });
  const intercept = weights.reduce((sum, weight, at) => sum + weight * chances[at], 0);
  const model = regressionModel({ features: weights.length, outputs: 1, intercept, trees }, 1);
  return { ...model, features: weights.map((_, at) => ({ name: `x${at + 1}`, kind: "numeric" })) };
}

function linearLeaves(nodes: ToyNode[]) {
  if (!nodes.some((node) => node.linear)) return undefined;
  const start = [0];
  for (const node of nodes) start.push(start.at(-1) + (node.linear?.terms.length ?? 0));
  const terms = nodes.flatMap((node) => node.linear?.terms ?? []);
  return {
    constant: Float64Array.from(nodes, (node) => node.linear?.constant ?? node.value ?? 0),
    start: Int32Array.from(start),
    feature: Int32Array.from(terms, ([feature]) => feature),
    weight: Float64Array.from(terms, ([, weight]) => weight),
  };
}

export function toyTable(rows: number[][]) {
  const columns = rows[0].map((_, at) => [`x${at}`, Float64Array.from(rows, (row) => row[at])]);
  return tableFromColumns(Object.fromEntries(columns));
}

/** A seeded stream of numbers in [0, 1). */
export function seeded(seed: number): () => number {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  return () => uniformFloat64(generator);
}

// Rows and thresholds share these, so that rows often sit exactly on a threshold. The large codes
// fall into the same hash bucket as the small ones.
const THRESHOLDS = [-1, 0, 0.5, 1, 2, 3];
const CODES = [0, 1, 2, 3, 1025, 2 ** 31 - 1];
const CELLS = [...THRESHOLDS, ...CODES, -2, 1e-36, 5e-324, 1 + 2 ** -52, Number.NaN, Number.NaN];

const pick = <T>(random: () => number, items: T[]) => items[Math.floor(random() * items.length)];

export type ToyShape = {
  features: number;
  depth: number;
  trees?: number;
  outputs?: number;
  /** The chance that a branch off the one full-depth path splits again. */
  bushiness?: number;
  /** Gives leaves regressors, on their path or off it. */
  linear?: boolean;
};

/** Trees with repeated features, empty children, categories, missing values and lone leaves. */
export function randomForest(random: () => number, shape: ToyShape): ToyForest {
  const { features, depth, trees = 3, outputs = 1, bushiness = depth > 8 ? 0.4 : 0.75 } = shape;
  const grow = (levels: number, onLongPath: boolean): ToyNode => {
    if (levels === 0 || (!onLongPath && random() > bushiness)) {
      const constant = leaf(random() * 2 - 1, random() < 0.15 ? 0 : Math.ceil(random() * 30));
      if (!shape.linear) return constant;
      const regressors = [...Array(features).keys()].filter(() => random() < 0.3);
      const terms = regressors.map((feature) => [feature, random() - 0.5]);
      return { ...constant, linear: { constant: random(), terms } };
    }
    const longLeft = random() < 0.5;
    const left = grow(levels - 1, onLongPath && longLeft);
    const right = grow(levels - 1, onLongPath && !longLeft);
    return {
      ...split(Math.floor(random() * features), pick(random, THRESHOLDS), left, right),
      categories: random() < 0.25 ? CODES.filter(() => random() < 0.5) : undefined,
      missingLeft: random() < 0.5,
      zeroIsMissing: random() < 0.2,
    };
  };
  return {
    features,
    outputs,
    intercept: random(),
    trees: Array.from({ length: trees }, (_, tree) => ({
      output: Math.floor(random() * outputs),
      root: grow(tree % 5 === 1 ? 0 : depth, tree % 2 === 0),
    })),
  };
}

export function randomRows(random: () => number, count: number, features: number): number[][] {
  return Array.from({ length: count }, () =>
    Array.from({ length: features }, () => pick(random, CELLS)),
  );
}

/** One split for each feature. Only the row of all ones reaches the last leaf, which is worth 1. */
export function chainTree(features: number): ToyForest {
  let node: ToyNode = leaf(1, 1);
  for (let feature = features - 1; feature >= 0; feature--) {
    node = split(feature, 0.5, leaf(0, 1), { ...node, cover: 1 });
  }
  return oneTree(features, node);
}

/** From Karczmarz and others, "Improved Feature Importance Computations for Tree Models". */
export function stressTree(features: number): ToyForest {
  const spine = (value: number) => {
    let node: ToyNode = leaf(value, 33);
    for (let feature = 0; feature < features - 1; feature++) {
      node = split(feature, 0.5, leaf(value, 33), node);
    }
    return node;
  };
  return oneTree(features, split(features - 1, 0.5, spine(0), spine(777)));
}
