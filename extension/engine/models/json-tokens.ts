// The strings, numbers and words of JSON, read from bytes.
import { constants } from "node:buffer";
import { Allowance, Cost, MOST_ENTRIES } from "./allowance.js";
import { readDecimal } from "./decimal.js";
import { damagedModel, truncatedModel } from "./faults.js";

const [QUOTE, BACKSLASH, COMMA] = Buffer.from('"\\,');
/** XGBoost and Python write the last three, though JSON has no such words. */
const WORDS = Object.entries({
  true: true,
  false: false,
  null: null,
  NaN: Number.NaN,
  Infinity: Number.POSITIVE_INFINITY,
  "-Infinity": Number.NEGATIVE_INFINITY,
});
const KNOWN_STRINGS = 4096;
const LONGEST_KNOWN = 40;

const isSpace = (byte: number) => byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;

function skipSpace(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && isSpace(bytes[at])) at++;
  return at;
}

export class JsonTokens {
  at = 0;
  readonly allowance: Allowance;
  /** What `numbers` read last. */
  run = new Float64Array(1024);
  /** Keys repeat, so the latest short string of each hash is kept. */
  private readonly known = Array<string>(KNOWN_STRINGS).fill("");

  constructor(
    private readonly bytes: Buffer,
    private readonly file: string,
    private readonly part?: string,
  ) {
    this.allowance = new Allowance(file);
  }

  /** The next byte that is not white space, or -1 at the end. */
  peek(): number {
    this.at = skipSpace(this.bytes, this.at);
    return this.at < this.bytes.length ? this.bytes[this.at] : -1;
  }

  skip(byte: number): boolean {
    const found = this.peek() === byte;
    if (found) this.at++;
    return found;
  }

  /** @param cost Of a string that was not met before, beyond its characters. */
  string(cost: number): string {
    if (this.peek() !== QUOTE) throw this.fault("a name in quotes");
    const { bytes } = this;
    const start = this.at + 1;
    let end = start;
    let hash = 0;
    let hasEscapes = false;
    for (; end < bytes.length && bytes[end] !== QUOTE; end++) {
      hash = (Math.imul(hash, 31) + bytes[end]) | 0;
      if (bytes[end] === BACKSLASH) {
        hasEscapes = true;
        end++;
      }
    }
    if (end >= bytes.length) throw this.truncated();
    const length = end - start;
    const slot = hash & (KNOWN_STRINGS - 1);
    let text = this.known[slot];
    if (hasEscapes || text.length !== length || !this.spells(text, start)) {
      if (length + 2 > constants.MAX_STRING_LENGTH) {
        throw this.allowance.refusal("one string in it is past 511 MiB. Check that it is intact.");
      }
      this.allowance.spend(cost + 2 * length, end);
      text = hasEscapes ? this.unescaped(start, end) : bytes.toString("utf8", start, end);
      if (length <= LONGEST_KNOWN && text.length === length) this.known[slot] = text;
    }
    this.at = end + 1;
    return text;
  }

  /** An integer that a double cannot hold, such as a hashed label, becomes a string. */
  scalar(): unknown {
    if (this.peek() === QUOTE) return this.string(Cost.string);
    const start = this.at;
    this.at = readDecimal(this.bytes, start, this.run, 0);
    if (this.at === start) return this.word();
    const value = this.run[0];
    if (!Object.is(value | 0, value)) this.allowance.spend(Cost.boxedNumber, start);
    return this.longInteger(value, start, this.at) ?? value;
  }

  /**
   * Reads the numbers with which a list starts into `run`, and stops after the last of them.
   * @returns How many there are.
   */
  numbers(): number {
    const { bytes } = this;
    let { run, at: next } = this;
    let count = 0;
    for (;;) {
      if (count === run.length) run = this.longerRun();
      const start = bytes[next] > 0x20 ? next : skipSpace(bytes, next);
      let end = readDecimal(bytes, start, run, count);
      if (end === start) {
        const word = this.findWord(start);
        if (typeof word?.[1] !== "number") return count;
        run[count] = word[1];
        end += word[0].length;
      } else if (end - start > 15 && this.longInteger(run[count], start, end)) return count;
      count++;
      this.at = bytes[end] > 0x20 ? end : skipSpace(bytes, end);
      if (bytes[this.at] !== COMMA) return count;
      next = this.at + 1;
    }
  }

  fault(expected: string): Error {
    const rest = this.bytes.toString("latin1", this.at, this.at + 64).trimEnd();
    const isCutToken = /^[-+.\deE]*$/.test(rest) || WORDS.some(([word]) => word.startsWith(rest));
    if (isCutToken && skipSpace(this.bytes, this.at + rest.length) >= this.bytes.length) {
      return this.truncated();
    }
    return this.invalid(expected);
  }

  invalid(expected: string): Error {
    const cause = `${expected} is expected at byte ${this.at}`;
    return damagedModel(this.file, `${this.part ?? "it"} is not valid JSON (${cause})`);
  }

  private truncated(): Error {
    const place = `inside ${this.part ?? "its JSON"} after ${this.bytes.length} bytes`;
    return truncatedModel(this.file, place);
  }

  private longerRun(): Float64Array<ArrayBuffer> {
    this.allowance.checkEntries(this.run.length + 1);
    const longer = new Float64Array(Math.min(4 * this.run.length, MOST_ENTRIES));
    longer.set(this.run);
    this.run = longer;
    return longer;
  }

  private longInteger(value: number, start: number, end: number): string | undefined {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return undefined;
    const text = this.bytes.toString("latin1", start, end);
    return /^-?\d+$/.test(text) ? text : undefined;
  }

  private word(): unknown {
    const word = this.findWord(this.at);
    if (!word) throw this.fault("a value");
    this.at += word[0].length;
    return word[1];
  }

  private findWord(start: number): (typeof WORDS)[number] | undefined {
    for (const word of WORDS) if (this.spells(word[0], start)) return word;
    return undefined;
  }

  private spells(text: string, start: number): boolean {
    for (let i = 0; i < text.length; i++) {
      if (this.bytes[start + i] !== text.charCodeAt(i)) return false;
    }
    return true;
  }

  private unescaped(start: number, end: number): string {
    try {
      return JSON.parse(this.bytes.toString("utf8", start - 1, end + 1));
    } catch {
      throw this.invalid("a string with valid escapes");
    }
  }
}
