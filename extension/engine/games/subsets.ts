// Listing, numbering and drawing sets of players.
import type { Random } from "../stats/random.js";
import { binomial } from "./chains.js";

export const countSubsets = (count: number, size: number): number =>
  size > count ? 0 : Math.round(binomial(count, size));

/** [set][member]: members ascend, and sets run in the order of their last member, then the one before. */
export function listSubsets(count: number, size: number): Int32Array {
  const all = new Int32Array(countSubsets(count, size) * size);
  const members = Int32Array.from({ length: size }, (_, at) => at);
  for (let start = 0; start < all.length; start += size) {
    all.set(members, start);
    let at = 0;
    for (; at < size - 1 && members[at] + 1 === members[at + 1]; at++) members[at] = at;
    members[at]++;
  }
  return all;
}

export class Dealer {
  /** Each deal leaves the chosen players first. */
  readonly deck: Int32Array;

  constructor(
    count: number,
    readonly random: Random,
  ) {
    this.deck = new Int32Array(count).map((_, at) => at);
  }

  /** Chooses so many players, each set being as likely as any other. */
  deal(size: number): Int32Array {
    const { deck, random } = this;
    for (let at = 0; at < size; at++) {
      const other = at + random.below(deck.length - at);
      const player = deck[other];
      deck[other] = deck[at];
      deck[at] = player;
    }
    return deck;
  }

  /** Sets their flags, which start at `start`. */
  flag(size: number, flags: Uint8Array, start: number): void {
    const deck = this.deal(size);
    for (let at = 0; at < size; at++) flags[start + deck[at]] = 1;
  }
}

/** Draws a position with a chance that is proportional to its weight. */
export function drawerOf(weights: ArrayLike<number>, random: Random): () => number {
  let total = 0;
  const ends = Float64Array.from(weights, (weight) => {
    total += weight;
    return total;
  });
  return () => {
    const point = ((random.below(2 ** 32) + 0.5) / 2 ** 32) * total;
    let at = 0;
    while (ends[at] < point) at++;
    return at;
  };
}

/** Gives a set's place in that list, from its members in descending order. */
export function placerOf(count: number, size: number): (members: ArrayLike<number>) => number {
  const before = Array.from({ length: size }, (_, at) =>
    Int32Array.from({ length: count }, (_, member) => countSubsets(member, size - at)),
  );
  return (members) => {
    let place = 0;
    for (let at = 0; at < size; at++) place += before[at][members[at]];
    return place;
  };
}
