// After a keystroke, reads only the rows around it. What a column is depends on all of its cells, so
// this is done only where those rows tell the same of every column as they did before.
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../errors.js";
import { encodeText, once } from "../tables/cells.js";
import { PIECE_BYTES } from "../tables/content.js";
import { ColumnSurvey } from "../tables/delimited/columns.js";
import type { Grid } from "../tables/delimited/grid.js";
import { readNumbers } from "../tables/delimited/numbers.js";
import type { Column, TextColumn } from "../tables/table.js";
import {
  bytesOf,
  isEncoded,
  type Lines,
  layoutOf,
  rowAt,
  scanLines,
  type TextTable,
  type Wish,
  watchedText,
} from "./text-table.js";

/** Rows on either side, which likely have cells of the same kinds as those that changed. */
const NEIGHBOURS = 50;
/** Beyond this, reading everything is no slower, and lets other requests in. */
const MOST_LINES = 5000;
/** The layout is found in the reader's first piece, or in its first few lines if they are longer. */
const HEAD = { length: 2 * PIECE_BYTES, lines: 8 };

/** The rows from `first` on that the grid `before` had, and what stands there now. */
interface Splice {
  readonly first: number;
  readonly before: Grid;
  readonly after: Grid;
}

function sharedEnds(old: readonly string[], lines: readonly string[]): [number, number] {
  const most = Math.min(old.length, lines.length);
  let [first, last] = [0, 0];
  while (first < most && old[first] === lines[first]) first++;
  while (first + last < most && old[old.length - 1 - last] === lines[lines.length - 1 - last])
    last++;
  return [first, last];
}

function linesInHead(lines: readonly string[]): number {
  let [count, length] = [0, 0];
  while (count < lines.length && length < HEAD.length) length += lines[count++].length + 1;
  return Math.min(lines.length, count + HEAD.lines);
}

/** Whether such a row counts depends on all that follows it. */
function hasEmptyRow(grid: Grid): boolean {
  const last = grid.columnCount - 1;
  for (let row = 0; row < grid.recordCount; row++) {
    if (grid.end(row, last) - grid.start(row, 0) === last) return true;
  }
  return grid.skippedEmpty.length > 0;
}

function isUnchanged({ before, after }: Splice, column: number): boolean {
  if (before.recordCount !== after.recordCount) return false;
  for (let row = 0; row < after.recordCount; row++) {
    const [start, end] = [before.start(row, column), before.end(row, column)];
    const [from, to] = [after.start(row, column), after.end(row, column)];
    if (end - start !== to - from) return false;
    for (let at = 0; at < to - from; at++) {
      if (before.bytes[start + at] !== after.bytes[from + at]) return false;
    }
  }
  return true;
}

function surveyOf(grid: Grid, column: number, delimiter: number): ColumnSurvey {
  const survey = new ColumnSurvey();
  survey.examine(grid, column, 0, delimiter);
  survey.doubtfulCell &&= { row: 0, line: 0, text: "" };
  return survey;
}

function spliced<Cells extends Float64Array | Int32Array>(
  old: Cells,
  { first, before }: Splice,
  added: Cells,
): Cells {
  const Kind = old.constructor as new (length: number) => Cells;
  const cells = new Kind(old.length - before.recordCount + added.length);
  cells.set(old.subarray(0, first));
  cells.set(added, first);
  cells.set(old.subarray(first + before.recordCount), first + added.length);
  return cells;
}

const textsOf = (name: string, grid: Grid, column: number) =>
  encodeText(name, grid.recordCount, (row) => grid.text(row, column) || null);

/** Labels stay in the order in which they first occur, and one that no longer does is dropped. */
function splicedText(old: TextColumn, splice: Splice, at: number): TextColumn {
  const added = textsOf(old.name, splice.after, at);
  const wanted = new Map(added.labels.map((label, code) => [label, old.labels.length + code]));
  for (const [code, label] of old.labels.entries()) if (wanted.has(label)) wanted.set(label, code);
  const known = old.labels.concat(added.labels);
  const codes = spliced(
    old.codes,
    splice,
    added.codes.map((code) => wanted.get(added.labels[code]) ?? -1),
  );
  const labels: string[] = [];
  const renumbered = new Int32Array(known.length).fill(-1);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code < 0) continue;
    if (renumbered[code] < 0) renumbered[code] = labels.push(known[code]) - 1;
    codes[row] = renumbered[code];
  }
  return { kind: "text", name: old.name, codes, labels };
}

