// A few bytes such as `{},` can stand for many times their size in memory. Real models are far from
// that dense, so a document may take only so much for each byte read.
import { getHeapStatistics } from "node:v8";
import { InputError } from "../errors.js";
import { pastLimit } from "../limits.js";

/** Roughly what V8 takes for each, in bytes. */
export const Cost = {
  slot: 10,
  boxedNumber: 16,
  string: 24,
  list: 48,
  object: 64,
  typedList: 200,
  /** A key that may need a shape or a dictionary entry of its own. */
  newKey: 160,
  numberedKeys: 1000,
} as const;

export const MOST_ENTRIES = 20_000_000;
const FREE_BYTES = 2 ** 26;
const BYTES_PER_BYTE = 5;
const SHARE_OF_HEAP = 0.7;
/** Storing at this index makes V8 keep an object's numbered keys in a dictionary. */
const SPARSE_INDEX = 2 ** 31;

export class Allowance {
  private readonly heapLimit = SHARE_OF_HEAP * getHeapStatistics().heap_size_limit;
  private spent = 0;
  private madeSparse?: object;

  constructor(private readonly file: string) {}

  /** @param offset How much of the document has been read. */
  spend(bytes: number, offset: number): void {
    this.spent += bytes;
    if (this.spent > FREE_BYTES + BYTES_PER_BYTE * offset) {
      throw this.refusal(
        `its first ${offset} bytes hold more lists, objects and values than any model's would. ` +
          "Check that it is the model's file, and intact.",
      );
    }
    if (this.spent > this.heapLimit) {
      throw this.refusal(
        `its first ${offset} bytes fill the memory that Node allows. Save the model in its ` +
          "library's own format, or raise --max-old-space-size in NODE_OPTIONS.",
      );
    }
  }

  checkEntries(count: number): void {
    if (count > MOST_ENTRIES) throw pastLimit(this.file, "entries in a list", count, MOST_ENTRIES);
  }

  /** Stores any key as plain data, as `JSON.parse` does. */
  store(object: Record<string, unknown>, key: string, value: unknown, offset: number): void {
    if (key === "__proto__") {
      const plain = { value, enumerable: true, writable: true, configurable: true };
      Object.defineProperty(object, key, plain);
      return;
    }
    // Otherwise the one key "1000" would reserve a thousand slots.
    if (key.charCodeAt(0) <= 0x39 && object !== this.madeSparse) {
      this.spend(Cost.numberedKeys, offset);
      this.madeSparse = object;
      object[SPARSE_INDEX] = null;
      delete object[SPARSE_INDEX];
    }
    object[key] = value;
  }

  refusal(cause: string): InputError {
    return new InputError("too-large", `${this.file} is too large: ${cause}`);
  }
}

/** A list that grew by pushing has room to spare, which matters where there are millions. */
export function compact(list: unknown[]): unknown[] {
  return list.length < 64 ? list.slice() : list;
}
