// The compression of Parquet's pages and Arrow's buffers, which say how large they are unpacked.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { snappyUncompress } from "hyparquet/src/snappy.js";
import { unpackBlock, unpackLz4 } from "../../compression/lz4.js";
import { Corrupt, Input, Output, TooLarge } from "../../compression/streams.js";
import { unpackZstd } from "../../compression/zstd.js";
import { checkExpansion, checkTableLimit } from "../limits.js";

type Codec = (bytes: Buffer, size: number) => Uint8Array;

/** Three bytes of Snappy copy 64 at most. */
const MOST_SNAPPY_RATIO = 22;

function ours(unpack: (input: Input, output: Output) => void): Codec {
  return (bytes, size) => {
    const input = new Input(bytes);
    const output = new Output(input, size + 1);
    unpack(input, output);
    return output.since(0);
  };
}

const bareLz4 = ours((input, output) => unpackBlock(input, input.left, output, 0));

/** Blocks that each follow their two sizes. */
const hadoopLz4 = ours((input, output) => {
  while (input.left > 0) {
    const packedSize = input.take(8).readUInt32BE(4);
    unpackBlock(input, input.at + packedSize, output, output.length);
  }
});

const CODECS: Record<string, Codec | undefined> = {
  UNCOMPRESSED: (bytes) => bytes,
  SNAPPY(bytes, size) {
    if (size > MOST_SNAPPY_RATIO * bytes.length) throw new Corrupt("is truncated");
    const output = new Uint8Array(size);
    snappyUncompress(bytes, output);
    return output;
  },
  GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size }),
  BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size }),
  ZSTD: ours(unpackZstd),
  LZ4_FRAME: ours(unpackLz4),
  LZ4_RAW: bareLz4,
  // Parquet's writers have used this name for both.
  LZ4(bytes, size) {
    const isFramed =
      bytes.length > 8 &&
      bytes.readUInt32BE(0) <= size &&
      bytes.readUInt32BE(4) <= bytes.length - 8;
    return (isFramed ? hadoopLz4 : bareLz4)(bytes, size);
  },
};

/** @returns Undefined for a codec that is not known. */
export function expandBlock(
  codec: string,
  bytes: Buffer,
  size: number,
  file: string,
): Uint8Array | undefined {
  if (size === 0) return new Uint8Array(0);
  if (!(size > 0)) throw new Error(`a block is said to have ${size} bytes`);
  checkTableLimit(file, "bytes in one page or buffer", size);
  checkExpansion(file, size, bytes.length);
  try {
    const expanded = CODECS[codec]?.(bytes, size);
    if (expanded && expanded.length !== size) throw new TooLarge();
    return expanded;
  } catch (error) {
    if (error instanceof TooLarge) throw new Error("a block has not the size that it declares");
    throw error instanceof Corrupt ? new Error(`a ${codec} block ${error.message}`) : error;
  }
}
