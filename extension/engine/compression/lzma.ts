import { EVEN_CHANCE, RangeDecoder } from "./range-decoder.js";
import { type Input, invalid, type Output, Unsupported } from "./streams.js";

/** Where each model's chances start. */
const At = {
  isMatch: 0,
  isLongRepeat: 192,
  isRepeat: 384,
  isOlder: 396,
  isThirdOrOlder: 408,
  isFourth: 420,
  slot: 432,
  nearBits: 688,
  lowBits: 816,
  matchLength: 832,
  repeatLength: 1346,
  literal: 1860,
} as const;
const LITERAL_CHANCES = 768;
/** The states from here on follow a match. */
const AFTER_MATCH = 7;
const END_MARK = 2 ** 32;

export class LzmaDecoder {
  private readonly coder: RangeDecoder;
  private readonly chances = new Uint16Array(At.literal + (LITERAL_CHANCES << 4));
  private readonly distances = [1, 1, 1, 1];
  private state = 0;
  private contextBits = 0;
  private literalMask = 0;
  private positionMask = 0;

  constructor(
    input: Input,
    private readonly output: Output,
  ) {
    this.coder = new RangeDecoder(input);
  }

  configure(properties: number): void {
    if (properties >= 225) throw invalid();
    const literalBits = Math.floor(properties / 9) % 5;
    this.contextBits = properties % 9;
    if (this.contextBits + literalBits > 4) throw new Unsupported("more than 4 bits of context");
    this.literalMask = (1 << literalBits) - 1;
    this.positionMask = (1 << Math.floor(properties / 45)) - 1;
  }

  reset(): void {
    this.chances.fill(EVEN_CHANCE);
    this.distances.fill(1);
    this.state = 0;
  }

  /**
   * @param floor Where the dictionary starts in the output.
   * @param size Infinite for a stream that ends with a mark.
   */
  decode(floor: number, size: number): void {
    const { coder, chances, output, distances } = this;
    const end = output.length + size;
    coder.start();
    while (output.length < end) {
      const { state } = this;
      const phase = (output.length - floor) & this.positionMask;
      if (!coder.bit(chances, At.isMatch + 16 * state + phase)) {
        output.push(this.literal(floor));
        this.state = state < 4 ? 0 : state - (state < 10 ? 3 : 6);
        continue;
      }
      const length = coder.bit(chances, At.isRepeat + state)
        ? this.repeat(phase)
        : this.match(phase);
      if (distances[0] === END_MARK && size === Number.POSITIVE_INFINITY && coder.isSpent) return;
      output.match(distances[0], length, floor);
    }
    if (output.length > end) throw invalid();
  }

  private literal(floor: number): number {
    const { coder, chances, contextBits } = this;
    const { bytes, length } = this.output;
    const previous = length > floor ? bytes[length - 1] : 0;
    const context =
      (((length - floor) & this.literalMask) << contextBits) + (previous >> (8 - contextBits));
    const base = At.literal + LITERAL_CHANCES * context;
    let node = 1;
    if (this.state >= AFTER_MATCH) {
      // The byte that would have continued the match predicts this one, until they differ.
      const likely = bytes[length - this.distances[0]];
      for (let place = 7; place >= 0; place--) {
        const expected = (likely >> place) & 1;
        const bit = coder.bit(chances, base + 256 * (1 + expected) + node);
        node = (node << 1) | bit;
        if (bit !== expected) break;
      }
    }
    while (node < 256) node = (node << 1) | coder.bit(chances, base + node);
    return node - 256;
  }

  private match(phase: number): number {
    const length = this.length(At.matchLength, phase);
    this.state = this.state < AFTER_MATCH ? 7 : 10;
    this.promote(3, 1 + this.distance(length));
    return length;
  }

  /** A match at one of the last four distances. */
  private repeat(phase: number): number {
    const { coder, chances, state } = this;
    if (coder.bit(chances, At.isOlder + state)) {
      let age = 1 + coder.bit(chances, At.isThirdOrOlder + state);
      if (age === 2) age += coder.bit(chances, At.isFourth + state);
      this.promote(age, this.distances[age]);
    } else if (!coder.bit(chances, At.isLongRepeat + 16 * state + phase)) {
      this.state = state < AFTER_MATCH ? 9 : 11;
      return 1;
    }
    this.state = state < AFTER_MATCH ? 8 : 11;
    return this.length(At.repeatLength, phase);
  }

  private promote(dropped: number, distance: number): void {
    const { distances } = this;
    for (let age = dropped; age > 0; age--) distances[age] = distances[age - 1];
    distances[0] = distance;
  }

  private length(base: number, phase: number): number {
    const { coder, chances } = this;
    if (!coder.bit(chances, base)) return 2 + coder.tree(chances, base + 2 + 8 * phase, 3);
    if (!coder.bit(chances, base + 1)) return 10 + coder.tree(chances, base + 130 + 8 * phase, 3);
    return 18 + coder.tree(chances, base + 258, 8);
  }

  private distance(length: number): number {
    const { coder, chances } = this;
    const slot = coder.tree(chances, At.slot + 64 * Math.min(length - 2, 3), 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const least = ((2 | (slot & 1)) << bits) >>> 0;
    if (slot < 14) return least + coder.reversedTree(chances, At.nearBits + least - slot, bits);
    return least + 16 * coder.evenBits(bits - 4) + coder.reversedTree(chances, At.lowBits, 4);
  }
}

/** The `.lzma` format, which has no checksum. */
export function unpackLzma(input: Input, output: Output): void {
  const decoder = new LzmaDecoder(input, output);
  decoder.configure(input.take(5)[0]);
  const size = input.unsigned(8);
  decoder.reset();
  decoder.decode(0, size >= 2 ** 63 ? Number.POSITIVE_INFINITY : size);
}
