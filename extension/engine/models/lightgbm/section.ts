import { pastLimit } from "../../limits.js";
import { parseNumber } from "../../numbers.js";
import { readDecimal } from "../decimal.js";
import { damagedModel } from "../faults.js";
import { type Line, lineText } from "./lines.js";

const SPACE = 0x20;
const EQUALS = 0x3d;
const MOST_LINES = 1000;
const LONGEST_WORD = 1000;

/** The header or one tree: lines of `key=value`, which stay in the file's bytes. */
export class Section {
  private readonly entries = new Map<string, Line>();

  constructor(
    private readonly bytes: Buffer,
    readonly file: string,
    private readonly title: string,
  ) {}

  addLine({ start, end, number }: Line): void {
    let equals = start;
    while (equals < end && this.bytes[equals] !== EQUALS) equals++;
    const key = this.shortText(start, equals);
    if (this.has(key)) {
      throw damagedModel(this.file, `line ${number} repeats ${key} in ${this.title}`);
    }
    this.entries.set(key, { start: Math.min(equals + 1, end), end, number });
    if (this.entries.size > MOST_LINES) {
      throw pastLimit(this.file, `lines in ${this.title}`, this.entries.size, MOST_LINES);
    }
  }

  has(key: string): boolean {
    return this.entries.has(key);
  }

  text(key: string): string {
    return lineText(this.bytes, this.line(key), this.file);
  }

  wordCount(key: string, expected?: number): number {
    const { bytes } = this;
    const { start, end } = this.line(key);
    let count = 0;
    for (let at = start; at < end; at++) {
      if (bytes[at] !== SPACE && (at === start || bytes[at - 1] === SPACE)) count++;
    }
    if (expected === undefined || count === expected) return count;
    throw this.fault(key, `has ${count} entries where ${expected} are expected`);
  }

  words(key: string, count: number): string[] {
    this.wordCount(key, count);
    return this.text(key).match(/[^ ]+/g) ?? [];
  }

  numbers(key: string, count: number): Float64Array {
    const { bytes } = this;
    const { start, end } = this.line(key);
    const numbers = new Float64Array(this.wordCount(key, count));
    for (let i = 0, at = start; i < numbers.length; i++) {
      while (bytes[at] === SPACE) at++;
      const first = at;
      at = readDecimal(bytes, first, numbers, i);
      if (at === end || bytes[at] === SPACE) continue;
      while (at < end && bytes[at] !== SPACE) at++;
      const word = this.shortText(first, at);
      const value = at - first > LONGEST_WORD ? undefined : parseNumber(word);
      if (value === undefined) throw this.fault(key, `holds "${word}", which is not a number`);
      numbers[i] = value;
    }
    return numbers;
  }

  count(key: string): number {
    const text = this.text(key);
    if (!/^\d+$/.test(text)) throw this.fault(key, "is not a whole number");
    return Number(text);
  }

  fault(key: string, problem: string): Error {
    const line = this.entries.get(key)?.number;
    return damagedModel(this.file, `${key} of ${this.title} (line ${line}) ${problem}`);
  }

  private line(key: string): Line {
    const line = this.entries.get(key);
    if (!line) throw damagedModel(this.file, `${this.title} has no line "${key}="`);
    return line;
  }

  private shortText(start: number, end: number): string {
    return this.bytes.toString("utf8", start, Math.min(end, start + LONGEST_WORD));
  }
}
