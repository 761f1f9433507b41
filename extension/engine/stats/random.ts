import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";

/** Deals `count` items at random into groups whose sizes differ by at most one. */
export function dealIntoGroups(count: number, groups: number, seed: number): Uint8Array {
  const random = mersenne(seed);
  const dealt = new Uint8Array(count);
  for (let item = 0; item < count; item++) {
    const other = uniformInt(random, 0, item);
    dealt[item] = dealt[other];
    dealt[other] = item % groups;
  }
  return dealt;
}
