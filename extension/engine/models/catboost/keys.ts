// A combination's key folds in each part as M (key + M part) modulo 2^64, a label's hash counting
// with its sign and a test as 0 or 1. So the key is a sum of the parts times powers of M.
import { randomInt } from "node:crypto";
import type { Combination, CtrTable } from "./stored.js";

const M = 0x4906ba494954cb65n;
const WORD = 2 ** 32;
const SPARE_SLOTS = 4096;
/** Each further test doubles the keys that a label could have. */
const MOST_OPEN_TESTS = 6;

const wrap = (x: bigint) => BigInt.asUintN(64, x);
const lowHalf = (x: bigint) => Number(BigInt.asIntN(32, x));
const highHalf = (x: bigint) => lowHalf(x >> 32n);

function testCount({ floatTests, oneHotTests }: Combination): number {
  return floatTests.length + oneHotTests.length;
}

function factorsOf(combination: Combination): bigint[] {
  const factors = [wrap(M * M)];
  const count = combination.categoricals.length + testCount(combination);
  while (factors.length < count) factors.unshift(wrap(factors[0] * M));
  return factors;
}

/** Finds a table's entries. Keys are pairs of 32-bit words, since BigInt is too slow for rows. */
export class KeyIndex {
  private readonly factors: bigint[];
  /** Random, so that no file can make its keys collide. It has no effect on results. */
  private readonly spread = randomInt(2 ** 30, 2 ** 31) * 2 + 1;
  private readonly bits: number;
  private readonly slots: Int32Array;

  constructor(private readonly table: CtrTable) {
    this.factors = factorsOf(table.combination);
    const { keys } = table;
    // Most tables are small, and with room to spare a search rarely takes a second step.
    this.bits = Math.ceil(Math.log2(keys.length + Math.min(8 * keys.length, SPARE_SLOTS) + 2));
    this.slots = new Int32Array(2 ** this.bits).fill(-1);
    for (let entry = 0; 2 * entry < keys.length; entry++) {
      this.slots[this.slotOf(keys[2 * entry], keys[2 * entry + 1])] = entry;
    }
  }

  /**
   * @param parts The rows' cells for each part of the combination.
   * @returns Each row's entry, or -1.
   */
  entriesOf(parts: readonly Int32Array[]): Int32Array {
    const lows = new Int32Array(parts[0].length);
    const highs = new Int32Array(lows.length);
    for (const [at, cells] of parts.entries()) addProducts(lows, highs, cells, this.factors[at]);
    for (let row = 0; row < lows.length; row++) {
      lows[row] = this.slots[this.slotOf(lows[row], highs[row])];
    }
    return lows;
  }

  has(key: bigint): boolean {
    return this.slots[this.slotOf(lowHalf(key), highHalf(key))] >= 0;
  }

  private slotOf(low: number, high: number): number {
    const { slots, spread } = this;
    const { keys } = this.table;
    const mixed = Math.imul(low, spread);
    let slot = Math.imul(mixed ^ (mixed >>> 15) ^ high, spread) >>> (32 - this.bits);
    for (let entry = slots[slot]; entry >= 0; entry = slots[slot]) {
      if (keys[2 * entry] === low && keys[2 * entry + 1] === high) break;
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }
}

const indexes = new WeakMap<CtrTable, KeyIndex>();

/** Built when first needed, since inspecting a model needs none. */
export function indexOf(table: CtrTable): KeyIndex {
  const index = indexes.get(table) ?? new KeyIndex(table);
  indexes.set(table, index);
  return index;
}

function addProducts(lows: Int32Array, highs: Int32Array, cells: Int32Array, factor: bigint): void {
  const [low, high] = [lowHalf(factor), highHalf(factor)];
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    const roughSum = cell * (low >>> 0) + (lows[row] >>> 0);
    lows[row] += Math.imul(cell, low);
    // The double is off by far less than a word, so with the exact low word it gives the carry.
    const carry = Math.floor((roughSum - (lows[row] >>> 0)) / WORD + 0.5);
    highs[row] += carry + Math.imul(cell, high);
  }
}

/** How much work it is to tell a table's labels. Infinite where it cannot be done. */
export function opacityOf({ combination }: CtrTable): number {
  const [others, tests] = [combination.categoricals.length - 1, testCount(combination)];
  if (others > 1 || tests > MOST_OPEN_TESTS) return Number.POSITIVE_INFINITY;
  return others * (MOST_OPEN_TESTS + 1) + tests;
}

/**
 * Whether some key of a table of finite opacity has a given hash for one of its features. A second
 * feature's hash fills only 32 of a key's 64 bits, so the rest still tell.
 */
export function labelFinder(table: CtrTable, feature: number): (hash: number) => boolean {
  const { categoricals } = table.combination;
  const factors = factorsOf(table.combination);
  const place = categoricals.indexOf(feature);
  const outcomes = factors
    .slice(categoricals.length)
    .reduce((sums, factor) => sums.flatMap((sum) => [sum, sum + factor]), [0n]);
  const matches =
    categoricals.length === 1
      ? (key: bigint) => indexOf(table).has(key)
      : partnerFinder(table, factors[1 - place]);
  return (hash) => outcomes.some((tests) => matches(factors[place] * BigInt(hash | 0) + tests));
}

/** Whether some key is a given sum plus `factor` times any hash. */
function partnerFinder({ keys }: CtrTable, factor: bigint): (sum: bigint) => boolean {
  // Each of Newton's steps doubles the bits that are right, from three.
  let inverse = factor;
  for (let step = 0; step < 5; step++) inverse = wrap(inverse * (2n - factor * inverse));
  const quotients = new BigUint64Array(keys.slice().buffer).map((key) => key * inverse).sort();
  return (sum) => {
    const least = wrap(sum * inverse - 2n ** 31n);
    let [from, to] = [0, quotients.length];
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (quotients[middle] < least) from = middle + 1;
      else to = middle;
    }
    return quotients.length > 0 && wrap(quotients[from % quotients.length] - least) < 2n ** 32n;
  };
}
