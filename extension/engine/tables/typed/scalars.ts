import { type CellType, FLOAT32, FLOAT64, INTEGER, type Raw, widenHalf } from "./cell-types.js";

/** A value of fixed width. */
export interface Scalar {
  readonly bytes: number;
  readonly type: CellType;
  /** Null is a missing value. */
  read(view: DataView, at: number): Raw | null;
}

type Read = (view: DataView, at: number, littleEndian: boolean) => Raw;

/** By NumPy's codes. */
const NUMBERS = new Map<string, [CellType, Read]>([
  ["i1", [INTEGER, (view, at) => view.getInt8(at)]],
  ["u1", [INTEGER, (view, at) => view.getUint8(at)]],
  ["i2", [INTEGER, (view, at, little) => view.getInt16(at, little)]],
  ["u2", [INTEGER, (view, at, little) => view.getUint16(at, little)]],
  ["i4", [INTEGER, (view, at, little) => view.getInt32(at, little)]],
  ["u4", [INTEGER, (view, at, little) => view.getUint32(at, little)]],
  ["i8", [INTEGER, (view, at, little) => view.getBigInt64(at, little)]],
  ["u8", [INTEGER, (view, at, little) => view.getBigUint64(at, little)]],
  ["f2", [FLOAT32, (view, at, little) => widenHalf(view.getUint16(at, little))]],
  ["f4", [FLOAT32, (view, at, little) => view.getFloat32(at, little)]],
  ["f8", [FLOAT64, (view, at, little) => view.getFloat64(at, little)]],
]);

/** @param kind "i", "u" or "f". */
export function numberScalar(kind: string, bytes: number, littleEndian = true): Scalar {
  const found = NUMBERS.get(`${kind}${bytes}`);
  if (!found) throw new Error(`a number is said to have ${bytes} bytes`);
  const [type, read] = found;
  return { bytes, type, read: (view, at) => read(view, at, littleEndian) };
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Unlike `subarray`, throws where the bytes are not all there. */
export function bytesAt(view: DataView, at: number, length: number): Uint8Array {
  if (!(at >= 0 && length >= 0 && at + length <= view.byteLength)) {
    throw new RangeError("a value lies outside its buffer");
  }
  return new Uint8Array(view.buffer, view.byteOffset + at, length);
}
