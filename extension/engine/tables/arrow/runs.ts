import { checkTableLimit } from "../limits.js";
import type { Source } from "../source.js";
import type { Run } from "../typed/read.js";
import { bytesAt, viewOf } from "../typed/scalars.js";
import type { RecordBatch } from "./messages.js";
import type { Storage } from "./types.js";

/** How many nodes, buffers of fixed count and view columns come before a column. */
export interface Place {
  node: number;
  buffer: number;
  view: number;
}

const VIEW_BYTES = 16;
const LONGEST_INLINE = 12;

/** @returns A reader of rows, from a multiple of 8 on. Polars writes a whole table as one batch. */
export function openColumn(
  batch: RecordBatch,
  place: Place,
  storage: Storage,
): (first: number, length: number) => Run {
  const hasNulls = batch.countNulls(place.node) !== 0;
  if (storage.kind === "nulls") return (_, length) => ({ length, at: () => null });
  const start = place.buffer + batch.viewBuffersBefore[place.view];
  const validity = hasNulls ? batch.buffer(start) : undefined;
  const readValues = openValues(batch, place, storage, start + 1);
  return (first, length) => {
    const valueAt = readValues(first, length);
    if (!validity) return { length, at: valueAt };
    const isValid = readBits(validity, first, length);
    return { length, at: (row) => (isValid(row) ? valueAt(row) : null) };
  };
}

function openValues(
  batch: RecordBatch,
  place: Place,
  storage: Storage,
  index: number,
): (first: number, length: number) => Run["at"] {
  const main = batch.buffer(index);
  const window = (first: number, length: number, width: number) =>
    viewOf(main.read(first * width, length * width));
  if (storage.kind === "scalars") {
    const { bytes, read } = storage.scalar;
    return (first, length) => {
      const view = window(first, length, bytes);
      return (row) => read(view, row * bytes);
    };
  }
  if (storage.kind === "strings") {
    const { bytes, read } = storage.offset;
    const data = batch.buffer(index + 1);
    return (first, length) => {
      const offsets = window(first, length + 1, bytes);
      const offsetAt = (row: number) => Number(read(offsets, row * bytes));
      const base = offsetAt(0);
      const text = readText(data, base, offsetAt(length) - base);
      return (row) => bytesAt(text, offsetAt(row) - base, offsetAt(row + 1) - offsetAt(row));
    };
  }
  if (storage.kind === "views") {
    const count = batch.viewBuffersBefore[place.view + 1] - batch.viewBuffersBefore[place.view];
    let loaded = new Map<number, DataView>();
    return (first, length) => {
      const views = window(first, length, VIEW_BYTES);
      // Only the buffers that these rows use are kept.
      const used = new Map<number, DataView>();
      for (let at = 0; at < views.byteLength; at += VIEW_BYTES) {
        const which = views.getInt32(at + 8, true);
        const isInline = views.getInt32(at, true) <= LONGEST_INLINE;
        // A null's view may hold anything.
        if (isInline || used.has(which) || !(which >= 0 && which < count)) continue;
        used.set(which, loaded.get(which) ?? readText(batch.buffer(index + 1 + which)));
      }
      loaded = used;
      return (row) => readView(views, row * VIEW_BYTES, used);
    };
  }
  return (first, length) => readBits(main, first, length);
}

function readView(views: DataView, at: number, buffers: ReadonlyMap<number, DataView>): Uint8Array {
  const length = views.getInt32(at, true);
  if (length <= LONGEST_INLINE) return bytesAt(views, at + 4, length);
  const buffer = buffers.get(views.getInt32(at + 8, true));
  if (!buffer) throw new Error("a string lies in no buffer");
  return bytesAt(buffer, views.getInt32(at + 12, true), length);
}

function readText(buffer: Source, start = 0, length = buffer.size): DataView {
  if (length <= buffer.size) checkTableLimit(buffer.file, "bytes in one page or buffer", length);
  return viewOf(buffer.read(start, length));
}

function readBits(buffer: Source, first: number, length: number): (row: number) => number {
  const bits = buffer.read(first / 8, Math.ceil(length / 8));
  return (row) => (bits[row >> 3] >> (row & 7)) & 1;
}
