import { pastLimit } from "../../limits.js";
import { damagedModel, unsupportedModel } from "../faults.js";
import { type Records, readField, readNumbers } from "./dtype.js";
import { asBytes, elementsOf, type NdArray, numbersOf } from "./numpy.js";
import { asScalar, type Scalar } from "./scalar.js";
import { asSequence } from "./sequences.js";
import type { Source } from "./source.js";
import { Typed } from "./typed.js";
import { Malformed, PyDict, PyInstance, type PyValue } from "./values.js";

export type { Scalar };

/** What listing an item costs, so that a list of references to itself runs out quickly. */
const ITEM_BYTES = 32;
const MOST_DEPTH = 200;
/** Their intervals, dates and decimals can be sound categories, though no table's cell spells them. */
const VALUE_MODULES = ["pandas", "datetime", "decimal"];

/** A value of a pickle, and the path to it. Each reading checks the type, and names the path. */
export class Pickled extends Typed {
  constructor(
    value: PyValue,
    readonly source: Source,
    /** Such as "estimators_[3].tree_". Empty for the file's own object. */
    readonly path = "",
    private readonly depth = 0,
  ) {
    super(value);
    // Also ends the reading of an object that holds itself.
    if (depth > MOST_DEPTH) throw pastLimit(source.file, "levels of objects", depth, MOST_DEPTH);
  }

  get file(): string {
    return this.source.file;
  }

  /** A list, tuple, set, range, NumPy array or pandas index. */
  get isSequence(): boolean {
    return (this.attempt(() => asSequence(this.value, this.source.spend))?.shape.length ?? 0) > 0;
  }

  get isScalar(): boolean {
    return this.attempt(() => asScalar(this.value, this.source.spend)) !== undefined;
  }

  /** An attribute, or a dict's entry. It may be None. */
  get(name: string): Pickled {
    const value = this.lookUp(name);
    if (value === undefined) throw this.child(null, `.${name}`).fault("is missing");
    return this.child(value, `.${name}`);
  }

  /** Undefined where it is absent or None. */
  optional(name: string): Pickled | undefined {
    return this.has(name) ? this.get(name) : undefined;
  }

  has(name: string): boolean {
    return (this.lookUp(name) ?? null) !== null;
  }

  /** A dict's keys and values. Undefined for anything else. */
  entries(): [key: Pickled, value: Pickled][] | undefined {
    const dict = this.value instanceof PyInstance ? this.value.entries : this.value;
    if (!(dict instanceof PyDict)) return undefined;
    this.spend(ITEM_BYTES * dict.flat.length);
    return Array.from(dict.entries(), ([key, value], at) => {
      const step = stepTo(key, at);
      return [this.child(key, `${step}'s key`), this.child(value, step)];
    });
  }

  /** The objects and collections in a dict, list or tuple. Adds them to `seen`, and skips those. */
  members(seen = new Set<PyValue>()): Pickled[] | undefined {
    const inner = this.value instanceof PyInstance ? this.value.entries : this.value;
    const isDict = inner instanceof PyDict;
    const flat = isDict ? inner.flat : inner;
    if (!Array.isArray(flat)) return undefined;
    const members: Pickled[] = [];
    for (let at = isDict ? 1 : 0; at < flat.length; at += isDict ? 2 : 1) {
      const value = flat[at];
      if (typeof value !== "object" || value === null || seen.has(value)) continue;
      seen.add(value);
      this.spend(ITEM_BYTES);
      members.push(this.child(value, isDict ? stepTo(flat[at - 1], at >> 1) : `[${at}]`));
    }
    return members;
  }

  /** What the class was called with, such as a slice's start, stop and step. */
  args(): Pickled[] {
    if (!(this.value instanceof PyInstance)) throw this.fault("is not an object");
    return this.child(this.value.args as PyValue[], ".args").items();
  }

  get shape(): readonly number[] {
    return this.array().shape;
  }

  /** Such as "f8", "i4", "b1", or "O8" for objects and for lists. */
  get dtypeName(): string {
    const { kind, size } = this.array().dtype;
    return `${kind}${size}`;
  }

  /** A sequence's items, row by row. */
  items(length?: number): Pickled[] {
    const array = this.paidArray(length);
    this.spend(ITEM_BYTES * array.length);
    return this.attempt(() => elementsOf(array)).map((item, at) => this.child(item, `[${at}]`));
  }

