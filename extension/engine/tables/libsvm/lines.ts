// LIBSVM's lines: a label, perhaps a query, then entries such as "3:0.5", and perhaps a comment.
import { parseCell } from "../cells.js";
import type { Content } from "../content.js";
import { readDecimal } from "../delimited/numbers.js";
import { checkTableLimit } from "../limits.js";
import { badLine, quote } from "../messages.js";
import type { Report } from "../reader.js";
import { inWholeLines } from "../text/lines.js";

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;

export interface SparseRow {
  readonly line: number;
  readonly label: string;
  readonly indices: number[];
  readonly values: number[];
}

/** The first line that has more than a label must have entries. */
export function looksLikeLibsvm(head: string): boolean {
  // A TSV with times such as 12:30 shows itself by an empty cell, or by a header such as "#id".
  if (/^\t\S|\t\t\S|^#[^\s#]*\t/m.test(head)) return false;
  const line = head
    .split(/[\r\n]+/)
    .map((text) => text.split("#", 1)[0].trimEnd())
    .find((text) => !/^[\d.,eE+-]*$/.test(text));
  return /^[\d.,eE+-]*([ \t]+qid:\d+)?[ \t]+\d+:([\d.eE+-]+|nan|-?inf)([ \t]+\d+(:|$)|$)/i.test(
    line ?? "",
  );
}

export async function* readRows(text: Content, report: Report): AsyncGenerator<SparseRow[]> {
  let line = 1;
  for await (const bytes of inWholeLines(text).pieces(report)) {
    const rows: SparseRow[] = [];
    for (let start = 0; start < bytes.length; line++) {
      let end = start;
      while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR && bytes[end] !== HASH)
        end++;
      const row = readRow(bytes, start, end, line, text.file);
      if (row) rows.push(row);
      while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
      start = end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1);
    }
    yield rows;
  }
}

/** @returns Undefined for a blank line. */
function readRow(bytes: Buffer, start: number, end: number, line: number, file: string) {
  const indices: number[] = [];
  const values: number[] = [];
  let label: string | undefined;
  let isSorted = true;
  for (let at = start; at < end; at++) {
    const from = at;
    let index = 0;
    for (; at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) {
      index = 10 * index + bytes[at] - ZERO;
    }
    const colon = at > from && bytes[at] === COLON ? at : -1;
    while (at < end && bytes[at] > SPACE) at++;
    if (at === from) continue;
    // With several labels allowed, a row may have none, and then starts with a space.
    if (colon >= 0 && from > start) {
      const quick = readDecimal(bytes, colon + 1, at, POINT);
      const value = Number.isNaN(quick) ? readValue(bytes.toString("utf8", colon + 1, at)) : quick;
      if (value !== undefined) {
        checkTableLimit(file, "columns", index);
        isSorted &&= indices.length === 0 || index > indices[indices.length - 1];
        indices.push(index);
        values.push(value);
        continue;
      }
    }
    const token = bytes.toString("utf8", from, at);
    if (indices.length === 0 && /^qid:\d+$/.test(token)) continue;
    if (label !== undefined || indices.length > 0 || token.includes(":")) {
      const remedy = 'Start each line with a label, and write entries like "3:0.5".';
      throw badLine(file, line, `${quote(token)} is out of place in LIBSVM. ${remedy}`);
    }
    label = token;
  }
  if (!isSorted && new Set(indices).size < indices.length) {
    throw badLine(file, line, "an index occurs twice. Give each feature one entry.");
  }
  if (label === undefined && indices.length === 0) return undefined;
  return { line, label: label ?? "", indices, values };
}

function readValue(text: string): number | undefined {
  return text === "" ? undefined : parseCell(text);
}
