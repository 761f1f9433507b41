// Universal Binary JSON (draft 12). Typed arrays stay typed, which is what makes large models quick.
import { damagedModel, truncatedModel } from "./faults.js";

interface NumberType {
  readonly size: number;
  readonly array: new (buffer: ArrayBuffer) => ArrayLike<number | bigint>;
  readonly read: (view: DataView, offset: number) => number | bigint;
}

const NUMBER_TYPES: Record<string, NumberType | undefined> = {
  i: { size: 1, array: Int8Array, read: (view, at) => view.getInt8(at) },
  U: { size: 1, array: Uint8Array, read: (view, at) => view.getUint8(at) },
  I: { size: 2, array: Int16Array, read: (view, at) => view.getInt16(at) },
  l: { size: 4, array: Int32Array, read: (view, at) => view.getInt32(at) },
  L: { size: 8, array: BigInt64Array, read: (view, at) => view.getBigInt64(at) },
  d: { size: 4, array: Float32Array, read: (view, at) => view.getFloat32(at) },
  D: { size: 8, array: Float64Array, read: (view, at) => view.getFloat64(at) },
};

const MAX_NESTING = 64;
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** As in `parseJson`, an integer that a double cannot hold becomes a string. */
function plain(value: number | bigint): number | string {
  return typeof value === "number" || Number.isSafeInteger(Number(value))
    ? Number(value)
    : String(value);
}

export function parseUbjson(bytes: Uint8Array, file: string): unknown {
  return new UbjsonParser(bytes, file).document();
}

class UbjsonParser {
  private readonly view: DataView;
  private offset = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly file: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  document(): unknown {
    const document = this.value(this.marker(), 0);
    if (this.offset < this.bytes.length) throw this.fault("more data after the model's end");
    return document;
  }

  private value(marker: string, depth: number): unknown {
    if (depth > MAX_NESTING) throw this.fault(`more than ${MAX_NESTING} levels of nesting`);
    const type = NUMBER_TYPES[marker];
    if (type) return plain(type.read(this.view, this.take(type.size)));
    switch (marker) {
      case "{":
        return this.object(depth + 1);
      case "[":
        return this.array(depth + 1);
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
      default:
        throw this.fault(`the unknown type marker ${JSON.stringify(marker)}`);
    }
  }

  private object(depth: number): Record<string, unknown> {
    const object: Record<string, unknown> = Object.create(null);
    const count = this.skip("#") ? this.length() : undefined;
    for (let i = 0; count === undefined ? !this.skip("}") : i < count; i++) {
      const key = this.string();
      object[key] = this.value(this.marker(), depth);
    }
    return object;
  }

  private array(depth: number): ArrayLike<unknown> {
    if (this.skip("$")) return this.typedArray();
    const items: unknown[] = [];
    const count = this.skip("#") ? this.length() : undefined;
    while (count === undefined ? !this.skip("]") : items.length < count) {
      items.push(this.value(this.marker(), depth));
    }
    return items;
  }

  private typedArray(): ArrayLike<unknown> {
    const type = NUMBER_TYPES[this.marker()];
    if (!type || this.marker() !== "#") throw this.fault("a malformed typed array");
    const start = this.take(this.length() * type.size);
    const { buffer } = new Uint8Array(this.bytes.subarray(start, this.offset));
    // The format is big-endian, and every platform that the addon builds for is little-endian.
    if (type.size === 2) Buffer.from(buffer).swap16();
    if (type.size === 4) Buffer.from(buffer).swap32();
    if (type.size === 8) Buffer.from(buffer).swap64();
    const array = new type.array(buffer);
    return array instanceof BigInt64Array ? Array.from(array, plain) : array;
  }

  private string(): string {
    const start = this.take(this.length());
    return utf8.decode(this.bytes.subarray(start, this.offset));
  }

  private length(): number {
    const type = NUMBER_TYPES[this.marker()];
    const length = type ? Number(type.read(this.view, this.take(type.size))) : -1;
    if (!Number.isInteger(length) || length < 0) throw this.fault("an invalid length");
    return length;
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

  private fault(what: string): Error {
    return damagedModel(this.file, `its UBJSON has ${what} near byte ${this.offset}`);
  }
}
