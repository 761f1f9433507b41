// What the weights of a keyed ensemble say as a whole. Each of its trees is one run of nodes.
import { type Ensemble, Test } from "./ensemble.js";
import type { Step } from "./step.js";

function runs({ roots, test }: Ensemble): [start: number, end: number][] {
  return roots.map((root, tree) => [root, roots[tree + 1] ?? test.length]);
}

/** Whether the scores stay between 0 and 1, as a forest's votes do. */
export function areShares(ensemble: Ensemble): boolean {
  const { start, value } = ensemble.weights;
  if (value.some((weight) => weight < 0)) return false;
  let most = 0;
  for (const [first, end] of runs(ensemble)) {
    most += value.subarray(start[first], start[end]).reduce((a, b) => Math.max(a, b), 0);
  }
  return most < 1.0001;
}

/** Whether some tree has a weight for the target in every leaf. */
export function alwaysWeighs(ensemble: Ensemble, wanted: number): boolean {
  const { start, target } = ensemble.weights;
  return runs(ensemble).some(([first, end]) => {
    for (let node = first; node < end; node++) {
      if (ensemble.test[node] !== Test.leaf) continue;
      if (!target.subarray(start[node], start[node + 1]).includes(wanted)) return false;
    }
    return true;
  });
}

/** With one output, onnxruntime reads one number in each leaf: its first weight. */
export function keepFirstWeights({ operator, findings }: Step, ensemble: Ensemble): void {
  const { test, threshold, weights } = ensemble;
  const { start, value } = weights;
  let dropped = 0;
  for (let node = 0; node < test.length; node++) {
    if (test[node] !== Test.leaf) continue;
    if (start[node] === start[node + 1] && threshold[node] !== 0) {
      throw operator.fault("has a leaf with a threshold and no weight");
    }
    for (let at = start[node] + 1; at < start[node + 1]; at++) {
      if (value[at] !== 0) dropped++;
      value[at] = 0;
    }
  }
  if (dropped === 0) return;
  findings.warnings.add(
    `${operator.file} has leaves with several weights for its one output. onnxruntime takes the ` +
      "first and not their sum, and so does ShapLens.",
  );
}
