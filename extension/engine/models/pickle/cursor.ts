import { constants } from "node:buffer";
import { pastLimit } from "../../limits.js";
import { truncatedModel } from "../faults.js";
import { Malformed } from "./values.js";

/** No number, and no name of a class, comes near it. */
const LONGEST_WORD = 8192;

/** Reads a pickle's operands, each checked against the bytes that are left. */
export class Cursor {
  at = 0;

  constructor(
    readonly content: Buffer,
    readonly file: string,
  ) {}

  /** @returns Where the bytes start. */
  skip(count: number): number {
    const start = this.at;
    if (count > this.content.length - start) {
      throw truncatedModel(this.file, `inside the pickle's item at byte ${start}`);
    }
    this.at += count;
    return start;
  }

  byte(): number {
    return this.content[this.skip(1)];
  }

  unsigned(size: 2 | 4 | 8): number {
    const start = this.skip(size);
    if (size < 8) return this.content.readUIntLE(start, size);
    return this.content.readUInt32LE(start) + 2 ** 32 * this.content.readUInt32LE(start + 4);
  }

  signed(): number {
    return this.content.readInt32LE(this.skip(4));
  }

  double(): number {
    return this.content.readDoubleBE(this.skip(8));
  }

  bytes(count: number): Buffer {
    return this.content.subarray(this.skip(count), this.at);
  }

  text(count: number, encoding: "utf8" | "latin1"): string {
    const start = this.skip(count);
    if (count > constants.MAX_STRING_LENGTH) {
      throw pastLimit(this.file, "bytes in one text", count, constants.MAX_STRING_LENGTH);
    }
    return this.content.toString(encoding, start, this.at);
  }

  /** Little-endian two's complement. */
  long(count: number): number | bigint {
    if (count > LONGEST_WORD) throw new Malformed(`an integer has ${count} bytes`);
    if (count <= 6) return count === 0 ? 0 : this.content.readIntLE(this.skip(count), count);
    const digits = Buffer.from(this.bytes(count)).reverse().toString("hex");
    return narrowed(BigInt.asIntN(8 * count, BigInt(`0x${digits}`)));
  }

  line(): string {
    const end = this.content.indexOf(0x0a, this.at);
    const text = this.text(end < 0 ? Number.POSITIVE_INFINITY : end - this.at, "latin1");
    this.at++;
    return text;
  }

  word(): string {
    const text = this.line();
    if (text.length > LONGEST_WORD) throw new Malformed(`a name has ${text.length} characters`);
    return text;
  }

  integerLine(): number | bigint | boolean {
    const text = this.word();
    if (text === "00" || text === "01") return text === "01";
    if (!/^-?\d+L?$/.test(text)) throw new Malformed("an integer is misspelled");
    return text.length < 16 ? Number.parseInt(text, 10) : narrowed(BigInt(text.replace("L", "")));
  }

  floatLine(): number {
    const text = this.word();
    if (text === "nan") return Number.NaN;
    const number = text === "" ? Number.NaN : Number(text.replace("inf", "Infinity"));
    if (Number.isNaN(number)) throw new Malformed("a number is misspelled");
    return number;
  }

  /** Python's "raw-unicode-escape". */
  unicodeLine(): string {
    return unescaped(this.line(), /\\(?:u[\da-fA-F]{4}|U[\da-fA-F]{8})/g);
  }

  /** A string of Python 2, as its `repr`. */
  quotedLine(): string {
    const text = this.line();
    if (!/^['"]/.test(text) || text.at(-1) !== text[0]) throw new Malformed("a text lacks quotes");
    return unescaped(text.slice(1, -1), /\\(?:x[\da-fA-F]{2}|[\\'"nrt])/g);
  }
}

export function narrowed(integer: bigint): number | bigint {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const PIECES_PER_JOIN = 4096;

/** `replace` would gather every match first, and an array of zeros is nothing but matches. */
function unescaped(text: string, pattern: RegExp): string {
  let whole = "";
  let pieces: string[] = [];
  let from = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [sequence] = match;
    const code = Number.parseInt(sequence.slice(2), 16);
    if (code > 0x10ffff) throw new Malformed("a text holds a character that does not exist");
    const letter = sequence[1];
    const character = code >= 0 ? String.fromCodePoint(code) : (CONTROLS[letter] ?? letter);
    if (pieces.push(text.slice(from, match.index), character) >= PIECES_PER_JOIN) {
      whole += pieces.join("");
      pieces = [];
    }
    from = pattern.lastIndex;
  }
  return whole + pieces.join("") + text.slice(from);
}
