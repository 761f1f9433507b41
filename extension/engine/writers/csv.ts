import type { Cell, RecordRuns, Records } from "./records.js";
import { TextBuffer } from "./text-buffer.js";

// In East Asian locales, spreadsheets take the full-width forms of = + - and @ as well.
const FORMULA = /^(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])/;
const PLAIN_NUMBER = /^[+-]?\d+(\.\d+)?$/;
// Spreadsheets in many locales split on semicolons and tabs too.
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

/** Every cell that is not in a `Float64Array` is written by this, headers too. */
function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  // Names come from other people's files. The apostrophe keeps a spreadsheet from running one.
  const text = FORMULA.test(cell) && !PLAIN_NUMBER.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A line is these in turn, and then its `ending`. Cells that never change are part of the text. */
interface Slot {
  readonly before: Uint8Array;
  readonly numbers: Float64Array | undefined;
  readonly texts: readonly Uint8Array[] | undefined;
}

function layOut({ columns }: Records): { slots: Slot[]; ending: Uint8Array } {
  const known = new Map<Cell, Uint8Array>();
  const encode = (cell: Cell): Uint8Array => {
    if (!known.has(cell)) known.set(cell, Buffer.from(formatCell(cell)));
    return known.get(cell) as Uint8Array;
  };
  const slots: Slot[] = [];
  let text = "";
  for (const [at, cells] of columns.entries()) {
    if (at > 0) text += ",";
    if (typeof cells !== "object") {
      text += formatCell(cells);
      continue;
    }
    const before = Buffer.from(text);
    if (cells instanceof Float64Array) slots.push({ before, numbers: cells, texts: undefined });
    else slots.push({ before, numbers: undefined, texts: cells.map(encode) });
    text = "";
  }
  return { slots, ending: Buffer.from(`${text}\n`) };
}

/** @returns The record at which the buffer was full, or else `count`. */
function writeLines(
  out: TextBuffer,
  { slots, ending }: ReturnType<typeof layOut>,
  first: number,
  count: number,
): number {
  let record = first;
  for (; record < count && !out.isFull; record++) {
    for (const { before, numbers, texts } of slots) {
      out.bytes(before);
      if (numbers) out.number(numbers, record);
      else if (texts) out.bytes(texts[record]);
    }
    out.bytes(ending);
  }
  return record;
}

/** Chunks hold whole lines. Numbers take the shortest form that reads back as the same double. */
export async function* csvChunks(runs: RecordRuns): AsyncGenerator<Uint8Array> {
  const out = new TextBuffer();
  let hasHeader = false;
  for await (const records of runs) {
    if (!hasHeader) out.text(`${records.fields.map(({ name }) => formatCell(name)).join(",")}\n`);
    hasHeader = true;
    const line = layOut(records);
    for (let record = 0; record < records.count; ) {
      record = writeLines(out, line, record, records.count);
      if (out.isFull) yield out.take();
    }
  }
  yield out.take();
}
