// The spectrum of trees, after Gorji and others, "Amortized SHAP Values via Sparse Fourier Function
// Approximation". Each distinct split is a bit.
import { setImmediate } from "node:timers/promises";
import { InputError } from "../../errors.js";
import { SplitFlag } from "../../models/forest.js";
import type { Model } from "../../models/model.js";
import type { Bit } from "../../models/scorer.js";
import type { WorkOptions } from "../../work.js";
import { listTerms, type Terms, toggled } from "./bits.js";

const MOST_TERMS = 2 ** 20;

/** Whether every split is a test of one feature as it is. */
export function hasOwnSpectrum({ scorer, forest, derived }: Model): boolean {
  const readsCopy = (column: number, node: number) =>
    forest.left[node] < 0 || derived?.[column].isCopy;
  return !scorer && !forest.linear && (!derived || forest.feature.every(readsCopy));
}

/** A split doubles the terms below it, but for the constant that both sides have. */
function requireRoom({ forest, origin }: Model): void {
  const { left, right, treeStart } = forest;
  const terms = new Float64Array(left.length);
  for (let node = left.length - 1; node >= 0; node--) {
    terms[node] = left[node] < 0 ? 1 : 2 * (terms[left[node]] + terms[right[node]] - 1);
  }
  const total = treeStart.subarray(0, -1).reduce((sum, root) => sum + terms[root], 0);
  if (total <= MOST_TERMS) return;
  throw new InputError(
    "too-large",
    `The spectrum of ${origin.file} could have ${total.toPrecision(2)} terms, and a million is the ` +
      "most. Leave --method out: with --background, that gives the same values and is quicker.",
  );
}

export async function spectrumOfTrees(model: Model, { signal }: WorkOptions): Promise<Terms> {
  requireRoom(model);
  const { forest, derived, intercept } = model;
  const bits: Bit[] = [];
  const known = new Map<string, number>();
  function bitAt(node: number): number {
    const flags = forest.flags[node];
    const bit = {
      feature: derived?.[forest.feature[node]].sources[0] ?? forest.feature[node],
      flags,
      threshold: flags & SplitFlag.categorical ? 0 : forest.value[node],
      categories: [
        ...forest.categories.subarray(forest.categoryStart[node], forest.categoryStart[node + 1]),
      ],
    };
    const key = Object.values(bit).join(" ");
    if (!known.has(key)) known.set(key, bits.push(bit) - 1);
    return known.get(key) as number;
  }
  type Sums = Map<string, { members: number[]; value: number }>;
  function add(sums: Sums, members: number[], value: number): void {
    const key = members.join();
    sums.set(key, { members, value: value + (sums.get(key)?.value ?? 0) });
  }
  function below(node: number): Sums {
    const sums: Sums = new Map();
    if (forest.left[node] < 0) return sums.set("", { members: [], value: forest.value[node] });
    const bit = bitAt(node);
    for (const [child, sign] of [
      [forest.left[node], -1],
      [forest.right[node], 1],
    ]) {
      for (const { members, value } of below(child).values()) {
        add(sums, members, value / 2);
        add(sums, toggled(members, bit), (sign * value) / 2);
      }
    }
    return sums;
  }
  const terms = new Map<string, [number[], number[]]>([["", [[], [...intercept]]]]);
  for (const [tree, output] of forest.treeOutput.entries()) {
    for (const [key, { members, value }] of below(forest.treeStart[tree])) {
      if (value === 0) continue;
      const term = terms.get(key) ?? [members, intercept.map(() => 0)];
      terms.set(key, term);
      term[1][output] += value;
    }
    await setImmediate(undefined, { signal }).catch(() => signal?.throwIfAborted());
  }
  return listTerms(bits, [...terms.values()]);
}
