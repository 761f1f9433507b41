// Protocol buffers, read in place. Converters write a tree's arrays one tagged entry at a time, so
// lists go straight into typed arrays, and only when they are asked for.
import { damagedModel, truncatedModel } from "../faults.js";
import { checkOnnxLimit, type OnnxLimit } from "./limits.js";

const VARINT = 0;
const FIXED64 = 1;
const BYTES = 2;
const FIXED32 = 5;

export interface Source {
  readonly file: string;
  readonly bytes: Buffer;
  readonly view: DataView;
}

/** Steps through a message's fields. */
class Cursor {
  field = 0;
  wire = 0;
  /** Where the current field's content starts. It ends at `at`. */
  from = 0;
  /** The current field's value, if it is a varint. */
  value = 0;

  constructor(
    private readonly source: Source,
    public at: number,
    private readonly end: number,
  ) {}

  /** Moves to the next occurrence of a field. */
  seek(field: number): boolean {
    while (this.at < this.end) {
      const start = this.at;
      const tag = this.varint();
      this.field = tag >>> 3;
      this.wire = tag & 7;
      let length = 0;
      if (this.wire === VARINT) this.value = this.varint();
      else if (this.wire === FIXED32) length = 4;
      else if (this.wire === BYTES) length = this.varint();
      else length = this.wire === FIXED64 ? 8 : -1;
      if (length < 0 || this.field === 0) throw this.fault(`byte ${start} starts no field`);
      if (length > this.end - this.at) throw this.overrun(start);
      this.from = this.at;
      this.at += length;
      if (this.field === field) return true;
    }
    return false;
  }

  /** Counts and passes the varints of the same field that follow, without decoding them. */
  skipRun(): number {
    const { bytes } = this.source;
    const { end } = this;
    const tag = this.field < 16 ? this.field * 8 : -1;
    let { at } = this;
    let count = 0;
    for (; at < end && bytes[at] === tag; count++) {
      for (at++; at < end && bytes[at++] >= 0x80; );
    }
    this.at = at;
    return count;
  }

  /** A signed 64-bit integer, rounded beyond 2^53. */
  varint(): number {
    const { bytes } = this.source;
    const start = this.at;
    if (bytes[start] < 0x80 && start < this.end) return bytes[this.at++];
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      if (this.at >= this.end) throw this.overrun(start);
      const byte = bytes[this.at++];
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift >= 28) high |= shift === 28 ? bits >> 4 : bits << (shift - 32);
      if (byte < 0x80) return shift < 28 ? low : high * 2 ** 32 + (low >>> 0);
    }
    throw this.fault(`the number at byte ${start} does not end`);
  }

  expect(wire: number): void {
    if (this.wire !== wire) throw this.fault(`the field at byte ${this.from} has the wrong type`);
  }

  fault(cause: string): Error {
    return damagedModel(this.source.file, cause);
  }

  private overrun(start: number): Error {
    const { file, bytes } = this.source;
    return this.end === bytes.length
      ? truncatedModel(file, `inside the field that starts at byte ${start}`)
      : this.fault(`the field at byte ${start} is longer than what holds it`);
  }
}

export class Message {
  constructor(
    readonly source: Source,
    readonly start = 0,
    readonly end = source.bytes.length,
  ) {}

  static of(bytes: Buffer, file: string): Message {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return new Message({ file, bytes, view });
  }

  has(field: number): boolean {
    return this.cursor().seek(field);
  }

  integer(field: number): number | undefined {
    return this.integers(field).at(-1);
  }

  child(field: number): Message | undefined {
    const cursor = this.cursor();
    return cursor.seek(field) ? this.content(cursor) : undefined;
  }

  text(field: number): string {
    return this.child(field)?.toText() ?? "";
  }

  children(field: number, what: OnnxLimit = "entries in one list"): Message[] {
    const count = this.count(field);
    checkOnnxLimit(this.source.file, what, count);
    const cursor = this.cursor();
    return Array.from({ length: count }, () => {
      cursor.seek(field);
      return this.content(cursor);
    });
  }

  texts(field: number): string[] {
    return this.children(field).map((entry) => entry.toText());
  }

  /** Each string's position among some ASCII words, or -1. No string is made. */
  choices(field: number, words: readonly string[]): Int8Array {
    const { bytes } = this.source;
    const out = new Int8Array(this.count(field)).fill(-1);
    for (let cursor = this.cursor(), entry = 0; cursor.seek(field); entry++) {
      cursor.expect(BYTES);
      for (let choice = 0; choice < words.length && out[entry] < 0; choice++) {
        const word = words[choice];
        if (word.length !== cursor.at - cursor.from) continue;
        let left = word.length;
        while (left > 0 && word.charCodeAt(left - 1) === bytes[cursor.from + left - 1]) left--;
        if (left === 0) out[entry] = choice;
      }
    }
    return out;
  }

  integers(field: number): Float64Array {
    const { bytes } = this.source;
    let count = 0;
    for (const cursor = this.cursor(); cursor.seek(field); ) {
      if (cursor.wire === VARINT) count += 1 + cursor.skipRun();
      else {
        cursor.expect(BYTES);
        for (let at = cursor.from; at < cursor.at; at++) if (bytes[at] < 0x80) count++;
      }
    }
    const out = this.allocate(count);
    for (let cursor = this.cursor(), entry = 0; cursor.seek(field); ) {
      if (cursor.wire === VARINT) out[entry++] = cursor.value;
      else {
        const packed = new Cursor(this.source, cursor.from, cursor.at);
        while (packed.at < cursor.at) out[entry++] = packed.varint();
      }
    }
    return out;
  }

  /** @param size Of one number, in bytes. */
  reals(field: number, size: 4 | 8): Float64Array {
    const { view } = this.source;
    let count = 0;
    for (const cursor = this.cursor(); cursor.seek(field); ) {
      const length = cursor.at - cursor.from;
      if (cursor.wire !== BYTES || length % size !== 0)
        cursor.expect(size === 4 ? FIXED32 : FIXED64);
      count += length / size;
    }
    const out = this.allocate(count);
    for (let cursor = this.cursor(), entry = 0; cursor.seek(field); ) {
      for (let at = cursor.from; at < cursor.at; at += size) {
        out[entry++] = size === 4 ? view.getFloat32(at, true) : view.getFloat64(at, true);
      }
    }
    return out;
  }

  allocate(count: number): Float64Array {
    checkOnnxLimit(this.source.file, "numbers in one list", count);
    return new Float64Array(count);
  }

  private toText(): string {
    checkOnnxLimit(this.source.file, "bytes in one string", this.end - this.start);
    return this.source.bytes.toString("utf8", this.start, this.end);
  }

  private count(field: number): number {
    let count = 0;
    for (const cursor = this.cursor(); cursor.seek(field); ) count++;
    return count;
  }

  private content(cursor: Cursor): Message {
    cursor.expect(BYTES);
    return new Message(this.source, cursor.from, cursor.at);
  }

  private cursor(): Cursor {
    return new Cursor(this.source, this.start, this.end);
  }
}
