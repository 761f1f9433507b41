import { damagedModel } from "./faults.js";
import { isJsonNaN, isRecord } from "./json.js";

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
    return this.record[key] !== undefined && this.record[key] !== null;
  }

  object(key: string): Fields {
    return new Fields(this.record[key], this.file, this.pathTo(key));
  }

  optionalObject(key: string): Fields | undefined {
    return this.has(key) ? this.object(key) : undefined;
  }

  list(key: string): ArrayLike<unknown> {
    const value = this.record[key];
    if (Array.isArray(value) || ArrayBuffer.isView(value)) return value as ArrayLike<unknown>;
    throw this.fault(key, "is missing or is not a list");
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
  numbers(key: string, length?: number): ArrayLike<number> {
    const items = this.list(key);
    if (length !== undefined && items.length !== length) {
      throw this.fault(key, `has ${items.length} entries where ${length} are expected`);
    }
    if (!Array.isArray(items)) return items as ArrayLike<number>;
    const numbers = new Float64Array(items.length);
    for (let i = 0; i < items.length; i++) {
      const item: unknown = items[i];
      if (typeof item === "number") numbers[i] = item;
      else if (typeof item === "boolean") numbers[i] = item ? 1 : 0;
      else if (isJsonNaN(item)) numbers[i] = Number.NaN;
      else throw this.fault(`${key}[${i}]`, "is not a number");
    }
    return numbers;
  }

  fault(key: string, problem: string): Error {
    return damagedModel(this.file, `${this.pathTo(key)} ${problem}`);
  }

  private pathTo(key: string): string {
    return this.path ? `${this.path}.${key}` : key;
  }
}
