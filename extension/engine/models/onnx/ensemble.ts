// The trees of the three ensemble operators, in one form. Nodes are positions in all the arrays.
import { checkLimit } from "../../limits.js";
import { checkOnnxLimit } from "./limits.js";
import { NodeIndex } from "./node-index.js";
import type { Operator } from "./operator.js";

/** When a split holds. The other comparisons are these with their children swapped. */
export const Test = { atMost: 0, below: 1, among: 2, leaf: 3 } as const;

/** Node n has the entries from `start[n]` up to `start[n + 1]`. */
export interface Weights {
  readonly start: Int32Array;
  readonly target: Int32Array;
  readonly value: Float64Array;
}

export interface Splits {
  readonly test: Uint8Array;
  readonly column: Float64Array;
  readonly threshold: Float64Array;
  readonly ifHolds: Int32Array;
  readonly ifFails: Int32Array;
  readonly holdsForMissing: Uint8Array;
  /** What `among` looks for, where that is not the threshold alone. */
  readonly sets: ReadonlyMap<number, Float64Array>;
}

/** Branches may be shared, and may not yet be trusted to end. */
export interface Ensemble extends Splits {
  readonly roots: readonly number[];
  readonly weights: Weights;
}

/** TreeEnsemble numbers the modes so, and the older operators spell them out. */
const Mode = { leq: 0, lt: 1, gte: 2, gt: 3, eq: 4, neq: 5, member: 6, leaf: 7 };
const MODES = Object.keys(Mode).map((mode) =>
  mode === "leaf" ? "LEAF" : `BRANCH_${mode.toUpperCase()}`,
);
const TESTS = [
  Test.atMost,
  Test.below,
  Test.below,
  Test.atMost,
  Test.among,
  Test.among,
  Test.among,
];

function requireLength(
  operator: Operator,
  length: number,
  lists: Record<string, ArrayLike<number>>,
) {
  for (const [name, list] of Object.entries(lists)) {
    if (list.length === length) continue;
    throw operator.fault(`has ${list.length} entries in ${name}, where ${length} belong`);
  }
}

function integerLists(operator: Operator, length: number, ...names: string[]): Float64Array[] {
  return names.map((name) => {
    const list = operator.integers(name);
    requireLength(operator, length, { [name]: list });
    return list;
  });
}

/** Takes over the arrays that it is given. Nodes past the end of `modes` are leaves. */
function normalise(
  operator: Operator,
  modes: ArrayLike<number>,
  splits: Pick<Splits, "threshold" | "ifHolds" | "ifFails">,
  sets = new Map<number, Float64Array>(),
): Splits {
  const { threshold, ifHolds, ifFails } = splits;
  const [column] = integerLists(operator, modes.length, "nodes_featureids");
  const tracks = operator.integers("nodes_missing_value_tracks_true");
  if (tracks.length > 0) requireLength(operator, modes.length, { "its missing tracks": tracks });
  const test = new Uint8Array(ifHolds.length).fill(Test.leaf);
  const holdsForMissing = new Uint8Array(modes.length);
  for (let node = 0; node < modes.length; node++) {
    const mode = modes[node];
    if (mode === Mode.leaf) continue;
    if (TESTS[mode] === undefined || (mode === Mode.member && !sets.has(node))) {
      throw operator.refusal(`whose node ${node} has an unknown mode`);
    }
    // Nothing compares with NaN, and so nothing equals it either.
    const isVoid = Number.isNaN(threshold[node]) && mode !== Mode.neq;
    const isSwapped = !isVoid && (mode === Mode.gte || mode === Mode.gt || mode === Mode.neq);
    const missingIsTrue = mode === Mode.neq || (tracks.length > 0 && tracks[node] === 1);
    test[node] = isVoid ? Test.among : TESTS[mode];
    holdsForMissing[node] = Number(missingIsTrue !== isSwapped);
    if (isSwapped) [ifHolds[node], ifFails[node]] = [ifFails[node], ifHolds[node]];
    if (test[node] === Test.below && threshold[node] === Number.NEGATIVE_INFINITY) {
      test[node] = Test.among;
      threshold[node] = Number.NaN;
    }
  }
  return { ...splits, test, column, holdsForMissing, sets };
}

function checkTargets(operator: Operator, targets: Float64Array, count: number): void {
  const stray = targets.find((target) => target < 0 || target >= count);
  if (stray !== undefined) throw operator.fault(`has a weight for output ${stray} of ${count}`);
}

