import { EXPANSION } from "../compression/streams.js";
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";

export const TABLE_LIMITS = {
  columns: LIMITS.features,
  "bytes in one row": 2 ** 27,
  "characters in one JSON record": 2 ** 23,
  "bytes of metadata": 2 ** 28,
  "values in one page": 2 ** 26,
  "bytes unpacked in memory": 2 ** 31,
  "rows in one record batch": 2 ** 31,
  "characters in one XML tag or text": 2 ** 24,
  "bytes in one page or buffer": 2 ** 30,
  "bytes of shared strings": 2 ** 29,
  "bytes of text held at once": 2 ** 31 - 1,
  "cells held at once": 2 ** 29,
} as const;

export function checkTableLimit(
  file: string,
  what: keyof typeof TABLE_LIMITS,
  count: number,
): void {
  if (count <= TABLE_LIMITS[what]) return;
  const remedy = what.endsWith("at once")
    ? "Use fewer rows, or explain the table on the command line, which reads it in batches."
    : "Check that the file is intact, or use a smaller one.";
  const limit = TABLE_LIMITS[what].toLocaleString("en-US");
  throw new InputError(
    "too-large",
    `${file} is too large: ShapLens reads at most ${limit} ${what}. ${remedy}`,
  );
}

/** What is unpacked as it is read needs no limit on its size, only one that tells a bomb. */
export function checkExpansion(file: string, size: number, packedSize: number): void {
  const { freeBytes, ratio } = EXPANSION;
  if (size <= freeBytes + ratio * packedSize) return;
  throw new InputError(
    "too-large",
    `${file} unpacks to more than ShapLens allows: ${freeBytes / 2 ** 20} MiB plus ${ratio} times ` +
      "its size. If you trust it, save it as plain CSV.",
  );
}
