import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";

export interface Random {
  /** A whole number from 0 to `end - 1`. */
  below(end: number): number;
  /** In place. */
  shuffle<Items extends { length: number; [at: number]: number }>(items: Items): Items;
}

/** @param stream Gives each use of one seed numbers of its own. */
export function randomFrom(seed: number, stream: number): Random {
  const generator = mersenne((seed + Math.imul(stream, 0x9e3779b9)) | 0);
  const below = (end: number) => Math.floor(((generator.next() >>> 0) / 2 ** 32) * end);
  return {
    below,
    shuffle(items) {
      for (let at = items.length - 1; at > 0; at--) {
        const [other, item] = [below(at + 1), items[at]];
        items[at] = items[other];
        items[other] = item;
      }
      return items;
    },
  };
}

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
