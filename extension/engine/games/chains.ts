// Shapley values from chains, in which players become known one by one.
import type { Random } from "../stats/random.js";

export function binomial(count: number, chosen: number): number {
  let ways = 1;
  for (let at = 1; at <= chosen; at++) ways = (ways * (count - chosen + at)) / at;
  return ways;
}

/** The fewest chains that pass through every coalition. */
export const coveringCount = (count: number): number => Math.round(binomial(count, count >> 1));

export interface Chains {
  /** How many chains make one draw. */
  readonly perDraw: number;
  readonly isExact: boolean;
  /** Writes one draw's orders, as [chain][step], with players numbered from 0. */
  draw(into: Int32Array): void;
  /** The draw's Shapley values, from the game's value at each step, as [chain][step + 1]. */
  solve(orders: Int32Array, worth: Float64Array, into: Float64Array): void;
}

/** A random order and its reverse, which together are exact if no three players interact. */
export function sampledChains(count: number, random: Random): Chains {
  return {
    perDraw: 2,
    isExact: false,
    draw(into) {
      for (let at = 0; at < count; at++) into[at] = at;
      random.shuffle(into.subarray(0, count));
      for (let at = 0; at < count; at++) into[2 * count - 1 - at] = into[at];
    },
    solve(orders, worth, into) {
      into.fill(0);
      for (let at = 0; at < 2 * count; at++) {
        const before = at < count ? at : at + 1;
        into[orders[at]] += (worth[before + 1] - worth[before]) / 2;
      }
    },
  };
}

/**
 * Greene and Kleitman's symmetric chains. With members as closing brackets, a chain holds the sets
 * with the same matched brackets, and has one set of the middle size.
 */
function coveringOrders(count: number): Int32Array {
  const orders: number[] = [];
  for (let set = 0; set < 2 ** count; set++) {
    const [open, matched, spare]: number[][] = [[], [], []];
    let isLowest = true;
    for (let player = 0; player < count && isLowest; player++) {
      if (!(set & (1 << player))) open.push(player);
      else if (open.length === 0) isLowest = false;
      else {
        matched.push(player);
        spare.push(open.pop() as number);
      }
    }
    if (isLowest) orders.push(...matched, ...open, ...spare);
  }
  return Int32Array.from(orders);
}

export function coveringChains(count: number): Chains {
  const all = coveringOrders(count);
  const perDraw = coveringCount(count);
  const bySet = new Float64Array(2 ** count);
  const sizes = new Uint8Array(2 ** count);
  for (let set = 1; set < sizes.length; set++) sizes[set] = sizes[set >> 1] + (set & 1);
  const weights = Array.from(
    { length: count },
    (_, size) => 1 / (count * binomial(count - 1, size)),
  );
  return {
    perDraw,
    isExact: true,
    draw: (into) => into.set(all),
    solve(orders, worth, into) {
      bySet[0] = worth[0];
      for (let chain = 0; chain < perDraw; chain++) {
        for (let step = 0, set = 0; step < count; step++) {
          set |= 1 << orders[chain * count + step];
          bySet[set] = worth[chain * (count + 1) + step + 1];
        }
      }
      for (let player = 0; player < count; player++) {
        let sum = 0;
        for (let set = 0; set < bySet.length; set++) {
          if (set & (1 << player)) continue;
          sum += weights[sizes[set]] * (bySet[set | (1 << player)] - bySet[set]);
        }
        into[player] = sum;
      }
    },
  };
}
