// Finds the cells of CSV and TSV text (RFC 4180). It works on bytes, so that a file is not limited
// by a string's length, and is strict: a ragged row or an open quote would shift values silently.
import { formatCount } from "../../format.js";
import { checkTableLimit, TABLE_LIMITS } from "../limits.js";
import { badLine } from "../messages.js";

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const BACKTICK = 0x60;
const UNFINISHED = -1;

export interface Shape {
  readonly file: string;
  readonly delimiter: number;
  /** The cells that each record has, and the line that shows it. Undefined takes any one record. */
  readonly width?: { readonly cells: number; readonly line: number };
  /** From this line on, a record of separators alone is passed over. */
  readonly skipsEmptyFrom?: number;
}

/** Consecutive records. */
export class Grid {
  columnCount: number;
  recordCount = 0;
  /** The lines that were passed over as comments. */
  readonly comments: number[] = [];
  readonly skippedEmpty: number[] = [];
  /** Per record: its line, the offset before its first cell and then the end of each cell. */
  private bounds: Int32Array;
  private boundCount = 0;
  private readonly delimiter: number;
  private readonly firstLine: number;

  /**
   * @param bytes Whole lines of UTF-8. More may be added by replacing them.
   * @param offset Where the next record starts.
   * @param line The line, from 1, at `offset`.
   */
  constructor(
    private readonly shape: Shape,
    public bytes: Buffer,
    public offset: number,
    public line: number,
    expectedRecords = 1,
  ) {
    this.delimiter = shape.delimiter;
    this.firstLine = line;
    this.columnCount = shape.width?.cells ?? 0;
    this.bounds = new Int32Array(expectedRecords * (this.columnCount + 2));
  }

  /**
   * Scans until there are `count` records or no more. Blank lines are not records.
   * @param isFinal False while the text goes on, so that an open quote may yet be closed.
   */
  scan(count: number, isFinal: boolean): void {
    while (this.offset < this.bytes.length && this.recordCount < count) {
      const content = this.skipPadding(this.offset);
      if (this.endsLine(content)) this.passLineEnd(content);
      else if (!this.skipComment(content) && !this.scanRecord(isFinal)) return;
    }
  }

  start(record: number, column: number): number {
    return this.bounds[record * (this.columnCount + 2) + column + 1] + 1;
  }

  end(record: number, column: number): number {
    return this.bounds[record * (this.columnCount + 2) + column + 2];
  }

  lineOf(record: number): number {
    return this.firstLine + this.bounds[record * (this.columnCount + 2)];
  }

  isQuoted(record: number, column: number): boolean {
    return this.bytes[this.skipPadding(this.start(record, column))] === QUOTE;
  }

  /** A cell without its quotes. An unquoted cell keeps its padding, as a label may have some. */
  text(record: number, column: number): string {
    const start = this.start(record, column);
    const end = this.end(record, column);
    const opening = this.skipPadding(start);
    if (this.bytes[opening] !== QUOTE) return this.bytes.toString("utf8", start, end);
    const closing = this.bytes.lastIndexOf(QUOTE, end - 1);
    return this.bytes.toString("utf8", opening + 1, closing).replaceAll('""', '"');
  }

  texts(record: number): string[] {
    return Array.from({ length: this.columnCount }, (_, column) => this.text(record, column));
  }

