// A table read from an editor's lines by the engine's own reader, with the place of every cell.
import type { Model } from "../models/model.js";
import { deferredText } from "../tables/cells.js";
import { contentOf } from "../tables/content.js";
import { findLayout, type Layout } from "../tables/delimited/dialect.js";
import { Grid, type Shape } from "../tables/delimited/grid.js";
import { readDelimited } from "../tables/delimited/read.js";
import { readHead } from "../tables/delimited/sample.js";
import { looksLikeJson } from "../tables/json/read.js";
import { looksLikeLibsvm } from "../tables/libsvm/lines.js";
import { noRows } from "../tables/messages.js";
import type { Report } from "../tables/reader.js";
import { sourceOfBytes } from "../tables/source.js";
import type { Column, Table, TextColumn } from "../tables/table.js";
import { openText } from "../tables/text/encoding.js";
import type { Span } from "./data.js";

/** Enough to tell a format by. */
const START_BYTES = 2 ** 16;

export interface Lines {
  readonly lines: readonly string[];
  /** Part of a cell that has a line break in it. */
  readonly lineEnd: string;
}

export interface Wish {
  readonly name: string;
  readonly header: boolean;
  readonly model: Model;
}

export interface TextTable extends Lines {
  readonly table: Table;
  readonly layout: Layout;
  /** For each row, the line from 0 on which it starts. */
  readonly starts: Int32Array;
}

const encoded = new WeakSet<Column>();

/** Whether anything has read the text column's cells. Most such columns are no model's feature. */
export const isEncoded = (column: Column): boolean => encoded.has(column);

export function watchedText(
  { name, asNumbers }: Pick<TextColumn, "name" | "asNumbers">,
  encode: () => TextColumn,
): TextColumn {
  const column = deferredText({ name, asNumbers }, () => {
    encoded.add(column);
    return encode();
  });
  return column;
}

export function bytesOf({ lines, lineEnd }: Lines, from = 0, to = lines.length): Buffer {
  return Buffer.from(lines.slice(from, to).join(lineEnd) + (to < lines.length ? lineEnd : ""));
}

function textFileOf(bytes: Buffer, name: string) {
  return openText(contentOf(sourceOfBytes(bytes, name)), bytes.subarray(0, START_BYTES));
}

/** @param bytes The text, or as much of its start as the reader looks at. */
export async function layoutOf(bytes: Buffer, wish: Wish): Promise<Layout> {
  return findLayout(await readHead(textFileOf(bytes, wish.name).provisional), wish);
}

/** Gives nothing for a table in another format than CSV and its kin. */
export async function readTextTable(
  text: Lines,
  wish: Wish,
  report: Report,
): Promise<TextTable | undefined> {
  const bytes = bytesOf(text);
  const start = bytes.toString("latin1", 0, START_BYTES);
  if (looksLikeJson(start) || looksLikeLibsvm(start)) return undefined;
  const reader = readDelimited(textFileOf(bytes, wish.name), wish);
  let table: Table | undefined;
  for await (const whole of reader.batches(Number.POSITIVE_INFINITY, report)) table = whole;
  if (!table?.lineOf) throw noRows(wish.name);
  const { lineOf } = table;
  const starts = new Int32Array(table.rowCount).map((_, row) => lineOf(row) - 1);
  const columns = table.columns.map((one) =>
    one.kind === "text" ? watchedText(one, () => one) : one,
  );
  // What was skipped can be seen in the editor, and edits would move the lines that these name.
  return {
    ...text,
    table: { ...table, columns, warnings: [] },
    layout: await layoutOf(bytes, wish),
    starts,
  };
}

export function scanLines(text: Lines, shape: Shape, from: number, to: number, most = 2 ** 31) {
  const grid = new Grid(shape, bytesOf(text, from, to), 0, from + 1);
  grid.scan(most, true);
  return grid;
}

/** The last row that starts on the line or before it, or -1. */
export function rowAt({ starts }: TextTable, line: number): number {
  let [low, high] = [-1, starts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= line) low = middle;
    else high = middle;
  }
  return low;
}

export interface Cell {
  readonly span: Span;
  /** As it is written, with any quotes. */
  readonly text: string;
}

function cellsFrom(text: TextTable, from: number, to: number): Cell[] {
  const { file, delimiter } = text.layout;
  const grid = scanLines(text, { file, delimiter }, from, to, 1);
  let [line, character] = [from, -1];
  return Array.from({ length: grid.columnCount }, (_, column) => {
    const written = grid.bytes.toString("utf8", grid.start(0, column), grid.end(0, column));
    const parts = written.split(text.lineEnd);
    const start = [line, character + 1] as const;
    line += parts.length - 1;
    character = (parts.length > 1 ? 0 : start[1]) + parts[parts.length - 1].length;
    return { span: [...start, line, character], text: written };
  });
}

export function cellsOfRow(text: TextTable, row: number): Cell[] {
  return cellsFrom(text, text.starts[row], text.starts[row + 1] ?? text.lines.length);
}

/** By column. R writes no cell above its row names. */
export function cellsOfHeader(text: TextTable): (Cell | undefined)[] {
  if (!text.table.hasHeader) return [];
  const { names, body, surplusFrom } = text.layout;
  const below = body.line - 1;
  const cells = cellsFrom(text, below - names.join().split(text.lineEnd).length, below);
  const isShort = cells.length < names.length && surplusFrom === undefined;
  return isShort ? [undefined, ...cells] : cells.slice(0, names.length);
}
