// The files in a zip archive, each unpacked as it is read.
import { crc32, createInflateRaw } from "node:zlib";
import { InputError } from "../errors.js";
import { type Content, contentOf, inflated } from "./content.js";
import { checkExpansion, checkTableLimit } from "./limits.js";
import { blamingFile, damaged } from "./messages.js";
import type { Source } from "./source.js";

const FORMAT = "a workbook or a zip archive";
const END_OF_DIRECTORY = Buffer.from("PK\x05\x06", "latin1");
const ZIP64_LOCATOR = 0x07064b50;
const DIRECTORY_ENTRY = 0x02014b50;
const IN_ZIP64 = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];

interface Entry {
  readonly isEncrypted: boolean;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
}

/** By name, in lower case as workbooks compare them. */
export type Archive = ReadonlyMap<string, () => Content>;

export function openZip(source: Source): Archive {
  const guard = <Result>(read: () => Result) => blamingFile(source.file, FORMAT, read);
  const entries = guard(() => [...listEntries(readDirectory(source))]);
  return new Map(entries.map(([name, entry]) => [name, () => guard(() => unpack(source, entry))]));
}

function readDirectory(source: Source): Buffer {
  const tailSize = Math.min(source.size, 2 ** 16 + 64);
  const tail = source.read(source.size - tailSize, tailSize);
  const end = tail.lastIndexOf(END_OF_DIRECTORY);
  if (end < 0) throw new Error("its list of files is missing");
  let [size, start] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  if (end >= 20 && tail.readUInt32LE(end - 20) === ZIP64_LOCATOR) {
    const record = source.read(Number(tail.readBigUInt64LE(end - 12)), 56);
    [size, start] = [40, 48].map((at) => Number(record.readBigUInt64LE(at)));
  }
  if (size <= source.size) checkTableLimit(source.file, "bytes of metadata", size);
  return source.read(start, size);
}

function* listEntries(directory: Buffer): Generator<[string, Entry]> {
  for (let at = 0; at < directory.length; ) {
    if (directory.readUInt32LE(at) !== DIRECTORY_ENTRY)
      throw new Error("its list of files is broken");
    const [nameSize, extraSize, commentSize] = [28, 30, 32].map((i) =>
      directory.readUInt16LE(at + i),
    );
    const extraStart = at + 46 + nameSize;
    const extras = directory.subarray(extraStart, extraStart + extraSize);
    let wide: number | undefined;
    const [size, packedSize, offset] = [24, 20, 42].map((field) => {
      const value = directory.readUInt32LE(at + field);
      if (value !== IN_ZIP64) return value;
      wide = wide === undefined ? findWideSizes(extras) : wide + 8;
      return Number(extras.readBigUInt64LE(wide));
    });
    const name = directory.toString("utf8", at + 46, extraStart).replaceAll("\\", "/");
    const isEncrypted = (directory[at + 8] & 1) === 1;
    const [method, checksum] = [directory.readUInt16LE(at + 10), directory.readUInt32LE(at + 16)];
    yield [name.toLowerCase(), { isEncrypted, method, checksum, size, packedSize, offset }];
    at = extraStart + extraSize + commentSize;
  }
}

function findWideSizes(extras: Buffer): number {
  let at = 0;
  while (extras.readUInt16LE(at) !== 1) at += 4 + extras.readUInt16LE(at + 2);
  return at + 4;
}

function unpack(source: Source, entry: Entry): Content {
  const { file } = source;
  if (entry.isEncrypted || (entry.method !== STORED && entry.method !== DEFLATED)) {
    const how = entry.isEncrypted ? "a password" : `compression method ${entry.method}`;
    throw new InputError("damaged-table", `${file} is a zip archive with ${how}. Unpack it first.`);
  }
  const header = source.read(entry.offset, 30);
  const start = entry.offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (start + entry.packedSize > source.size) throw new Error("a file ends past its end");
  checkExpansion(file, entry.size, entry.packedSize);
  const packed = contentOf(source, start, entry.packedSize);
  const content = entry.method === STORED ? packed : inflated(packed, FORMAT, createInflateRaw);
  return {
    file,
    async *pieces(report) {
      let [size, checksum] = [0, 0];
      for await (const piece of content.pieces(report)) {
        size += piece.length;
        checksum = crc32(piece, checksum);
        if (size > entry.size || (size === entry.size && checksum !== entry.checksum)) break;
        yield piece;
      }
      if (size !== entry.size || checksum !== entry.checksum) {
        throw damaged(file, FORMAT, "a file in it fails its checksum");
      }
    },
  };
}
