// A page's values. The library's decoders allocate and loop by the counts that they are given or
// find, so each count is checked first.
import type { SchemaElement } from "hyparquet";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { byteStreamSplit } from "hyparquet/src/encoding.js";
import { readPlain } from "hyparquet/src/plain.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import type { Raw } from "../typed/cell-types.js";
import { bytesAt, viewOf } from "../typed/scalars.js";

const LEAST_BYTES: Record<string, number> = {
  BOOLEAN: 1 / 8,
  INT32: 4,
  INT64: 8,
  INT96: 12,
  FLOAT: 4,
  DOUBLE: 8,
  BYTE_ARRAY: 4,
};
const MOST_SHARED_BYTES = 2 ** 27;

type Reader = { view: DataView; offset: number };

/** @returns Undefined for an encoding that is not known. */
export function decodeValues(
  bytes: Uint8Array,
  encoding: string,
  count: number,
  { type = "BOOLEAN", type_length: width }: SchemaElement,
): ArrayLike<Raw> | undefined {
  if (count === 0) return [];
  const reader = { view: viewOf(bytes), offset: 0 };
  if (encoding === "PLAIN" || encoding === "BYTE_STREAM_SPLIT") {
    const each = LEAST_BYTES[type] ?? width ?? 0;
    if (!(each > 0 && count * each <= bytes.length)) throw new Error("a page lacks values");
    const values =
      encoding === "PLAIN"
        ? readPlain(reader, type, count, width)
        : byteStreamSplit(reader, count, type, width);
    if (reader.offset > bytes.length) throw new Error("a page lacks values");
    return values;
  }
  if (encoding === "RLE" && type === "BOOLEAN") return decodeRuns(bytes.subarray(4), 1, count);
  if (encoding === "DELTA_BINARY_PACKED" && (type === "INT32" || type === "INT64")) {
    return decodeDeltas<Int32Array | BigInt64Array>(
      reader,
      count,
      type === "INT32" ? Int32Array : BigInt64Array,
    );
  }
  if (!type.endsWith("BYTE_ARRAY")) return undefined;
  if (encoding === "DELTA_LENGTH_BYTE_ARRAY") return decodeStrings(reader, count);
  return encoding === "DELTA_BYTE_ARRAY" ? decodePrefixed(reader, count) : undefined;
}

/** Parquet's mixture of repeated values and packed bits, for levels and dictionary codes. */
export function decodeRuns(bytes: Uint8Array, bitWidth: number, count: number): Int32Array {
  if (!(bitWidth <= 32)) throw new Error(`codes are said to have ${bitWidth} bits`);
  const values = new Int32Array(count);
  if (bitWidth === 0) return values;
  const reader = { view: viewOf(bytes), offset: 0 };
  const mask = 2 ** bitWidth - 1;
  for (let filled = 0; filled < count; ) {
    const header = readVarInt(reader) >>> 0;
    const isPacked = header & 1;
    const end = Math.min(count, filled + (header >>> 1) * (isPacked ? 8 : 1));
    const start = reader.offset;
    const needed = Math.ceil(((isPacked ? end - filled : 1) * bitWidth) / 8);
    if (start + needed > bytes.length) throw new Error("a page lacks values");
    reader.offset += needed;
    if (!isPacked) values.fill(bitsAt(bytes, start, 0) & mask, filled, end);
    for (let bit = 0, at = filled; isPacked && at < end; at++, bit += bitWidth) {
      values[at] = bitsAt(bytes, start + (bit >>> 3), bit & 7) & mask;
    }
    filled = end;
  }
  return values;
}

/** The 32 bits from a bit of a byte on. Those past the end are zero. */
function bitsAt(bytes: Uint8Array, at: number, shift: number): number {
  const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  return shift === 0 ? word : (word >>> shift) | (bytes[at + 4] << (32 - shift));
}

function decodeDeltas<Values extends Int32Array | BigInt64Array>(
  reader: Reader,
  count: number,
  Kind: new (length: number) => Values,
): Values {
  const peek = { ...reader };
  const [block, miniblocks, declared] = [readVarInt(peek), readVarInt(peek), readVarInt(peek)];
  const isSound = block > 0 && miniblocks > 0 && miniblocks <= 2 ** 16 && block % miniblocks === 0;
  if (!isSound || declared !== count) throw new Error("a page's differences have a wrong header");
  const values = new Kind(count);
  deltaBinaryUnpack(reader, count, values);
  return values;
}

function decodeStrings(reader: Reader, count: number): Uint8Array[] {
  return Array.from(decodeDeltas(reader, count, Int32Array), (length) => {
    reader.offset += length;
    return bytesAt(reader.view, reader.offset - length, length);
  });
}

function decodePrefixed(reader: Reader, count: number): Uint8Array[] {
  const shared = decodeDeltas(reader, count, Int32Array);
  if (shared.reduce((sum, length) => sum + Math.abs(length), 0) > MOST_SHARED_BYTES) {
    throw new Error("a page's strings repeat too much of each other");
  }
  let previous: Uint8Array = new Uint8Array(0);
  return decodeStrings(reader, count).map((rest, at) => {
    previous = Buffer.concat([bytesAt(viewOf(previous), 0, shared[at]), rest]);
    return previous;
  });
}
