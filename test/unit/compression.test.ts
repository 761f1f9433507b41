import { readFileSync } from "node:fs";
import { deflateSync, gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { compressionOf, decompress, decompressHead } from "../../extension/engine/compression.js";
import { expectSurvivesMutation } from "../support/mutation.js";

const fixture = (name: string) => readFileSync(`test/fixtures/compression/${name}`);
const plain = gunzipSync(fixture("rows.gz"));
const SUFFIXES = [
  "gz",
  "bz2",
  "xz",
  "blocks.xz",
  "lzma",
  "lz4",
  "zst",
  "blocks.zst",
  "parallel.zst",
];

describe.each([
  ...SUFFIXES.map((suffix) => [suffix, fixture(`rows.${suffix}`)] as const),
  ...[1, 3, 6, 9].map((level) => [`zlib ${level}`, deflateSync(plain, { level })] as const),
])("%s", (name, packed) => {
  test("unpacks, wholly or its start", () => {
    expect(decompress(packed, "rows", "table").equals(plain)).toBe(true);
    expect(decompressHead(packed, 100)).toEqual(plain.subarray(0, 100));
    expect(decompressHead(packed.subarray(0, -3), 100)).toEqual(plain.subarray(0, 100));
  });

  test.each(["model", "table"] as const)("a %s that is cut short says so", (role) => {
    for (const end of [20, packed.length >> 1, -1]) {
      expect(() => decompress(packed.subarray(0, end), "rows", role)).toThrow(
        expect.objectContaining({
          code: `damaged-${role}`,
          message: expect.stringMatching(/^rows is damaged: .* is truncated/),
        }),
      );
    }
  });

  test("damage gives the right bytes or a clear error", () =>
    expectSurvivesMutation(
      packed,
      (bytes) => {
        decompressHead(bytes, 1000);
        const unpacked = decompress(bytes, "rows", "table");
        // Bytes without their mark are passed on, and the lzma format has no checksum.
        if (unpacked !== bytes && name !== "lzma") expect(unpacked.equals(plain)).toBe(true);
      },
      { count: 150 },
    ));
});

test.each([
  "x^2,y\n1,2\n",
  "x^",
  "BZh,b\n1,2\n",
  "BZh91,b\n1,2\n",
  `x^2,y\n${"1,2\n".repeat(999)}`,
  "x\xda,b\n1,2\n",
  "]\0a\0,\0b\0\n\x001\0,\x002\0",
  "P*M,b\n",
  "",
])("text %# is not taken for compressed data", (text) => {
  const bytes = Buffer.from(text, "latin1");
  expect(compressionOf(bytes)).toBeUndefined();
  expect(decompress(bytes, "rows", "table")).toBe(bytes);
});

test("a filter that is not read is named", () => {
  expect(() => decompress(fixture("rows.filtered.xz"), "m", "model")).toThrow(
    /xz with a filter other than LZMA2.*Unpack it first/,
  );
});

test.each(["bz2", "xz", "zst"])("a small %s file may unpack at any ratio", (suffix) => {
  expect(
    decompress(fixture(`zeros.${suffix}`), "zeros", "table").equals(Buffer.alloc(2 ** 26)),
  ).toBe(true);
});
