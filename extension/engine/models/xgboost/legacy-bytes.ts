import { pastLimit } from "../../limits.js";
import { truncatedModel } from "../faults.js";

const LONGEST_TEXT = 2 ** 26;

/** Goes through a legacy binary file. Each `what` names the place for a message. */
export class LegacyBytes {
  private offset = 0;

  constructor(
    private readonly bytes: Buffer,
    readonly file: string,
  ) {}

  skip(prefix: string): boolean {
    const found =
      this.bytes.toString("latin1", this.offset, this.offset + prefix.length) === prefix;
    if (found) this.offset += prefix.length;
    return found;
  }

  block(size: number, what: string): Buffer {
    this.require(size, what);
    this.offset += size;
    return this.bytes.subarray(this.offset - size, this.offset);
  }

  require(size: number, what: string): void {
    if (size <= this.bytes.length - this.offset) return;
    throw truncatedModel(this.file, `inside ${what} after ${this.bytes.length} bytes`);
  }

  /** A length of 64 bits, of items that must all be there. */
  count(itemSize: number, what: string, most = Number.POSITIVE_INFINITY): number {
    const count = Number(this.block(8, what).readBigUInt64LE());
    this.require(count * itemSize, what);
    if (count > most) throw pastLimit(this.file, `entries in ${what}`, count, most);
    return count;
  }

  /** Words of 32 bits, copied so that they are aligned. */
  words(count: number, what: string): ArrayBuffer {
    return new Uint8Array(this.block(4 * count, what)).buffer;
  }

  floats(what: string): Float32Array {
    return new Float32Array(this.words(this.count(4, what), what));
  }

  text(what: string): string {
    return this.block(this.count(1, what, LONGEST_TEXT), what).toString();
  }

  restAsText(what: string): string {
    const size = this.bytes.length - this.offset;
    if (size > LONGEST_TEXT) throw pastLimit(this.file, `bytes in ${what}`, size, LONGEST_TEXT);
    return this.block(size, what).toString();
  }
}
