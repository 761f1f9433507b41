// The part of FlatBuffers that .cbm and Arrow files use. The official reader checks no bounds.
import { constants } from "node:buffer";

/** Tables may be shared, so a small file could otherwise be read over and over. */
const MOST_READS_PER_BYTE = 8;

interface Source {
  readonly bytes: Buffer;
  readonly blame: (problem: string) => Error;
  unread: number;
}

interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, offset: number, length: number): T;
}

/** Fields go by their numbers in the schema. One that is absent has its default, or is empty. */
export class FlatTable {
  private readonly slots: number;
  private readonly slotCount: number;

  private constructor(
    private readonly source: Source,
    private readonly start: number,
    private readonly name: string,
  ) {
    const vtable = start - source.bytes.readInt32LE(this.within(start, 4));
    const size = source.bytes.readUInt16LE(this.within(vtable, 4));
    if (size < 4 || vtable + size > source.bytes.length) throw this.fault("has no list of fields");
    this.slots = vtable + 4;
    this.slotCount = (size - 4) >> 1;
  }

  /** @param name For messages, such as "the model". */
  static root(bytes: Buffer, name: string, blame: Source["blame"]): FlatTable {
    const source = { bytes, blame, unread: MOST_READS_PER_BYTE * bytes.length };
    return new FlatTable(source, bytes.length < 4 ? 0 : bytes.readUInt32LE(0), name);
  }

  byte(field: number, fallback = 0): number {
    const at = this.locate(field, 1);
    return at ? this.source.bytes[at] : fallback;
  }

  int(field: number, fallback = 0): number {
    const at = this.locate(field, 4);
    return at ? this.source.bytes.readInt32LE(at) : fallback;
  }

  /** Past 2^53 it is only near enough to be refused. */
  long(field: number): number {
    const at = this.locate(field, 8);
    return at ? Number(this.source.bytes.readBigInt64LE(at)) : 0;
  }

  has(field: number): boolean {
    return this.locate(field, 0) > 0;
  }

  float(field: number, fallback = 0): number {
    const at = this.locate(field, 4);
    return at ? this.source.bytes.readFloatLE(at) : fallback;
  }

  double(field: number, fallback = 0): number {
    const at = this.locate(field, 8);
    return at ? this.source.bytes.readDoubleLE(at) : fallback;
  }

  string(field: number): string {
    return this.stringAt(this.locate(field, 4));
  }

  strings(field: number): string[] {
    return this.pointers(field).map((at) => this.stringAt(at));
  }

  table(field: number, name: string): FlatTable {
    const at = this.locate(field, 4);
    if (!at) throw this.fault(`lacks ${name}`);
    return new FlatTable(this.source, this.follow(at), name);
  }

  tables(field: number, noun: string): FlatTable[] {
    return this.pointers(field).map(
      (at, item) => new FlatTable(this.source, this.follow(at), `${noun} ${item}`),
    );
  }

  /** @param perItem How many numbers make one of the list's structs. */
  numbers<T>(field: number, type: ArrayType<T>, perItem = 1): T {
    const size = type.BYTES_PER_ELEMENT;
    return viewAs(this.listAt(this.locate(field, 4), size * perItem), type);
  }

  bytes(field: number): Buffer {
    return this.listAt(this.locate(field, 4), 1);
  }

  fault(problem: string): Error {
    return this.source.blame(`${this.name} ${problem}`);
  }

  private pointers(field: number): number[] {
    const list = this.listAt(this.locate(field, 4), 4);
    const first = list.byteOffset - this.source.bytes.byteOffset;
    return Array.from({ length: list.length / 4 }, (_, item) => first + 4 * item);
  }

  private stringAt(pointer: number): string {
    const text = this.listAt(pointer, 1);
    if (text.length > constants.MAX_STRING_LENGTH) throw this.fault("holds too long a text");
    return text.toString("utf8");
  }

  private listAt(pointer: number, itemSize: number): Buffer {
    const { bytes } = this.source;
    if (!pointer) return bytes.subarray(0, 0);
    const at = this.within(this.follow(pointer), 4);
    const size = bytes.readUInt32LE(at) * itemSize;
    return bytes.subarray(this.within(at + 4, size), at + 4 + size);
  }

  private follow(pointer: number): number {
    return pointer + this.source.bytes.readUInt32LE(pointer);
  }

  /** @returns 0 for an absent field. */
  private locate(field: number, size: number): number {
    const offset = field < this.slotCount && this.source.bytes.readUInt16LE(this.slots + 2 * field);
    return offset ? this.within(this.start + offset, size) : 0;
  }

  private within(at: number, size: number): number {
    if (at < 0 || at + size > this.source.bytes.length) throw this.fault("points outside the file");
    this.source.unread -= size;
    if (this.source.unread < 0) throw this.fault("refers to the same bytes over and over");
    return at;
  }
}

/** Copies only where the bytes are not aligned, as inside a pickle. */
export function viewAs<T>(bytes: Uint8Array, type: ArrayType<T>): T {
  const size = type.BYTES_PER_ELEMENT;
  const aligned = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  return new type(aligned.buffer, aligned.byteOffset, Math.floor(bytes.length / size));
}