  scalars(length?: number): Scalar[] {
    const array = this.paidArray(length);
    return this.attempt(() => elementsOf(array)).map((item, at) => {
      if (typeof item === "string") this.spend(item.length);
      return typeof item !== "object" ? item : this.child(item, `[${at}]`).scalar();
    });
  }

  strings(length?: number): string[] {
    const items = this.scalars(length);
    if (items.every((item) => typeof item === "string")) return items;
    throw this.fault("is not a list of text");
  }

  /** Row by row. Booleans count as 0 and 1, and a lone number as a list of one. */
  numbers(length?: number): Float64Array {
    if (typeof this.value === "number") return this.child([this.value], "").numbers(length);
    const array = this.paidArray(length);
    const { data } = array;
    if (Buffer.isBuffer(data)) return this.attempt(() => numbersOf(array, data));
    return Float64Array.from(this.items(), (item) => item.number());
  }

  integers(length?: number): Float64Array {
    const numbers = this.numbers(length);
    if (numbers.every(Number.isSafeInteger)) return numbers;
    throw this.fault("is not a list of whole numbers");
  }

  records(): Records {
    const { data, dtype, length } = this.paidArray();
    if (!Buffer.isBuffer(data) || !dtype.fields) throw this.fault("is not an array of records");
    const column = (name: string, entry?: number) => {
      const field = readField(dtype, name, entry);
      return readNumbers(data, field.dtype, length, field.offset, dtype.size);
    };
    return {
      length,
      has: (name) => dtype.fields?.get(name) !== undefined,
      column: (name, entry) => this.attempt(() => column(name, entry)),
    };
  }

  /** NumPy's scalars become plain ones, and pandas' NA becomes None. */
  scalar(): Scalar {
    const scalar = this.attempt(() => asScalar(this.value, this.source.spend));
    if (scalar !== undefined) return scalar;
    if (!VALUE_MODULES.some((module) => this.isFrom(module)))
      throw this.fault("is not a number or a text");
    throw unsupportedModel(
      this.file,
      `a model whose ${this.path} is of the type ${this.className}`,
      "Turn such categories and classes into text before fitting, as astype(str) does.",
    );
  }

  number(): number {
    const scalar = this.scalar();
    if (scalar === null || typeof scalar === "string") throw this.fault("is not a number");
    return Number(scalar);
  }

  integer(): number {
    const number = this.number();
    if (!Number.isSafeInteger(number)) throw this.fault("is not a whole number");
    return number;
  }

  boolean(): boolean {
    return this.number() !== 0;
  }

  string(): string {
    const scalar = this.scalar();
    if (typeof scalar !== "string") throw this.fault("is not text");
    return scalar;
  }

  bytes(): Buffer {
    const bytes = asBytes(this.value);
    if (!bytes) throw this.fault("is not bytes");
    this.spend(bytes.length);
    return bytes;
  }

  /** For a reader that is about to allocate by a count that the file need not back with bytes. */
  spend(bytes: number): void {
    this.source.spend(bytes);
  }

  fault(problem: string): Error {
    return damagedModel(this.file, `${this.path || "the pickled object"} ${problem}`);
  }

  private lookUp(name: string): PyValue | undefined {
    const { value } = this;
    if (value instanceof PyDict) return value.get(name);
    if (!(value instanceof PyInstance)) return undefined;
    const attribute = value.attribute(name);
    return attribute === undefined ? value.entries?.get(name) : attribute;
  }

  private child(value: PyValue, step: string): Pickled {
    const path = this.path ? this.path + step : step.replace(/^\./, "");
    return new Pickled(value, this.source, path, this.depth + 1);
  }

  private array(): NdArray {
    const array = this.attempt(() => asSequence(this.value, this.source.spend));
    if (!array) throw this.fault("is not a list or an array");
    return array;
  }

  private paidArray(length?: number): NdArray {
    const array = this.array();
    if (length !== undefined && array.length !== length) {
      throw this.fault(`has ${array.length} entries where ${length} are expected`);
    }
    this.spend(array.data.length);
    return array;
  }

  private attempt<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof Malformed ? this.fault(error.message) : error;
    }
  }
}

function stepTo(key: PyValue, position: number): string {
  if (typeof key === "string") return `[${JSON.stringify(key.slice(0, 60))}]`;
  return typeof key === "number" ? `[${key}]` : `[#${position}]`;
}