  /** @returns False when the record goes on past the bytes. */
  private scanRecord(isFinal: boolean): boolean {
    const { bytes, delimiter, line, boundCount, offset, shape } = this;
    const { length } = bytes;
    let at = offset - 1;
    let cells = 0;
    this.pushBound(line - this.firstLine);
    this.pushBound(at);
    do {
      at++;
      if (at < length && bytes[at] <= QUOTE) {
        at = this.skipPadding(at);
        if (bytes[at] === QUOTE) at = this.skipQuoted(at, isFinal);
        if (at === UNFINISHED) {
          [this.line, this.boundCount] = [line, boundCount];
          return false;
        }
      }
      for (; at < length; at++) {
        const byte = bytes[at];
        if (byte === delimiter || (byte <= CR && (byte === LF || byte === CR))) break;
      }
      this.pushBound(at);
      if (++cells > TABLE_LIMITS.columns) checkTableLimit(shape.file, "columns", cells);
    } while (at < length && bytes[at] === delimiter);

    if (!shape.width) this.columnCount = cells;
    const isEmpty = at - offset === cells - 1;
    const fits = !shape.width || cells === shape.width.cells;
    if (isEmpty && (!fits || line >= (shape.skipsEmptyFrom ?? Number.POSITIVE_INFINITY))) {
      this.skippedEmpty.push(line);
      this.boundCount = boundCount;
    } else if (fits) this.recordCount++;
    else throw raggedRecord(shape.file, line, cells, shape.width);
    this.passLineEnd(at);
    return true;
  }

  private skipQuoted(opening: number, isFinal: boolean): number {
    const { bytes, line } = this;
    let at = opening + 1;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE && bytes[++at] !== QUOTE) {
        const after = this.skipPadding(at);
        if (this.endsLine(after) || bytes[after] === this.delimiter) return after;
        throw openQuote(this.shape.file, line, "is not closed at its end");
      }
      if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) this.line++;
    }
    if (!isFinal && at - opening <= TABLE_LIMITS["bytes in one row"]) return UNFINISHED;
    throw openQuote(this.shape.file, line, "is never closed");
  }

  /** A line that has a cell for each column is a row, whatever it starts with. */
  private skipComment(start: number): boolean {
    const { bytes, columnCount } = this;
    if ((bytes[start] !== HASH && bytes[start] !== BACKTICK) || columnCount < 2) return false;
    let end = start;
    while (!this.endsLine(end)) end++;
    const text = bytes.toString("latin1", start, end);
    const unquoted = text.replace(/"[^"]*"/g, "");
    const separator = String.fromCharCode(this.delimiter);
    const isComment = text.includes(separator)
      ? /^#[# ]/.test(text) &&
        !unquoted.includes('"') &&
        unquoted.split(separator, columnCount + 1).length !== columnCount
      : /^(#|```)/.test(text);
    if (!isComment) return false;
    this.comments.push(this.line);
    this.passLineEnd(end);
    return true;
  }

  private passLineEnd(end: number): void {
    const { bytes } = this;
    const isPair = bytes[end] === CR && bytes[end + 1] === LF;
    this.offset = Math.min(bytes.length, end + (isPair ? 2 : 1));
    this.line++;
  }

  private skipPadding(offset: number): number {
    const { bytes, delimiter } = this;
    let at = offset;
    while ((bytes[at] === SPACE || bytes[at] === TAB) && bytes[at] !== delimiter) at++;
    return at;
  }

  private endsLine(offset: number): boolean {
    return offset >= this.bytes.length || this.bytes[offset] === LF || this.bytes[offset] === CR;
  }

  private pushBound(offset: number): void {
    if (this.boundCount === this.bounds.length) {
      const larger = new Int32Array(2 * this.boundCount + 14);
      larger.set(this.bounds);
      this.bounds = larger;
    }
    this.bounds[this.boundCount++] = offset;
  }
}

function openQuote(file: string, line: number, fate: string) {
  const remedy = 'Close it, and write a quote inside a cell as "".';
  return badLine(file, line, `a quote opens a cell and ${fate}. ${remedy}`);
}

function raggedRecord(file: string, line: number, cells: number, width: Required<Shape>["width"]) {
  const remedy =
    width.cells === 1
      ? `If line ${width.line} is a title or a comment, remove it.`
      : "Give every row one cell per column, and quote cells that hold the separator.";
  const counts = `${formatCount(cells, "cell")}, but line ${width.line} has ${width.cells}`;
  return badLine(file, line, `the row has ${counts}. ${remedy}`);
}
