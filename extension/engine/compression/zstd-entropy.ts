// Zstandard's two entropy codes, after RFC 8878: finite-state entropy and Huffman.
import { Input, invalid } from "./streams.js";

const highestBit = (x: number) => 31 - Math.clz32(x);

/** At most 24 bits, lowest first. Bits past the end are zero. */
function bitsAt(bytes: Buffer, position: number, count: number): number {
  const at = position >> 3;
  let word = 0;
  if (at + 3 < bytes.length) {
    word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  } else {
    for (let last = bytes.length - 1; last >= at; last--) word = (word << 8) | bytes[last];
  }
  return (word >>> (position & 7)) & ((1 << count) - 1);
}

/** Read from the end, where a set bit marks the start. */
export class BackwardBits {
  /** Negative once more bits were read than there are. */
  left: number;

  constructor(private readonly bytes: Buffer) {
    if (!bytes[bytes.length - 1]) throw invalid();
    this.left = 8 * (bytes.length - 1) + highestBit(bytes[bytes.length - 1]);
  }

  peek(count: number): number {
    const { bytes, left } = this;
    if (left >= count) return bitsAt(bytes, left - count, count);
    return left > 0 ? bitsAt(bytes, 0, left) << (count - left) : 0;
  }

  read(count: number): number {
    if (count > 24) return this.read(count - 16) * 2 ** 16 + this.read(16);
    const value = this.peek(count);
    this.left -= count;
    return value;
  }
}

/** By state: its symbol, and the next state as a base plus so many bits. */
export interface StateTable {
  readonly log: number;
  readonly symbol: Uint8Array;
  readonly bits: Uint8Array;
  readonly base: Uint16Array;
}

export function nextState(table: StateTable, state: number, bits: BackwardBits): number {
  return table.base[state] + bits.read(table.bits[state]);
}

/** @param shares Each symbol's number of states, with -1 for a symbol rarer than one state. */
export function makeStateTable(log: number, shares: readonly number[]): StateTable {
  const size = 1 << log;
  const symbol = new Uint8Array(size);
  let end = size;
  for (const [value, share] of shares.entries()) if (share < 0) symbol[--end] = value;
  const step = (size >> 1) + (size >> 3) + 3;
  let state = 0;
  for (const [value, share] of shares.entries()) {
    for (let left = share; left > 0; left--) {
      symbol[state] = value;
      do state = (state + step) & (size - 1);
      while (state >= end);
    }
  }
  const next = shares.map(Math.abs);
  const bits = new Uint8Array(size);
  const base = new Uint16Array(size);
  for (state = 0; state < size; state++) {
    const rank = next[symbol[state]]++;
    bits[state] = log - highestBit(rank);
    base[state] = (rank << bits[state]) - size;
  }
  return { log, symbol, bits, base };
}

export function readStateTable(input: Input, mostLog: number, mostSymbols: number): StateTable {
  let position = 8 * input.at;
  const read = (count: number) => {
    position += count;
    return bitsAt(input.bytes, position - count, count);
  };
  const log = 5 + read(4);
  if (log > mostLog) throw invalid();
  const shares: number[] = [];
  for (let left = 1 << log; left > 0; ) {
    // The values run from 0 to left + 1, and the smallest of them are a bit shorter.
    const width = highestBit(left + 1);
    const shortValues = (2 << width) - 2 - left;
    let value = read(width);
    if (value >= shortValues && read(1)) value += (1 << width) - shortValues;
    shares.push(value - 1);
    left -= Math.abs(value - 1);
    for (let zeros = value === 1 ? 3 : 0; zeros === 3 && shares.length <= mostSymbols; ) {
      zeros = read(2);
      for (let added = 0; added < zeros; added++) shares.push(0);
    }
    if (shares.length > mostSymbols) throw invalid();
  }
  input.take(Math.ceil(position / 8) - input.at);
  return makeStateTable(log, shares);
}

/** By the next `log` bits: 256 times the code's length, plus its symbol. */
export interface HuffmanTable {
  readonly log: number;
  readonly entries: Uint16Array;
}

const LONGEST_CODE = 11;

export function readHuffmanTable(input: Input): HuffmanTable {
  const weights = readWeights(input);
  const total = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
  const log = highestBit(total) + 1;
  const rest = (1 << log) - total;
  if (total === 0 || log > LONGEST_CODE || rest & (rest - 1)) throw invalid();
  weights.push(highestBit(rest) + 1);
  const entries = new Uint16Array(1 << log);
  for (let weight = 1, at = 0; weight <= log; weight++) {
    for (let symbol = 0; symbol < weights.length; symbol++) {
      if (weights[symbol] !== weight) continue;
      entries.fill(256 * (log + 1 - weight) + symbol, at, at + (1 << (weight - 1)));
      at += 1 << (weight - 1);
    }
  }
  return { log, entries };
}

/** Of every symbol but the last. */
function readWeights(input: Input): number[] {
  const header = input.byte();
  if (header >= 128) {
    const nibbles = input.take((header - 126) >> 1);
    return Array.from(
      { length: header - 127 },
      (_, i) => (nibbles[i >> 1] >> (i & 1 ? 0 : 4)) & 15,
    );
  }
  const packed = new Input(input.take(header));
  const table = readStateTable(packed, 6, LONGEST_CODE + 2);
  const bits = new BackwardBits(packed.take(packed.left));
  const states = [bits.read(table.log), bits.read(table.log)];
  const weights: number[] = [];
  for (let turn = 0; weights.length < 254; turn ^= 1) {
    weights.push(table.symbol[states[turn]]);
    states[turn] = nextState(table, states[turn], bits);
    if (bits.left < 0) return [...weights, table.symbol[states[turn ^ 1]]];
  }
  throw invalid();
}

export function decodeHuffman({ log, entries }: HuffmanTable, bytes: Buffer, out: Buffer): void {
  const bits = new BackwardBits(bytes);
  for (let at = 0; at < out.length; at++) {
    const entry = entries[bits.peek(log)];
    out[at] = entry & 255;
    bits.left -= entry >> 8;
  }
  if (bits.left !== 0) throw invalid();
}
