import { damagedModel } from "./faults.js";
import { isList, isRecord } from "./json.js";
import { PackedList } from "./packed-list.js";

/** An object of a parsed JSON or UBJSON document. A field of the wrong type is named by its path. */
export class Fields {
  private readonly record: Record<string, unknown>;

  constructor(
    value: unknown,
    readonly file: string,
    private readonly path = "",
  ) {
    if (!isRecord(value)) throw damagedModel(file, `${path} is missing or is not an object`);
    this.record = value;
  }

  has(key: string): boolean {
    return (
      Object.hasOwn(this.record, key) && this.record[key] !== undefined && this.record[key] !== null
    );
  }

  isText(key: string): boolean {
    return typeof this.record[key] === "string";
  }

  isNumber(key: string): boolean {
    return asNumber(this.record[key]) !== undefined;
  }

  object(key: string): Fields {
    return new Fields(this.record[key], this.file, this.pathTo(key));
  }

  optionalObject(key: string): Fields | undefined {
    return this.has(key) ? this.object(key) : undefined;
  }

  list(key: string): ArrayLike<unknown> {
    const value = this.record[key];
    if (isList(value)) return value;
    if (value instanceof PackedList) return value.values();
    throw this.fault(key, "is missing or is not a list");
  }

  length(key: string): number {
    const value = this.record[key];
    return (value instanceof PackedList ? value : this.list(key)).length;
  }

  checkLength(key: string, expected: number): void {
    const length = this.length(key);
    if (length === expected) return;
    throw this.fault(key, `has ${length} entries where ${expected} are expected`);
  }

  objects(key: string): Fields[] {
    const path = this.pathTo(key);
    return Array.from(this.list(key), (item, i) => new Fields(item, this.file, `${path}[${i}]`));
  }

  string(key: string): string {
    const value = this.record[key];
    if (typeof value !== "string") throw this.fault(key, "is missing or is not text");
    return value;
  }

  strings(key: string): string[] {
    const items = Array.from(this.list(key));
    if (items.every((item) => typeof item === "string")) return items;
    throw this.fault(key, "is not a list of text");
  }

  /** A count, which XGBoost writes as text. */
  count(key: string, fallback?: number): number {
    if (fallback !== undefined && !this.has(key)) return fallback;
    const value = this.record[key];
    if (typeof value !== "object" && /^\d+$/.test(String(value))) return Number(value);
    throw this.fault(key, "is missing or is not a whole number");
  }

  /** Booleans count as 0 and 1. */
  number(key: string): number {
    const number = asNumber(this.record[key]);
    if (number === undefined) throw this.fault(key, "is missing or is not a number");
    return number;
  }

  /** Booleans count as 0 and 1. */
  numbers(key: string, length?: number): ArrayLike<number> {
    if (length !== undefined) this.checkLength(key, length);
    const items = this.list(key);
    if (!Array.isArray(items)) return items as ArrayLike<number>;
    const numbers = new Float64Array(items.length);
    for (let i = 0; i < items.length; i++) {
      const number = asNumber(items[i]);
      if (number === undefined) throw this.fault(`${key}[${i}]`, "is not a number");
      numbers[i] = number;
    }
    return numbers;
  }

  /** Fills `out` with a list of its length. */
  copyNumbers(key: string, out: Float64Array): Float64Array {
    this.checkLength(key, out.length);
    const value = this.record[key];
    if (value instanceof PackedList) return value.unpack(out);
    out.set(this.numbers(key));
    return out;
  }

  fault(key: string, problem: string): Error {
    return damagedModel(this.file, `${this.pathTo(key)} ${problem}`);
  }

  private pathTo(key: string): string {
    return this.path ? `${this.path}.${key}` : key;
  }
}

/** The parsers keep a long integer as text. */
function asNumber(value: unknown): number | undefined {
  if (typeof value === "number") return value;
  const isLongInteger = typeof value === "string" && /^-?\d{16,}$/.test(value);
  return isLongInteger || typeof value === "boolean" ? Number(value) : undefined;
}
