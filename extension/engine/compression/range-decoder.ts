import { type Input, invalid } from "./streams.js";

/** Chances are in 2048ths. */
export const EVEN_CHANCE = 1024;
const SIGN = -(2 ** 31);

/** LZMA's arithmetic decoder. `range` and `code` are unsigned, but held as int32 for speed. */
export class RangeDecoder {
  private range = -1;
  private code = 0;

  constructor(private readonly input: Input) {}

  start(): void {
    const bytes = this.input.take(5);
    if (bytes[0] !== 0) throw invalid();
    this.range = -1;
    this.code = bytes.readInt32BE(1);
  }

  get isSpent(): boolean {
    return this.code === 0;
  }

  bit(chances: Uint16Array, at: number): number {
    const chance = chances[at];
    const bound = Math.imul(this.range >>> 11, chance);
    let bit = 0;
    if ((this.code ^ SIGN) < (bound ^ SIGN)) {
      this.range = bound;
      chances[at] = chance + ((2048 - chance) >> 5);
    } else {
      this.range = (this.range - bound) | 0;
      this.code = (this.code - bound) | 0;
      chances[at] = chance - (chance >> 5);
      bit = 1;
    }
    if (this.range >>> 24 === 0) this.refill();
    return bit;
  }

  /** Highest bit first, each bit's chance depending on those before it. */
  tree(chances: Uint16Array, base: number, bits: number): number {
    let node = 1;
    for (let left = bits; left > 0; left--) node = (node << 1) | this.bit(chances, base + node);
    return node - (1 << bits);
  }

  reversedTree(chances: Uint16Array, base: number, bits: number): number {
    let value = 0;
    for (let place = 0, node = 1; place < bits; place++) {
      const bit = this.bit(chances, base + node);
      node = (node << 1) | bit;
      value |= bit << place;
    }
    return value;
  }

  evenBits(bits: number): number {
    let value = 0;
    for (let left = bits; left > 0; left--) {
      this.range = this.range >>> 1;
      const bit = (this.code ^ SIGN) < (this.range ^ SIGN) ? 0 : 1;
      if (bit) this.code = (this.code - this.range) | 0;
      value = (value << 1) | bit;
      if (this.range >>> 24 === 0) this.refill();
    }
    return value;
  }

  private refill(): void {
    this.range <<= 8;
    this.code = (this.code << 8) | this.input.byte();
  }
}
