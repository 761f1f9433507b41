// Universal Binary JSON (draft 12). As in JSON, an integer that a double cannot hold becomes a string.
import { pastLimit } from "../limits.js";
import { Allowance, Cost, compact } from "./allowance.js";
import { damagedModel, truncatedModel } from "./faults.js";
import { NUMBER_TYPES, type NumberType, PackedList } from "./packed-list.js";

const MAX_NESTING = 64;
const LONGEST_STRING = 2 ** 28;
const KNOWN_KEYS = 10_000;

export function parseUbjson(bytes: Buffer, file: string): unknown {
  return new UbjsonParser(bytes, file).document();
}

class UbjsonParser {
  private readonly view: DataView;
  private readonly allowance: Allowance;
  private readonly keys = new Set<string>();
  private readonly single = new Float64Array(1);
  private offset = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly file: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.allowance = new Allowance(file);
  }

  document(): unknown {
    const document = this.value(this.marker(), 0);
    if (this.offset < this.bytes.length) throw this.fault("more data after the model's end");
    return document;
  }

  private value(marker: string, depth: number): unknown {
    if (depth > MAX_NESTING) throw pastLimit(this.file, "levels of nesting", depth, MAX_NESTING);
    // Twice, as a byte can be a value here, and growing a list leaves as much again behind.
    this.spend(2 * Cost.slot);
    switch (marker) {
      case "{":
        return this.object(depth + 1);
      case "[":
        return this.skip("$") ? this.typedArray() : this.array(depth + 1);
      case "S":
        return this.string();
      case "C":
        return this.marker();
      case "T":
        return true;
      case "F":
        return false;
      case "Z":
        return null;
    }
    const type = NUMBER_TYPES[marker];
    if (!type) throw this.fault(`the unknown type marker ${JSON.stringify(marker)}`);
    if (type.size >= 4) this.spend(Cost.boxedNumber);
    const number = this.number(type);
    return marker === "L" ? this.exactly(number, this.offset - type.size) : number;
  }

  private object(depth: number): Record<string, unknown> {
    this.spend(Cost.object);
    const object: Record<string, unknown> = {};
    const count = this.skip("#") ? this.length() : undefined;
    for (let i = 0; count === undefined ? !this.skip("}") : i < count; i++) {
      const key = this.string();
      if (!this.keys.has(key)) {
        this.spend(Cost.newKey);
        if (this.keys.size < KNOWN_KEYS) this.keys.add(key);
      }
      this.allowance.store(object, key, this.value(this.marker(), depth), this.offset);
    }
    return object;
  }

  private array(depth: number): unknown[] {
    this.spend(Cost.list);
    const items: unknown[] = [];
    const count = this.skip("#") ? this.length() : undefined;
    while (count === undefined ? !this.skip("]") : items.length < count) {
      this.allowance.checkEntries(items.push(this.value(this.marker(), depth)));
    }
    return compact(items);
  }

  private typedArray(): PackedList | unknown[] {
    const marker = this.marker();
    const type = NUMBER_TYPES[marker];
    if (!type || this.marker() !== "#") throw this.fault("a malformed typed array");
    const length = this.length();
    const start = this.take(length * type.size);
    this.allowance.checkEntries(length);
    this.spend(Cost.object);
    const list = new PackedList(this.view, start, type, length);
    if (marker !== "L" || this.areSmall(start, length)) return list;
    const numbers = list.unpack();
    if (numbers.every(Number.isSafeInteger)) return list;
    this.spend(length * (Cost.slot + 2 * Cost.string));
    return Array.from(numbers, (number, i) => this.exactly(number, start + i * type.size));
  }

  /** Whether 64-bit integers all fit in their lower halves. */
  private areSmall(start: number, length: number): boolean {
    for (let i = 0; i < length; i++) if (this.view.getInt32(start + 8 * i) !== 0) return false;
    return true;
  }

  private exactly(rounded: number, start: number): number | string {
    return Number.isSafeInteger(rounded) ? rounded : String(this.view.getBigInt64(start));
  }

  private number(type: NumberType): number {
    type.unpack(this.view, this.take(type.size), this.single);
    return this.single[0];
  }

  private string(): string {
    const length = this.length();
    const start = this.take(length);
    if (length > LONGEST_STRING) {
      throw pastLimit(this.file, "bytes in a string", length, LONGEST_STRING);
    }
    this.spend(Cost.string + length);
    return this.bytes.toString("utf8", start, this.offset);
  }

  private length(): number {
    const type = NUMBER_TYPES[this.marker()];
    const length = type ? this.number(type) : -1;
    if (!Number.isInteger(length) || length < 0) throw this.fault("an invalid length");
    // A small integer, as offsets must be for the loops over them to be quick.
    return length < 2 ** 31 ? length | 0 : length;
  }

  private marker(): string {
    return String.fromCharCode(this.bytes[this.take(1)]);
  }

  private skip(marker: string): boolean {
    const found = this.bytes[this.offset] === marker.charCodeAt(0);
    if (found) this.offset++;
    return found;
  }

  /** Advances over bytes that must exist, and returns where they start. */
  private take(size: number): number {
    const start = this.offset;
    if (size > this.bytes.length - start) {
      throw truncatedModel(this.file, `inside its UBJSON after ${this.bytes.length} bytes`);
    }
    this.offset += size;
    return start;
  }

  private spend(cost: number): void {
    this.allowance.spend(cost, this.offset);
  }

  private fault(what: string): Error {
    return damagedModel(this.file, `its UBJSON has ${what} near byte ${this.offset}`);
  }
}