interface Surroundings {
  readonly delimiter: number;
  /** Every row of the new text. */
  readonly whole: () => Grid;
}

function splicedColumn(
  old: Column,
  at: number,
  splice: Splice,
  { delimiter, whole }: Surroundings,
): Column | undefined {
  if (old.kind === "number" && old.doubtfulCell) return undefined;
  if (isUnchanged(splice, at)) return old;
  const survey = surveyOf(splice.after, at, delimiter);
  if (!isDeepStrictEqual(survey, surveyOf(splice.before, at, delimiter))) return undefined;
  const asText = textsLater(old.name, whole, at);
  if (old.kind === "text") {
    if (old.asNumbers) return undefined;
    return watchedText(old, isEncoded(old) ? given(splicedText(old, splice, at)) : asText);
  }
  const values = readNumbers(splice.after, at, survey.mark);
  return values && { ...old, values: spliced(old.values, splice, values), asText };
}

// These closures are made apart from the old table, or each version would keep all earlier ones alive.
const textsLater = (name: string, whole: () => Grid, at: number) =>
  once(() => textsOf(name, whole(), at));
const gridLater = (text: Lines, layout: TextTable["layout"], starts: Int32Array) =>
  once(() => scanLines(text, layout, starts[0], text.lines.length, starts.length));
const given = (column: TextColumn) => () => column;
const lineFinder = (starts: Int32Array) => (row: number) => starts[row] + 1;

function spliceOf(old: TextTable, text: Lines, keptFirst: number, keptLast: number) {
  const first = Math.max(0, rowAt(old, keptFirst) - NEIGHBOURS);
  const from = first === 0 ? old.layout.body.line - 1 : old.starts[first];
  const to = old.starts[rowAt(old, old.lines.length - keptLast) + NEIGHBOURS] ?? old.lines.length;
  const shift = text.lines.length - old.lines.length;
  if (keptFirst < from || to - from + Math.max(0, shift) > MOST_LINES) return undefined;
  const before = scanLines(old, old.layout, from, to);
  const after = scanLines(text, old.layout, from, to + shift);
  if (after.recordCount === 0 || hasEmptyRow(before) || hasEmptyRow(after)) return undefined;
  return { first, before, after };
}

async function attempt(old: TextTable, text: Lines, wish: Wish) {
  const { layout } = old;
  const [keptFirst, keptLast] = sharedEnds(old.lines, text.lines);
  const splice = spliceOf(old, text, keptFirst, keptLast);
  if (!splice) return undefined;
  const head = linesInHead(text.lines);
  if (keptFirst < head && !isDeepStrictEqual(layout, await layoutOf(bytesOf(text, 0, head), wish)))
    return undefined;

  const { first, after } = splice;
  const added = new Int32Array(after.recordCount).map((_, row) => after.lineOf(row) - 1);
  const starts = spliced(old.starts, splice, added);
  const shift = text.lines.length - old.lines.length;
  if (shift !== 0)
    for (let row = first + added.length; row < starts.length; row++) starts[row] += shift;

  const whole = gridLater(text, layout, starts);
  const columns: Column[] = [];
  for (const [at, column] of old.table.columns.entries()) {
    const next = splicedColumn(column, at, splice, { delimiter: layout.delimiter, whole });
    if (!next) return undefined;
    columns.push(next);
  }
  const table = { ...old.table, rowCount: starts.length, columns, lineOf: lineFinder(starts) };
  return { ...text, table, layout, starts };
}

/** Gives what reading all of the text would, or nothing if only that can tell. */
export async function reread(
  old: TextTable,
  text: Lines,
  wish: Wish,
): Promise<TextTable | undefined> {
  try {
    return old.lineEnd === text.lineEnd ? await attempt(old, text, wish) : undefined;
  } catch (error) {
    // A quote that is open at the end of these rows may be closed further on.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
