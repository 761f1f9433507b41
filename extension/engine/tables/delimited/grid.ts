// Finds the cells of CSV and TSV text (RFC 4180). It works on bytes, so that a file is not limited
// by a string's length, and is strict: a ragged row or an open quote would shift values silently.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;

export class Grid {
  columnCount = 0;
  recordCount = 0;
  /** Per record, the offset before its first cell and then the end of each cell. */
  private bounds = new Int32Array(1024);
  private boundCount = 0;

  /**
   * @param bytes UTF-8.
   * @param offset Where the first record starts.
   */
  constructor(
    readonly bytes: Buffer,
    readonly delimiter: number,
    private readonly file: string,
    private offset = 0,
  ) {}

  get done(): boolean {
    return this.offset >= this.bytes.length;
  }

  get fractionScanned(): number {
    return Math.min(1, this.offset / this.bytes.length);
  }

  /** Scans up to `count` further records. Blank lines are not records. */
  scan(count: number): void {
    const end = this.recordCount + count;
    while (!this.done && this.recordCount < end) {
      const content = this.skipPadding(this.offset);
      if (this.endsLine(content)) this.offset = content + 1;
      else this.scanRecord();
    }
  }

  start(record: number, column: number): number {
    return this.bounds[record * (this.columnCount + 1) + column] + 1;
  }

  end(record: number, column: number): number {
    return this.bounds[record * (this.columnCount + 1) + column + 1];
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

  /** Counted only for a message, so that scanning need not. */
  lineAt(offset: number): number {
    const { bytes } = this;
    let line = 1;
    for (let i = 0; i < offset; i++) {
      if (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF)) line++;
    }
    return line;
  }

  private scanRecord(): void {
    const { bytes, delimiter } = this;
    const start = this.offset;
    let at = start - 1;
    let cells = 0;
    this.pushBound(at);
    do {
      at = this.skipPadding(at + 1);
      if (bytes[at] === QUOTE) at = this.skipQuoted(at);
      else while (!this.endsLine(at) && bytes[at] !== delimiter) at++;
      this.pushBound(at);
      cells++;
    } while (bytes[at] === delimiter);

    if (this.recordCount === 0) this.columnCount = cells;
    if (cells !== this.columnCount) throw this.raggedRecord(start, cells);
    this.recordCount++;
    this.offset = at + 1;
  }

  private skipQuoted(opening: number): number {
    const { bytes } = this;
    let closing = bytes.indexOf(QUOTE, opening + 1);
    while (closing >= 0 && bytes[closing + 1] === QUOTE) {
      closing = bytes.indexOf(QUOTE, closing + 2);
    }
    const after = this.skipPadding(closing + 1);
    if (closing >= 0 && (this.endsLine(after) || bytes[after] === this.delimiter)) return after;
    throw this.fault(
      opening,
      `a quote opens a cell and ${closing < 0 ? "is never closed" : "is not closed at its end"}. ` +
        'Close it, and write a quote inside a cell as "".',
    );
  }

  private skipPadding(offset: number): number {
    const { bytes, delimiter } = this;
    let at = offset;
    while (bytes[at] === SPACE || (bytes[at] === TAB && delimiter !== TAB)) at++;
    return at;
  }

  private endsLine(offset: number): boolean {
    return offset >= this.bytes.length || this.bytes[offset] === LF || this.bytes[offset] === CR;
  }

  private pushBound(offset: number): void {
    if (this.boundCount === this.bounds.length) {
      const larger = new Int32Array(2 * this.boundCount);
      larger.set(this.bounds);
      this.bounds = larger;
    }
    this.bounds[this.boundCount++] = offset;
  }

  private raggedRecord(start: number, cells: number): InputError {
    const firstLine = this.lineAt(this.start(0, 0));
    let remedy = "Give every row one cell per column, and quote cells that hold the separator.";
    if (this.columnCount === 1) remedy = `If line ${firstLine} is a title or a comment, remove it.`;
    return this.fault(
      start,
      `the row has ${formatCount(cells, "cell")}, but line ${firstLine} has ${this.columnCount}. ${remedy}`,
    );
  }

  private fault(offset: number, problem: string): InputError {
    return new InputError("damaged-table", `${this.file}, line ${this.lineAt(offset)}: ${problem}`);
  }
}
