import type { Fields } from "../fields.js";
import { numbersOrNone, objectsOrNone } from "./json-lists.js";
import {
  type BranchingTree,
  checkCatboostLimit,
  checkTestCount,
  type StoredTree,
  type SymmetricTree,
  type Tested,
} from "./stored.js";

export function readTrees(
  root: Fields,
  tested: Tested,
): { trees: StoredTree[]; outputCount?: number } {
  checkTestCount(root.file, tested);
  const reader = new TreeReader(tested);
  const trees = root.has("trees")
    ? root.objects("trees").map((tree) => reader.branching(tree))
    : objectsOrNone(root, "oblivious_trees").map((tree) => reader.symmetric(tree));
  return { trees, outputCount: reader.outputCount };
}

class TreeReader {
  /** Known from the first leaf on. */
  outputCount?: number;
  /** Each test's border or hash. */
  private readonly operands: number[];

  constructor(tested: Tested) {
    this.operands = tested.flatMap((feature) =>
      "hashes" in feature ? Array.from(feature.hashes) : Array.from(feature.borders, Math.fround),
    );
  }

  symmetric(tree: Fields): SymmetricTree {
    const splits = objectsOrNone(tree, "splits");
    checkCatboostLimit(tree.file, "levels in a symmetric tree", splits.length);
    const leafCount = 2 ** splits.length;
    this.outputCount ??= Math.max(1, Math.floor(tree.list("leaf_values").length / leafCount));
    const hasWeights = numbersOrNone(tree, "leaf_weights").length > 0;
    return {
      tests: splits.map((split) => this.testOf(split)),
      values: tree.numbers("leaf_values", leafCount * this.outputCount),
      weights: hasWeights ? tree.numbers("leaf_weights", leafCount) : undefined,
    };
  }

  branching(root: Fields): BranchingTree {
    const [tests, ifFalse, ifTrue, valueStart, values, weights]: number[][] = [
      [],
      [],
      [],
      [],
      [],
      [],
    ];
    let hasWeights = true;
    // The list grows as it is read, so that depth needs no stack.
    const nodes = [root];
    for (const node of nodes) {
      const isLeaf = node.has("value");
      tests.push(isLeaf ? -1 : this.testOf(node.object("split")));
      ifFalse.push(isLeaf ? -1 : nodes.push(node.object("left")) - 1);
      ifTrue.push(isLeaf ? -1 : nodes.push(node.object("right")) - 1);
      valueStart.push(values.length);
      weights.push(isLeaf && node.has("weight") ? node.number("weight") : 0);
      if (!isLeaf) continue;
      hasWeights &&= node.has("weight");
      for (const value of this.outputsOf(node)) values.push(value);
    }
    return {
      tests,
      ifFalse,
      ifTrue,
      valueStart,
      values,
      weights: hasWeights ? weights : undefined,
    };
  }

  private outputsOf(leaf: Fields): number[] {
    const values = leaf.isNumber("value")
      ? [leaf.number("value")]
      : Array.from(leaf.numbers("value"));
    this.outputCount ??= values.length;
    if (values.length === this.outputCount) return values;
    throw leaf.fault(
      "value",
      `has ${values.length} entries where ${this.outputCount} are expected`,
    );
  }

  /** CatBoost goes by the index alone. If the rest disagrees, either of them may be wrong. */
  private testOf(split: Fields): number {
    const index = split.count("split_index");
    const isOneHot = split.string("split_type") === "OneHotFeature";
    const operand = isOneHot ? split.number("value") : Math.fround(split.number("border"));
    if (operand === this.operands[index]) return index;
    throw split.fault("split_index", "does not lead to the split's own border or value");
  }
}
