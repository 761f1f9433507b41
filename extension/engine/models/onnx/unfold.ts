// Converters write a split on several categories as a chain of tests that share one child. A chain
// is one split again here, so that covers and values are those of the model that was converted.
import { damagedModel } from "../faults.js";
import { type Ensemble, Test } from "./ensemble.js";
import { checkOnnxLimit } from "./limits.js";

/** Whether a node's chain goes on to the node where it fails. */
export function chainGoesOn({ test, column, ifHolds, ifFails }: Ensemble, node: number): boolean {
  const next = ifFails[node];
  return (
    test[node] === Test.among &&
    test[next] === Test.among &&
    column[next] === column[node] &&
    ifHolds[next] === ifHolds[node]
  );
}

/** What a node of the kind `among` looks for. */
export function membersOf({ sets, threshold }: Ensemble, node: number): Float64Array {
  return sets.get(node) ?? threshold.subarray(node, node + Number(!Number.isNaN(threshold[node])));
}

const OPEN = -1;

/**
 * Refuses cycles, and branches that are shared too often to be copied.
 * @returns The nodes of each tree, once every shared branch is copied.
 */
export function unfoldedSizes(file: string, ensemble: Ensemble): number[] {
  const { test, ifHolds, ifFails, sets, roots } = ensemble;
  const { start } = ensemble.weights;
  const sizes = new Float64Array(test.length);
  // Members and weights are copied with their nodes, so they count towards the limit.
  const loads = new Float64Array(test.length);
  let stored = 0;
  let copied = 0;
  for (const [tree, root] of roots.entries()) {
    const path = sizes[root] === 0 ? [root] : [];
    while (path.length > 0) {
      const node = path[path.length - 1];
      const isLeaf = test[node] === Test.leaf;
      const [holds, fails] = [ifHolds[node], ifFails[node]];
      sizes[node] = OPEN;
      if (!isLeaf && (sizes[holds] <= 0 || sizes[fails] <= 0)) {
        const child = sizes[holds] <= 0 ? holds : fails;
        if (sizes[child] === OPEN) throw damagedModel(file, `tree ${tree} has a cycle`);
        path.push(child);
        continue;
      }
      path.pop();
      const members = test[node] === Test.among ? (sets.get(node)?.length ?? 0) : 0;
      loads[node] = 1 + (isLeaf ? start[node + 1] - start[node] : members);
      stored += loads[node];
      if (isLeaf) sizes[node] = 1;
      else if (chainGoesOn(ensemble, node)) {
        sizes[node] = sizes[fails];
        loads[node] += loads[fails];
      } else {
        sizes[node] = 1 + sizes[holds] + sizes[fails];
        loads[node] += loads[holds] + loads[fails];
      }
    }
    copied += loads[root];
  }
  // TreeEnsemble may list equal leaves once, which at most triples the load.
  checkOnnxLimit(file, "nodes in copies of shared branches", copied - 3 * stored);
  return roots.map((root) => sizes[root]);
}

/** One tree, whose node i is the ensemble's node `source[i]`. Its root is 0. */
export interface Shape {
  readonly source: Int32Array;
  readonly left: Int32Array;
  readonly right: Int32Array;
}

/** The left child is the one where a test holds. */
export function unfold(ensemble: Ensemble, root: number, size: number): Shape {
  const { test, ifHolds, ifFails } = ensemble;
  const source = new Int32Array(size);
  const left = new Int32Array(size).fill(-1);
  const right = new Int32Array(size).fill(-1);
  source[0] = root;
  for (let at = 0, count = 1; at < count; at++) {
    let node = source[at];
    if (test[node] === Test.leaf) continue;
    while (chainGoesOn(ensemble, node)) node = ifFails[node];
    left[at] = count;
    source[count++] = ifHolds[node];
    right[at] = count;
    source[count++] = ifFails[node];
  }
  return { source, left, right };
}
