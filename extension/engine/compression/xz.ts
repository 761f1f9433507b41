import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { crc64 } from "./checksums.js";
import { LzmaDecoder } from "./lzma.js";
import { Input, invalid, type Output, Unsupported, verify } from "./streams.js";

export const XZ_MAGIC = Buffer.from("fd377a585a00", "hex");
const LZMA2_FILTER = 0x21;

export function unpackXz(input: Input, output: Output): void {
  const decoder = new LzmaDecoder(input, output);
  while (input.left > 0) {
    if (!input.take(XZ_MAGIC.length).equals(XZ_MAGIC)) throw invalid();
    const flags = input.take(2);
    verify(crc32(flags) === input.unsigned(4));
    let blocks = 0;
    for (; input.bytes[input.at] !== 0; blocks++) {
      const start = output.length;
      skipBlockHeader(input);
      unpackLzma2(input, output, decoder);
      skipPadding(input);
      verifyBlock(flags[1], output.since(start), input);
    }
    skipIndex(input, blocks);
    if (input.take(12).toString("latin1", 10) !== "YZ") throw invalid();
    while (input.bytes[input.at] === 0) input.at++;
  }
}

function skipBlockHeader(input: Input): void {
  const bytes = input.take(4 * (input.bytes[input.at] ?? 1));
  verify(crc32(bytes) === input.unsigned(4));
  const header = new Input(bytes);
  const [, flags] = header.take(2);
  if (flags & 0x40) readVarint(header);
  if (flags & 0x80) readVarint(header);
  if (flags & 3 || readVarint(header) !== LZMA2_FILTER) {
    throw new Unsupported("a filter other than LZMA2");
  }
}

/** Each level of a chunk's reset includes those below it. */
const Reset = { state: 1, properties: 2, dictionary: 3 } as const;

function unpackLzma2(input: Input, output: Output, decoder: LzmaDecoder): void {
  const readSize = () => 1 + input.take(2).readUInt16BE();
  let floor = output.length;
  let isConfigured = false;
  for (let control = input.byte(); control !== 0; control = input.byte()) {
    const reset = control >= 0x80 ? (control >> 5) & 3 : 0;
    if (control === 1 || reset === Reset.dictionary) {
      floor = output.length;
      isConfigured = false;
    }
    if (control <= 2) {
      output.append(input.take(readSize()));
      continue;
    }
    if (control < 0x80 || (!isConfigured && reset < Reset.properties)) throw invalid();
    const size = (control & 31) * 2 ** 16 + readSize();
    const packedSize = readSize();
    if (reset >= Reset.properties) decoder.configure(input.byte());
    if (reset >= Reset.state) decoder.reset();
    isConfigured = true;
    const end = input.at + packedSize;
    decoder.decode(floor, size);
    if (input.at !== end) throw invalid();
  }
}

function verifyBlock(check: number, content: Buffer, input: Input): void {
  if (check === 1) verify(crc32(content) === input.unsigned(4));
  else if (check === 4) verify(crc64(content).equals(input.take(8)));
  else if (check === 10)
    verify(createHash("sha256").update(content).digest().equals(input.take(32)));
  else if (check !== 0) throw new Unsupported("an unknown checksum");
}

function skipIndex(input: Input, blocks: number): void {
  const start = input.at++;
  if (readVarint(input) !== blocks) throw invalid();
  for (let left = 2 * blocks; left > 0; left--) readVarint(input);
  skipPadding(input);
  verify(crc32(input.bytes.subarray(start, input.at)) === input.unsigned(4));
}

function skipPadding(input: Input): void {
  while (input.at % 4 !== 0) if (input.byte() !== 0) throw invalid();
}

function readVarint(input: Input): number {
  let value = 0;
  for (let place = 0; place < 9; place++) {
    const byte = input.byte();
    value += (byte & 127) * 128 ** place;
    if (byte < 128) return value;
  }
  throw invalid();
}
