import type { Forest } from "../models/forest.js";
import type { KernelForest } from "./addon.js";

/**
 * Spells out a linear leaf's rule for missing values as splits: one for each regressor, which sends
 * a missing value to the constant leaf. Every regressor is then a player on its leaf's path, and
 * kernels need no second way to treat missing values.
 */
export function spellOutLinearLeaves(forest: Forest): KernelForest {
  const { linear, treeStart } = forest;
  if (!linear) return forest;
  const size = forest.left.length + 2 * linear.feature.length;
  const out = {
    ...forest,
    // A leaf with m regressors grows into 2m + 1 nodes, which take its place in the arrays.
    treeStart: treeStart.map((node) => node + 2 * linear.start[node]),
    left: new Int32Array(size).fill(-1),
    right: new Int32Array(size).fill(-1),
    feature: new Int32Array(size),
    flags: new Uint8Array(size),
    value: new Float64Array(size),
    cover: new Float64Array(size),
    categoryStart: new Int32Array(size + 1),
    regressorStart: new Int32Array(size + 1),
    regressorFeature: linear.feature,
    regressorWeight: linear.weight,
  };
  const moved = (node: number): number => node + 2 * linear.start[node];
  for (let node = 0; node < forest.left.length; node++) {
    let at = moved(node);
    const end = moved(node + 1);
    out.categoryStart.fill(forest.categoryStart[node + 1], at + 1, end + 1);
    out.regressorStart.fill(linear.start[node], at, end);
    out.cover[at] = forest.cover[node];
    if (forest.left[node] >= 0) {
      out.left[at] = moved(forest.left[node]);
      out.right[at] = moved(forest.right[node]);
      out.feature[at] = forest.feature[node];
      out.flags[at] = forest.flags[node];
      out.value[at] = forest.value[node];
      continue;
    }
    for (let entry = linear.start[node]; entry < linear.start[node + 1]; entry++, at += 2) {
      out.feature[at] = linear.feature[entry];
      out.value[at] = Number.POSITIVE_INFINITY;
      out.right[at] = at + 1;
      out.left[at] = at + 2;
      out.value[at + 1] = forest.value[node];
    }
    out.value[at] = linear.constant[node];
  }
  out.regressorStart[size] = linear.feature.length;
  return out;
}
