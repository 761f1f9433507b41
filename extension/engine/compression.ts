// Compressed files, recognised by content. The decoders other than zlib are our own, since they must
// be synchronous, check their checksums, and stop a bomb while it unpacks.
import { unpackBzip2 } from "./compression/bzip2.js";
import { inflate, inflateHead, isZlib } from "./compression/deflate.js";
import { LZ4_MAGIC, unpackLz4 } from "./compression/lz4.js";
import { unpackLzma } from "./compression/lzma.js";
import { Corrupt, EXPANSION, Input, Output, TooLarge, Unsupported } from "./compression/streams.js";
import { unpackXz, XZ_MAGIC } from "./compression/xz.js";
import { unpackZstd, ZSTD_MAGIC } from "./compression/zstd.js";
import { InputError } from "./errors.js";
import { explainIfOutOfMemory } from "./limits.js";

export { mostUnpacked } from "./compression/streams.js";

export type Compression = "gzip" | "zlib" | "bzip2" | "xz" | "lzma" | "LZ4" | "Zstandard";
type Role = "model" | "table";

/** bzip2 gives nothing until a whole block is read, and a block is smaller than this. */
export const PACKED_HEAD_BYTES = 2 ** 20;

const DECODERS = {
  bzip2: unpackBzip2,
  xz: unpackXz,
  lzma: unpackLzma,
  LZ4: unpackLz4,
  Zstandard: unpackZstd,
};

/** @param head The file's first bytes. */
export function compressionOf(head: Buffer): Compression | undefined {
  const start = head.toString("hex", 0, 14);
  if (start.startsWith("1f8b")) return "gzip";
  if (/^425a683[1-9](314159265359|177245385090)/.test(start)) return "bzip2";
  if (start.startsWith(XZ_MAGIC.toString("hex"))) return "xz";
  // After the dictionary's size comes the content's, which is either unknown or sane.
  if (/^5d00.{6}(f{16}|.{10}0{6})00/.test(start)) return "lzma";
  if (isZlib(head)) return "zlib";
  const magic = attempt(() => new Input(head).nextFrame());
  return magic === ZSTD_MAGIC ? "Zstandard" : magic === LZ4_MAGIC ? "LZ4" : undefined;
}

/** @returns The bytes as they are, unless they are compressed. */
export function decompress(bytes: Buffer, file: string, role: Role): Buffer {
  const compression = compressionOf(bytes);
  if (!compression) return bytes;
  try {
    if (compression === "gzip" || compression === "zlib") return inflate(bytes);
    const input = new Input(bytes);
    const output = new Output(input);
    DECODERS[compression](input, output);
    return output.since(0);
  } catch (error) {
    throw explainFailure(error, compression, file, role);
  }
}

/** As much as can be had from a file's first bytes, up to `size`. Never throws. */
export function decompressHead(head: Buffer, size: number): Buffer {
  const compression = compressionOf(head);
  if (!compression) return head.subarray(0, size);
  if (compression === "gzip" || compression === "zlib") {
    return inflateHead(head, size).subarray(0, size);
  }
  const input = new Input(head);
  const output = new Output(input, size);
  attempt(() => DECODERS[compression](input, output));
  return output.since(0).subarray(0, size);
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function explainFailure(error: unknown, name: Compression, file: string, role: Role): unknown {
  if (error instanceof TooLarge) {
    const { mostBytes, freeBytes, ratio } = EXPANSION;
    return new InputError(
      "too-large",
      `${file} unpacks to more than ShapLens allows: ${freeBytes / 2 ** 20} MiB plus ${ratio} ` +
        `times its size, and ${mostBytes / 2 ** 30} GiB at most. If you trust it, unpack it first.`,
    );
  }
  if (error instanceof Unsupported) {
    return new InputError(
      role === "model" ? "unsupported-model" : "damaged-table",
      `${file} is compressed as ${name} with ${error.message}, which ShapLens does not support. ` +
        "Unpack it first.",
    );
  }
  if (!(error instanceof Corrupt)) return explainIfOutOfMemory(error, file);
  return new InputError(
    `damaged-${role}`,
    `${file} is damaged: its ${name} stream ${error.message}. Copy the file again, or save the ` +
      `${role} again.`,
  );
}
