// Zstandard, after RFC 8878. Node has it only from 22.15.
import { xxHash64Low } from "./checksums.js";
import { Input, invalid, type Output, Unsupported, verify } from "./streams.js";
import {
  BackwardBits,
  decodeHuffman,
  type HuffmanTable,
  makeStateTable,
  nextState,
  readHuffmanTable,
  readStateTable,
  type StateTable,
} from "./zstd-entropy.js";

export const ZSTD_MAGIC = 0xfd2fb528;
const LARGEST_BLOCK = 2 ** 17;
/** How a block, or its literals, are stored. */
const Kind = { raw: 0, run: 1, packed: 2, packedAsBefore: 3 } as const;

const times = (count: number, value: number) => new Array<number>(count).fill(value);

/** A code stands for a base plus so many extra bits, and the next code starts where it ends. */
function lengthCodes(first: number, extraBits: number[]) {
  const bases = [first];
  for (const [code, bits] of extraBits.entries()) bases.push(bases[code] + (1 << bits));
  return { bases, extraBits };
}

const LONG_CODES = [7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const LITERAL_LENGTHS = lengthCodes(0, [
  ...times(16, 0),
  1,
  1,
  1,
  1,
  2,
  2,
  3,
  3,
  4,
  6,
  ...LONG_CODES,
]);
const MATCH_LENGTHS = lengthCodes(3, [
  ...times(32, 0),
  1,
  1,
  1,
  1,
  2,
  2,
  3,
  3,
  4,
  4,
  5,
  ...LONG_CODES,
]);

/** Literal lengths, offsets and match lengths, each with its predefined distribution. */
const FIELDS = [
  {
    mostLog: 9,
    symbols: 36,
    log: 6,
    shares: [4, 3, ...times(11, 2), 1, 1, 1, ...times(9, 2), 3, 2, ...times(5, 1), ...times(4, -1)],
  },
  {
    mostLog: 8,
    symbols: 32,
    log: 5,
    shares: [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)],
  },
  {
    mostLog: 9,
    symbols: 53,
    log: 6,
    shares: [1, 4, 3, ...times(6, 2), ...times(37, 1), ...times(7, -1)],
  },
];

export function unpackZstd(input: Input, output: Output): void {
  const scratch = Buffer.allocUnsafe(LARGEST_BLOCK);
  for (let magic = input.nextFrame(); magic !== undefined; magic = input.nextFrame()) {
    if (magic !== ZSTD_MAGIC) throw invalid();
    const flags = input.byte();
    const isOneSegment = (flags >> 5) & 1;
    if (!isOneSegment) input.byte();
    if (input.unsigned([0, 1, 2, 4][flags & 3]) !== 0) throw new Unsupported("a dictionary");
    const sizeBytes = [isOneSegment, 2, 4, 8][flags >> 6];
    const size = input.unsigned(sizeBytes) + (sizeBytes === 2 ? 256 : 0);
    const start = output.length;
    new Frame(output, scratch).unpack(input);
    if (sizeBytes > 0 && size !== output.length - start) throw invalid();
    if (flags & 4) verify(xxHash64Low(output.since(start)) === input.unsigned(4));
  }
}

/** A block may reuse the tables and the offsets of those before it. */
class Frame {
  private readonly floor: number;
  private readonly offsets = [1, 4, 8];
  private tables: StateTable[] = [];
  private huffman?: HuffmanTable;

  constructor(
    private readonly output: Output,
    private readonly scratch: Buffer,
  ) {
    this.floor = output.length;
  }

  unpack(input: Input): void {
    for (let header = 0; !(header & 1); ) {
      header = input.unsigned(3);
      const kind = (header >> 1) & 3;
      const size = header >> 3;
      if (size > LARGEST_BLOCK || kind > Kind.packed) throw invalid();
      if (kind === Kind.raw) this.output.append(input.take(size));
      else if (kind === Kind.run) this.output.repeat(input.byte(), size);
      else this.unpackBlock(new Input(input.take(size)));
    }
  }