/** TreeEnsembleRegressor and TreeEnsembleClassifier. */
export function readKeyedEnsemble(
  operator: Operator,
  prefix: "target" | "class",
  targetCount: number,
): Ensemble {
  const modes = operator.choices("nodes_modes", MODES);
  const count = modes.length;
  checkLimit(operator.file, "nodes", count);
  const lists = ["treeids", "nodeids", "truenodeids", "falsenodeids"].map((id) => `nodes_${id}`);
  const [treeIds, ids, trueIds, falseIds] = integerLists(operator, count, ...lists);
  const threshold = operator.precise("nodes_values");
  requireLength(operator, count, { nodes_values: threshold });
  const index = new NodeIndex(operator, treeIds, ids);
  const ifHolds = new Int32Array(count);
  const ifFails = new Int32Array(count);
  for (let node = 0; node < count; node++) {
    if (modes[node] === Mode.leaf) continue;
    ifHolds[node] = index.find(treeIds[node], trueIds[node]);
    ifFails[node] = index.find(treeIds[node], falseIds[node]);
  }

  const values = operator.precise(`${prefix}_weights`);
  const keys = ["treeids", "nodeids", "ids"].map((id) => `${prefix}_${id}`);
  const [trees, owners, targets] = integerLists(operator, values.length, ...keys);
  checkTargets(operator, targets, targetCount);
  const start = new Int32Array(count + 1);
  for (let at = 0; at < owners.length; at++) {
    owners[at] = index.find(trees[at], owners[at]);
    start[owners[at]]++;
  }
  for (let node = 0; node < count; node++) start[node + 1] += start[node];
  const target = new Int32Array(values.length);
  const value = new Float64Array(values.length);
  for (let at = values.length - 1; at >= 0; at--) {
    const place = --start[owners[at]];
    target[place] = targets[at];
    value[place] = values[at];
  }
  const splits = normalise(operator, modes, { threshold, ifHolds, ifFails });
  return { ...splits, roots: index.roots, weights: { start, target, value } };
}

/** TreeEnsemble, whose leaves are listed apart. They go after the splits. */
export function readIndexedEnsemble(operator: Operator, targetCount: number): Ensemble {
  const modes = operator.numbers("nodes_modes").map((mode) => (mode > Mode.member ? -1 : mode));
  const threshold = operator.numbers("nodes_splits");
  const value = operator.numbers("leaf_weights");
  const count = modes.length + value.length;
  checkLimit(operator.file, "nodes", count);
  requireLength(operator, modes.length, { nodes_splits: threshold });
  const [targets] = integerLists(operator, value.length, "leaf_targetids");
  checkTargets(operator, targets, targetCount);
  const place = (id: number, isLeaf: number) => {
    if (id >= 0 && id < (isLeaf ? value : modes).length) return isLeaf ? modes.length + id : id;
    throw operator.fault(`refers to ${isLeaf ? "leaf" : "node"} ${id}, which does not exist`);
  };
  const [ifHolds, ifFails] = ["nodes_true", "nodes_false"].map((side) => {
    const [ids, leaves] = integerLists(operator, modes.length, `${side}nodeids`, `${side}leafs`);
    const children = new Int32Array(count);
    for (let node = 0; node < ids.length; node++) children[node] = place(ids[node], leaves[node]);
    return children;
  });

  const members = operator.numbers("membership_values");
  const sets = new Map<number, Float64Array>();
  for (let node = 0, end = 0; node < modes.length; node++) {
    if (modes[node] !== Mode.member) continue;
    const first = end;
    if (first >= members.length) throw operator.fault(`has no members for node ${node}`);
    while (end < members.length && !Number.isNaN(members[end])) end++;
    sets.set(node, members.subarray(first, end++));
    checkOnnxLimit(operator.file, "set splits in one operator", sets.size);
  }
  const roots = operator.integers("tree_roots");
  checkOnnxLimit(operator.file, "trees in one operator", roots.length);
  const start = new Int32Array(count + 1).map((_, node) => Math.max(0, node - modes.length));
  return {
    ...normalise(operator, modes, { threshold, ifHolds, ifFails }, sets),
    roots: Array.from(roots, (root) => place(root, 0)),
    weights: { start, target: new Int32Array(targets), value },
  };
}
