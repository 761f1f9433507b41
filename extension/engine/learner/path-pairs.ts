// SHAFF's subsets: those that the forest's paths test together, which are the ones that matter.

import { binomial } from "../games/chains.js";
import { massOf, type Pair, pairKey, type Subset, singlePairs } from "../games/kernel-fit.js";
import type { Forest } from "../models/forest.js";
import type { Random } from "../stats/random.js";
import { sumOf } from "../stats/vectors.js";

/** Visits the players on the way to each split, the split's own included. */
function eachPrefix(
  forest: Forest,
  playerOf: ArrayLike<number>,
  tags: Int32Array[],
  visit: (counts: Int32Array, size: number, hash: number) => void,
): void {
  const { treeStart, treeOutput, left, right, feature } = forest;
  const counts = new Int32Array(tags[0].length);
  const all = tags.map((some) => some.reduce((hash, tag) => hash ^ tag, 0));
  let [size, low, high] = [0, 0, 0];
  const count = (player: number, step: number) => {
    counts[player] += step;
    if (counts[player] !== Math.max(0, step)) return;
    size += step;
    low ^= tags[0][player];
    high ^= tags[1][player];
  };
  for (const [tree, output] of treeOutput.entries()) {
    // A negative entry leaves a node.
    for (const stack = output === 0 ? [treeStart[tree]] : []; stack.length > 0; ) {
      const node = stack.pop() as number;
      if (node < 0) count(playerOf[feature[~node]], -1);
      if (node < 0 || left[node] < 0) continue;
      count(playerOf[feature[node]], 1);
      const hash =
        counts[0] > 0 ? (low ^ all[0]) * 2 ** 26 + (high ^ all[1]) : low * 2 ** 26 + high;
      visit(counts, size, hash);
      stack.push(~node, left[node], right[node]);
    }
  }
}

/** Draws pairs as often as paths hold them, and weighs each by the Shapley kernel over that. */
export function pathPairs(
  forest: Forest,
  playerOf: ArrayLike<number>,
  count: number,
  draws: number,
  random: Random,
): Pair[] {
  // A set is known by its members' tags, and shares the sum with its complement.
  const tags = [0, 1].map(() => new Int32Array(count).map(() => random.below(2 ** 26)));
  const isMiddling = (size: number) => size > 1 && size < count - 1;
  const frequencies = new Map<number, number>();
  let total = 0;
  eachPrefix(forest, playerOf, tags, (_, size, hash) => {
    if (!isMiddling(size)) return;
    frequencies.set(hash, (frequencies.get(hash) ?? 0) + 1);
    total++;
  });
  const places = Array.from({ length: total && draws }, () => random.below(total)).sort(
    (a, b) => b - a,
  );
  const drawn = new Map<string, { subset: Subset; times: number; frequency: number }>();
  let place = 0;
  eachPrefix(forest, playerOf, tags, (counts, size, hash) => {
    if (!isMiddling(size)) return;
    for (; places.at(-1) === place; places.pop()) {
      const subset = Uint8Array.from(counts, Math.sign);
      const times = (drawn.get(pairKey(subset))?.times ?? 0) + 1;
      drawn.set(pairKey(subset), { subset, times, frequency: frequencies.get(hash) as number });
    }
    place++;
  });
  const pairs = [...drawn.values()].map(({ subset, times, frequency }) => {
    const size = sumOf(subset);
    return {
      subset,
      weight: times / (frequency * binomial(count, size) * size * (count - size)),
      spread: 1 / times,
    };
  });
  // The sets that no path holds are left out, so the others take on their weight.
  const mass = sumOf(Array.from({ length: (count >> 1) - 1 }, (_, at) => massOf(count, at + 2)));
  const scale = mass / sumOf(pairs.map(({ weight }) => weight));
  return [
    ...singlePairs(count),
    ...pairs.map((pair) => ({ ...pair, weight: pair.weight * scale })),
  ];
}