  private unpackBlock(block: Input): void {
    const literals = this.readLiterals(block);
    let count = block.byte();
    if (count === 255) count = 0x7f00 + block.unsigned(2);
    else if (count >= 128) count = 256 * (count - 128) + block.byte();
    const used = count > 0 ? this.runSequences(block, count, literals) : 0;
    this.output.append(literals, used, literals.length - used);
  }

  private readLiterals(block: Input): Buffer {
    const first = block.byte();
    const kind = first & 3;
    const format = (first >> 2) & 3;
    if (kind < Kind.packed) {
      const size = format & 1 ? (first >> 4) + 16 * block.unsigned((format + 1) >> 1) : first >> 3;
      return kind === Kind.raw ? block.take(size) : this.room(size).fill(block.byte());
    }
    const sizes = (first >> 4) + 16 * block.unsigned([2, 2, 3, 4][format]);
    const span = 2 ** [10, 10, 14, 18][format];
    const literals = this.room(sizes % span);
    const packed = new Input(block.take(Math.floor(sizes / span)));
    if (kind === Kind.packed) this.huffman = readHuffmanTable(packed);
    if (!this.huffman) throw invalid();
    const streams = format === 0 ? 1 : 4;
    const lengths = Array.from({ length: streams - 1 }, () => packed.unsigned(2));
    const share = Math.ceil(literals.length / streams);
    for (let k = 0; k < streams; k++) {
      const bytes = packed.take(lengths[k] ?? packed.left);
      decodeHuffman(this.huffman, bytes, literals.subarray(k * share, (k + 1) * share));
    }
    return literals;
  }

  private room(size: number): Buffer {
    if (size > LARGEST_BLOCK) throw invalid();
    return this.scratch.subarray(0, size);
  }

  private readTables(block: Input): StateTable[] {
    const modes = block.byte();
    this.tables = FIELDS.map(({ mostLog, symbols, log, shares }, field) => {
      const mode = (modes >> (6 - 2 * field)) & 3;
      if (mode === Kind.raw) return makeStateTable(log, shares);
      if (mode === Kind.packed) return readStateTable(block, mostLog, symbols);
      if (mode === Kind.packedAsBefore && this.tables[field]) return this.tables[field];
      const symbol = block.byte();
      if (mode !== Kind.run || symbol >= symbols) throw invalid();
      return makeStateTable(0, [...times(symbol, 0), 1]);
    });
    return this.tables;
  }

  /** @returns How many of the literals were used. */
  private runSequences(block: Input, count: number, literals: Buffer): number {
    const [runTable, offsetTable, matchTable] = this.readTables(block);
    const bits = new BackwardBits(block.take(block.left));
    let runState = bits.read(runTable.log);
    let offsetState = bits.read(offsetTable.log);
    let matchState = bits.read(matchTable.log);
    let used = 0;
    for (let left = count; left > 0; left--) {
      const offsetCode = offsetTable.symbol[offsetState];
      const matchCode = matchTable.symbol[matchState];
      const runCode = runTable.symbol[runState];
      const offset = ((1 << offsetCode) >>> 0) + bits.read(offsetCode);
      const match = MATCH_LENGTHS.bases[matchCode] + bits.read(MATCH_LENGTHS.extraBits[matchCode]);
      const run = LITERAL_LENGTHS.bases[runCode] + bits.read(LITERAL_LENGTHS.extraBits[runCode]);
      if (used + run > literals.length || bits.left < 0) throw invalid();
      this.output.append(literals, used, run);
      used += run;
      this.output.match(this.distance(offset, run), match, this.floor);
      if (left === 1) break;
      runState = nextState(runTable, runState, bits);
      matchState = nextState(matchTable, matchState, bits);
      offsetState = nextState(offsetTable, offsetState, bits);
    }
    if (bits.left !== 0) throw invalid();
    return used;
  }

  /** The offsets 1 to 3 name recent distances, and count from the second after no literals. */
  private distance(offset: number, run: number): number {
    const { offsets } = this;
    const age = offset > 3 ? 4 : offset - (run > 0 ? 1 : 0);
    const distance = age === 4 ? offset - 3 : age === 3 ? offsets[0] - 1 : offsets[age];
    if (age > 1) offsets[2] = offsets[1];
    if (age > 0) offsets[1] = offsets[0];
    offsets[0] = distance;
    return distance;
  }
}
