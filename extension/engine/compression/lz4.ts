import { xxHash32 } from "./checksums.js";
import { type Input, invalid, type Output, truncated, Unsupported, verify } from "./streams.js";

export const LZ4_MAGIC = 0x184d2204;
const Flag = { dictionary: 1, checksum: 4, size: 8, blockChecksums: 16 } as const;
const STORED = 2 ** 31;

export function unpackLz4(input: Input, output: Output): void {
  for (let magic = input.nextFrame(); magic !== undefined; magic = input.nextFrame()) {
    if (magic !== LZ4_MAGIC) throw invalid();
    unpackFrame(input, output);
  }
}

function unpackFrame(input: Input, output: Output): void {
  const headerStart = input.at;
  const [flags] = input.take(2);
  if (flags >> 6 !== 1) throw invalid();
  if (flags & Flag.dictionary) throw new Unsupported("a dictionary");
  const size = flags & Flag.size ? input.unsigned(8) : undefined;
  verify(((xxHash32(input.bytes.subarray(headerStart, input.at)) >> 8) & 255) === input.byte());

  const start = output.length;
  for (let word = input.unsigned(4); word !== 0; word = input.unsigned(4)) {
    const blockStart = input.at;
    if (word >= STORED) output.append(input.take(word - STORED));
    else unpackBlock(input, blockStart + word, output, start);
    if (flags & Flag.blockChecksums) {
      verify(xxHash32(input.bytes.subarray(blockStart, input.at)) === input.unsigned(4));
    }
  }
  if (size !== undefined && size !== output.length - start) throw invalid();
  if (flags & Flag.checksum) verify(xxHash32(output.since(start)) === input.unsigned(4));
}

export function unpackBlock(input: Input, end: number, output: Output, floor: number): void {
  for (;;) {
    const token = input.byte();
    const literals = extended(token >> 4, input);
    if (literals > input.left) throw truncated();
    output.append(input.bytes, input.at, literals);
    input.at += literals;
    if (input.at >= end) break;
    const distance = input.byte() | (input.byte() << 8);
    output.match(distance, 4 + extended(token & 15, input), floor);
  }
  if (input.at > end) throw invalid();
}

function extended(nibble: number, input: Input): number {
  let length = nibble;
  for (let more = nibble === 15 ? 255 : 0; more === 255; length += more) more = input.byte();
  return length;
}
