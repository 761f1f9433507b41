import { TextBuffer } from "./text-buffer.js";

/** An array up to this long is written at once, which is several times faster than by item. */
const SHORT_ARRAY = 1024;
const COMMA = Buffer.from(",");

export interface RowRun {
  readonly count: number;
  /** One for each number of a row, in the order of writing. Undefined is zero throughout. */
  readonly series: readonly (Float64Array | undefined)[];
}

/** A list of rows that is written straight from flat arrays. */
export class NumberRows {
  /** @param shape Of the nested lists that make up one row. Empty for a bare number. */
  constructor(
    readonly shape: readonly number[],
    readonly runs: Iterable<RowRun>,
  ) {}
}

/**
 * What `JSON.stringify` would write, except that iterables are arrays and that the text comes in
 * chunks, because a large result is longer than the longest string. The items of a short array
 * must be plain data.
 */
export function* jsonChunks(fields: object): Generator<Uint8Array> {
  const out = new TextBuffer();
  yield* writeObject(out, fields);
  out.text("\n");
  yield out.take();
}

function* writeValue(out: TextBuffer, value: unknown): Generator<Uint8Array> {
  const isShortArray = Array.isArray(value) && value.length <= SHORT_ARRAY;
  if (typeof value !== "object" || value === null || isShortArray) {
    out.text(JSON.stringify(value) ?? "null");
  } else if (value instanceof NumberRows) yield* writeRows(out, value);
  else if (Symbol.iterator in value) yield* writeList(out, value as Iterable<unknown>);
  else yield* writeObject(out, value);
  if (out.isFull) yield out.take();
}

function* writeList(out: TextBuffer, items: Iterable<unknown>): Generator<Uint8Array> {
  let separator = "";
  out.text("[");
  for (const item of items) {
    out.text(separator);
    yield* writeValue(out, item);
    separator = ",";
  }
  out.text("]");
}

function* writeObject(out: TextBuffer, fields: object): Generator<Uint8Array> {
  let separator = "";
  out.text("{");
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    out.text(`${separator}${JSON.stringify(name)}:`);
    yield* writeValue(out, value);
    separator = ",";
  }
  out.text("}");
}

function* writeRows(out: TextBuffer, { shape, runs }: NumberRows): Generator<Uint8Array> {
  const blank = shape.reduceRight((item, length) => `[${Array(length).fill(item)}]`, "0");
  const marks = blank.split("0").map((text) => Buffer.from(text));
  let isFirst = true;
  out.text("[");
  for (const { count, series } of runs) {
    for (let row = 0; row < count; row++) {
      if (!isFirst) out.bytes(COMMA);
      isFirst = false;
      writeRow(out, marks, series, row);
      if (out.isFull) yield out.take();
    }
  }
  out.text("]");
}

const ZERO = Buffer.from("0");

/** @param marks The brackets and commas before each number, and after the last. */
function writeRow(
  out: TextBuffer,
  marks: Uint8Array[],
  series: RowRun["series"],
  row: number,
): void {
  for (let at = 0; at < series.length; at++) {
    const numbers = series[at];
    out.bytes(marks[at]);
    if (!numbers) out.bytes(ZERO);
    else if (Number.isFinite(numbers[row])) out.number(numbers, row);
    else out.text("null");
  }
  out.bytes(marks[series.length]);
}
