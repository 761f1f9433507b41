// From the ensembles in a graph's margins to one forest.
import { checkLimit } from "../../limits.js";
import { ForestBuilder, type SourceTree } from "../builder.js";
import { type Forest, SplitFlag } from "../forest.js";
import { boundOfLessThan, boundOfSingleAtMost } from "../thresholds.js";
import { type Ensemble, Test } from "./ensemble.js";
import type { Slots } from "./slots.js";
import { chainGoesOn, membersOf, type Shape, unfold, unfoldedSizes } from "./unfold.js";
import type { Predictor } from "./values.js";

export type TreePredictor = Extract<Predictor, { ensemble: Ensemble }>;

/** For each of a predictor's targets: the outputs that it adds to, and by what factor. */
export type Routes = ReadonlyMap<number, ReadonlyMap<number, number>>;

interface Tree extends Omit<SourceTree, "output" | "value" | "cover">, Shape {
  readonly left: Int32Array;
  readonly right: Int32Array;
  readonly bounds: Float64Array;
  /** The tree is copied for each of these. */
  readonly outputs: readonly number[];
}

export function treeForest(
  file: string,
  routed: ReadonlyMap<TreePredictor, Routes>,
  outputCount: number,
  slots: Slots,
): Forest {
  let nodeCapacity = 0;
  const trees = [...routed].flatMap(([predictor, routes]) => {
    const { ensemble } = predictor;
    return unfoldedSizes(file, ensemble).map((size, at) => {
      const shape = unfold(ensemble, ensemble.roots[at], size);
      const outputs = outputsOf(ensemble, shape, routes);
      nodeCapacity += size * outputs.length;
      checkLimit(file, "nodes", nodeCapacity);
      const tree: Tree = { ...shape, ...splitsOf(predictor, shape, slots), outputs };
      return { tree, ensemble, routes };
    });
  });
  const featureCount = slots.columns.length;
  const builder = new ForestBuilder(file, { featureCount, outputCount, nodeCapacity });
  for (const { tree, ensemble, routes } of trees) {
    // These only stand in until rows are counted.
    const cover = new Uint8Array(tree.left.length).fill(1);
    for (const output of tree.outputs) {
      builder.add({ ...tree, output, cover, value: valuesOf(ensemble, tree, routes, output) });
    }
  }
  return builder.finish();
}

function outputsOf({ weights }: Ensemble, { source, left }: Shape, routes: Routes): number[] {
  const { start, target } = weights;
  const targets = new Set<number>();
  for (let at = 0; at < source.length; at++) {
    if (left[at] >= 0) continue;
    for (let entry = start[source[at]]; entry < start[source[at] + 1]; entry++) {
      targets.add(target[entry]);
    }
  }
  return [...new Set([...targets].flatMap((one) => [...(routes.get(one)?.keys() ?? [])]))];
}

function valuesOf({ weights }: Ensemble, tree: Tree, routes: Routes, output: number): Float64Array {
  const { start, target, value } = weights;
  const { source, left } = tree;
  const values = tree.bounds.slice();
  for (let at = 0; at < source.length; at++) {
    if (left[at] >= 0) continue;
    for (let entry = start[source[at]]; entry < start[source[at] + 1]; entry++) {
      const factor = routes.get(target[entry])?.get(output);
      if (factor) values[at] += factor * value[entry];
    }
  }
  return values;
}

function splitsOf({ ensemble, inputs, isSingle }: TreePredictor, shape: Shape, slots: Slots) {
  const { test, column, threshold, holdsForMissing, ifFails } = ensemble;
  const { source, left } = shape;
  const feature = new Int32Array(source.length);
  const flags = new Uint8Array(source.length);
  const bounds = new Float64Array(source.length);
  const categories = new Map<number, number[]>();
  for (let at = 0; at < source.length; at++) {
    if (left[at] < 0) continue;
    let node = source[at];
    const input = inputs[column[node]];
    if (test[node] !== Test.among) {
      feature[at] = slots.ofNumbers(input);
      flags[at] = holdsForMissing[node] ? SplitFlag.missingLeft : 0;
      bounds[at] = boundOf(threshold[node], test[node] === Test.below, isSingle);
      continue;
    }
    const { slot, codeOf } = slots.ofMembers(input, isSingle);
    const codes: number[] = [];
    for (let goesOn = true; goesOn; node = ifFails[node]) {
      for (const member of membersOf(ensemble, node)) codes.push(codeOf(member));
      flags[at] |= SplitFlag.categorical | (holdsForMissing[node] ? SplitFlag.missingLeft : 0);
      goesOn = chainGoesOn(ensemble, node);
    }
    feature[at] = slot;
    categories.set(at, codes);
  }
  return { feature, flags, bounds, categories };
}

function boundOf(threshold: number, isStrict: boolean, isSingle: boolean): number {
  const bound = isStrict ? boundOfLessThan(threshold) : threshold;
  return isSingle ? boundOfSingleAtMost(bound) : bound;
}
