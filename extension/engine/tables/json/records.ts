// JSON records from text that arrives in pieces. `JSON.parse` would refuse Python's NaN, round long
// integers, forget that 1.0 is not spelled 1, and move keys that look like numbers to the front.
import { badLine, quote } from "../messages.js";
import type { Cell } from "../rows/column.js";
import type { Row } from "../rows/read.js";

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity/y;
const WORDS = new Map<string, Cell | undefined>([
  // As pandas writes them to CSV.
  ["true", "True"],
  ["false", "False"],
  ["null", undefined],
  ["NaN", undefined],
]);
/** Spelled as JavaScript would spell it again. */
const PLAIN_NUMBER = /^-?(?:\d{1,15}|\d+\.\d*[1-9])$/;
const LONGEST_SCALAR = 1024;
export const NESTED: Cell = {
  problem: "the cell holds a list or an object, which a model cannot read. Flatten the records.",
};
/** Thrown where the text ends inside a record. */
const UNFINISHED = Symbol();

export class RecordParser {
  /** Each key's column, in the order of first appearance. */
  readonly columns = new Map<string, number>();
  private readonly keys: string[] = [];
  private text = "";
  private at = 0;
  private line = 1;
  private isFinal = false;
  private state: "start" | "lines" | "first item" | "item" | "comma" | "end" = "start";

  constructor(private readonly file: string) {}

  /** The characters of a record that has not ended yet. */
  get pending(): number {
    return this.text.length - this.at;
  }

  parse(more: string, isFinal: boolean): Row[] {
    this.text = this.text.slice(this.at) + more;
    this.at = 0;
    this.isFinal = isFinal;
    const rows: Row[] = [];
    for (this.skipSpace(); this.pending > 0; this.skipSpace()) {
      const { at, line } = this;
      try {
        this.step(rows);
      } catch (error) {
        if (error !== UNFINISHED) throw error;
        [this.at, this.line] = [at, line];
        break;
      }
    }
    const isClosed = this.state === "lines" || this.state === "end";
    if (isFinal && (this.pending > 0 || !isClosed)) {
      throw badLine(
        this.file,
        this.line,
        "the JSON is cut short. Copy the file or write it again.",
      );
    }
    return rows;
  }

  private step(rows: Row[]): void {
    const { state } = this;
    if (state === "start") {
      this.state = this.accept("[") ? "first item" : "lines";
    } else if ((state === "comma" || state === "first item") && this.accept("]")) {
      this.state = "end";
    } else if (state === "comma") {
      this.expect(",");
      this.state = "item";
    } else if (state === "end") {
      throw this.unexpected("the end of the file");
    } else {
      rows.push({ line: this.line, cells: this.record() });
      if (state !== "lines") this.state = "comma";
    }
  }

  private record(): (Cell | undefined)[] {
    const cells: (Cell | undefined)[] = [];
    this.expect("{");
    if (this.accept("}")) return cells;
    let column = -1;
    do {
      const key = this.string();
      // Keys nearly always come in the same order.
      column = this.keys[column + 1] === key ? column + 1 : this.columnOf(key);
      if (column in cells) {
        throw badLine(this.file, this.line, `the key ${quote(key)} occurs twice. Remove one.`);
      }
      this.expect(":");
      cells[column] = this.value();
    } while (this.accept(","));
    this.expect("}");
    return cells;
  }

  private columnOf(key: string): number {
    const column = this.columns.get(key) ?? this.keys.push(key) - 1;
    this.columns.set(key, column);
    return column;
  }

  private value(): Cell | undefined {
    const first = this.peek();
    if (first === '"') return this.string();
    if (first === "{" || first === "[") return this.nested();
    SCALAR.lastIndex = this.at;
    const length = SCALAR.test(this.text) ? SCALAR.lastIndex - this.at : 0;
    // "1.5" may be the start of "1.5e3".
    if (!this.isFinal && this.pending - length < (length ? 3 : LONGEST_SCALAR)) throw UNFINISHED;
    if (length === 0) throw this.unexpected("a value");
    const token = this.text.slice(this.at, this.at + length);
    this.at += length;
    if (first > "9" && WORDS.has(token)) return WORDS.get(token);
    return PLAIN_NUMBER.test(token) ? Number(token) : token;
  }

  private string(): string {
    if (this.peek() !== '"') throw this.unexpected("a key in double quotes");
    const { text, at: start } = this;
    let isPlain = true;
    let end = start + 1;
    for (let code = text.charCodeAt(end); code !== 0x22; code = text.charCodeAt(++end)) {
      if (end >= text.length) throw UNFINISHED;
      if (code === 0x0a) throw this.unexpected("a string that ends on its line");
      if (code === 0x5c) [isPlain, end] = [false, end + 1];
    }
    const value = isPlain ? text.slice(start + 1, end) : this.unescaped(text.slice(start, end + 1));
    this.at = end + 1;
    return value;
  }

  private unescaped(literal: string): string {
    try {
      return JSON.parse(literal);
    } catch {
      throw this.unexpected("a string with valid escapes");
    }
  }

  private nested(): Cell {
    let depth = 0;
    do {
      const next = this.peek();
      if (next === '"') this.string();
      else this.at++;
      if (next === "{" || next === "[") depth++;
      if (next === "}" || next === "]") depth--;
    } while (depth > 0);
    return NESTED;
  }

  private skipSpace(): void {
    const { text } = this;
    for (; this.at < text.length && text.charCodeAt(this.at) <= 0x20; this.at++) {
      if (text[this.at] === "\n") this.line++;
    }
  }

  private peek(): string {
    this.skipSpace();
    if (this.at >= this.text.length) throw UNFINISHED;
    return this.text[this.at];
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private expect(character: string): void {
    if (!this.accept(character)) throw this.unexpected(`"${character}"`);
  }

  private unexpected(wanted: string) {
    const found = quote(this.text.slice(this.at, this.at + 20));
    const remedy = 'Give one object for each row, as pandas writes with orient="records".';
    return badLine(this.file, this.line, `expected ${wanted} but found ${found}. ${remedy}`);
  }
}
