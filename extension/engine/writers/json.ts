import { inChunks } from "./chunks.js";

/** An array up to this long is written at once, which is several times faster than by item. */
const SHORT_ARRAY = 1024;

/**
 * What `JSON.stringify` would write, except that iterables are arrays and that the text comes in
 * chunks, because a large result is longer than the longest string. The items of a short array
 * must be plain data.
 */
export function* jsonChunks(fields: object): Generator<string> {
  yield* inChunks(objectPieces(fields));
  yield "\n";
}

function valuePieces(value: unknown): Iterable<string> {
  const isShortArray = Array.isArray(value) && value.length <= SHORT_ARRAY;
  if (typeof value !== "object" || value === null || isShortArray) {
    return [JSON.stringify(value) ?? "null"];
  }
  return Symbol.iterator in value ? listPieces(value as Iterable<unknown>) : objectPieces(value);
}

function* listPieces(items: Iterable<unknown>): Generator<string> {
  let separator = "";
  yield "[";
  for (const item of items) {
    yield separator;
    yield* valuePieces(item);
    separator = ",";
  }
  yield "]";
}

function* objectPieces(fields: object): Generator<string> {
  let separator = "";
  yield "{";
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    yield `${separator}${JSON.stringify(name)}:`;
    yield* valuePieces(value);
    separator = ",";
  }
  yield "}";
}
