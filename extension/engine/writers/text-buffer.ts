import { NUMBER_BYTES, writeNumber } from "./shortest.js";

const CHUNK_BYTES = 2 ** 18;

/** A file's content. A chunk is valid only until the next is asked for: writers reuse their memory. */
export type Chunks = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Gathers UTF-8 into chunks that are worth a system call each. */
export class TextBuffer {
  private content = Buffer.alloc(2 * CHUNK_BYTES);
  private view = new DataView(this.content.buffer, this.content.byteOffset);
  private length = 0;

  get isFull(): boolean {
    return this.length >= CHUNK_BYTES;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.content.write(text, this.length);
  }

  /** For short runs, which a loop copies faster than a call does. */
  bytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    const { content, length } = this;
    for (let at = 0; at < bytes.length; at++) content[length + at] = bytes[at];
    this.length += bytes.length;
  }

  /** In the shortest form that reads back as the same double. */
  number(from: Float64Array, index: number): void {
    this.reserve(NUMBER_BYTES);
    this.length = writeNumber(this.view, this.length, from, index);
  }

  /** Empties the buffer. The chunk is valid until the next write. */
  take(): Uint8Array {
    const chunk = this.content.subarray(0, this.length);
    this.length = 0;
    return chunk;
  }

  private reserve(bytes: number): void {
    if (this.length + bytes <= this.content.length) return;
    this.content = Buffer.concat([this.content], 2 * (this.length + bytes));
    this.view = new DataView(this.content.buffer, this.content.byteOffset);
  }
}
