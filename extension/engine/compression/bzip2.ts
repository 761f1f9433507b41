import { bzipCrc } from "./checksums.js";
import { type Input, invalid, type Output, Unsupported, verify } from "./streams.js";

const BLOCK_MARK = 0x314159265359;
const END_MARK = 0x177245385090;
const LONGEST_CODE = 20;
const SYMBOLS_PER_SELECTOR = 50;

/** Highest bit first. */
class Bits {
  private held = 0;
  private count = 0;

  constructor(private readonly input: Input) {}

  /** At most 24. */
  read(count: number): number {
    for (; this.count < count; this.count += 8) this.held = (this.held << 8) | this.input.byte();
    this.count -= count;
    return (this.held >>> this.count) & ((1 << count) - 1);
  }

  int32(): number {
    return (this.read(16) << 16) | this.read(16);
  }
}

/** A canonical Huffman code: how many codes have each length, and their symbols in order. */
interface Code {
  readonly shortest: number;
  readonly counts: Int32Array;
  readonly symbols: Int32Array;
}

export function unpackBzip2(input: Input, output: Output): void {
  const block = new Uint32Array(900_000);
  while (input.left > 0) {
    const header = input.take(4).toString("latin1");
    if (!/^BZh[1-9]$/.test(header)) throw invalid();
    const bits = new Bits(input);
    let streamCrc = 0;
    for (;;) {
      const mark = bits.read(24) * 2 ** 24 + bits.read(24);
      const crc = bits.int32();
      if (mark === END_MARK) {
        verify(crc === streamCrc);
        break;
      }
      if (mark !== BLOCK_MARK) throw invalid();
      if (bits.read(1)) throw new Unsupported("randomised blocks");
      const origin = bits.read(24);
      const start = output.length;
      undoSorting(block, readBlock(bits, block), origin, output);
      verify(crc === bzipCrc(output.since(start)));
      streamCrc = ((streamCrc << 1) | (streamCrc >>> 31)) ^ crc;
    }
  }
}

/** Undoes the Huffman, run-length and move-to-front stages. Returns the block's length. */
function readBlock(bits: Bits, block: Uint32Array): number {
  const recent = readUsedBytes(bits);
  const codeCount = bits.read(3);
  if (recent.length === 0 || codeCount < 2 || codeCount > 6) throw invalid();
  const selectors = readSelectors(bits, codeCount);
  const codes = Array.from({ length: codeCount }, () => readCode(bits, recent.length + 2));
  let length = 0;
  let run = 0;
  let place = 1;
  for (const selector of selectors) {
    for (let left = SYMBOLS_PER_SELECTOR; left > 0; left--) {
      const symbol = readSymbol(bits, codes[selector]);
      if (symbol < 2) {
        run += place << symbol;
        place *= 2;
        if (length + run > block.length) throw invalid();
        continue;
      }
      for (place = 1; run > 0; run--) block[length++] = recent[0];
      if (symbol > recent.length) return length;
      if (length === block.length) throw invalid();
      block[length++] = moveToFront(recent, symbol - 1);
    }
  }
  throw invalid();
}

function moveToFront(list: Uint8Array, position: number): number {
  const item = list[position];
  if (position > 32) list.copyWithin(1, 0, position);
  else for (let at = position; at > 0; at--) list[at] = list[at - 1];
  list[0] = item;
  return item;
}

function readUsedBytes(bits: Bits): Uint8Array {
  const groups = bits.read(16);
  const used: number[] = [];
  for (let byte = 0; byte < 256; byte++) {
    if (groups & (0x8000 >> (byte >> 4)) && bits.read(1)) used.push(byte);
  }
  return Uint8Array.from(used);
}

function readSelectors(bits: Bits, codeCount: number): Uint8Array {
  const recent = Uint8Array.of(0, 1, 2, 3, 4, 5);
  return new Uint8Array(bits.read(15)).map(() => {
    let position = 0;
    while (bits.read(1)) if (++position === codeCount) throw invalid();
    return moveToFront(recent, position);
  });
}

function readCode(bits: Bits, symbolCount: number): Code {
  const counts = new Int32Array(LONGEST_CODE + 1);
  let length = bits.read(5);
  const lengths = new Uint8Array(symbolCount).map(() => {
    while (bits.read(1)) length += bits.read(1) ? -1 : 1;
    if (length < 1 || length > LONGEST_CODE) throw invalid();
    counts[length]++;
    return length;
  });
  const symbols = Int32Array.from(lengths.keys()).sort((a, b) => lengths[a] - lengths[b] || a - b);
  return { shortest: lengths[symbols[0]], counts, symbols };
}

function readSymbol(bits: Bits, { shortest, counts, symbols }: Code): number {
  let rank = bits.read(shortest);
  let shorter = 0;
  for (let length = shortest; length <= LONGEST_CODE; length++) {
    if (rank < counts[length]) return symbols[shorter + rank];
    shorter += counts[length];
    rank = 2 * (rank - counts[length]) + bits.read(1);
  }
  throw invalid();
}

/** Undoes the Burrows-Wheeler transform, and the runs of four bytes and a count under it. */
function undoSorting(block: Uint32Array, length: number, origin: number, output: Output): void {
  if (origin >= length) throw invalid();
  const starts = new Int32Array(257);
  for (let at = 0; at < length; at++) starts[block[at] + 1]++;
  for (let byte = 0; byte < 256; byte++) starts[byte + 1] += starts[byte];
  // Each entry's upper bits point to the entry that follows it, which saves a cache miss.
  for (let at = 0; at < length; at++) block[starts[block[at] & 255]++] |= at << 8;

  let entry = block[origin];
  let previous = -1;
  let same = 0;
  for (let left = length; left > 0; left--) {
    entry = block[entry >>> 8];
    const byte = entry & 255;
    if (same === 4) {
      if (byte > 0) output.repeat(previous, byte);
      same = 0;
    } else {
      same = byte === previous ? same + 1 : 1;
      previous = byte;
      output.push(byte);
    }
  }
}
