// NumPy's element types, and the reading of elements from raw bytes.
import { narrowed } from "./cursor.js";
import { isCallOf, Malformed, PyDict, PyInstance, type PyValue } from "./values.js";

export interface Dtype {
  /** NumPy's letter: b, i, u, f, U, S, V or O, or one that is only skipped. */
  readonly kind: string;
  readonly size: number;
  readonly isLittle: boolean;
  /** Its arrays list Python objects instead of bytes. */
  readonly hasObjects: boolean;
  readonly fields?: PyDict;
  /** The type of the entries, for a field that is an array. */
  readonly element?: PyValue;
}

export const OBJECTS: Dtype = { kind: "O", size: 8, isLittle: true, hasObjects: true };
const HOLDS_REFERENCES = 1;

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function readDtype(value: PyValue | undefined): Dtype {
  if (isCallOf(value, "numpy", "_convert_to_stringdtype_kwargs")) return OBJECTS;
  const isDtype = value instanceof PyInstance && value.type.is("numpy", "dtype");
  const code =
    isDtype && typeof value.args[0] === "string" && /^(\w)(\d{1,9})$/.exec(value.args[0]);
  if (!code || !Array.isArray(value.state)) throw new Malformed("has no valid NumPy type");
  const [, order, subarray, , fields, , , flags] = value.state;
  const kind = code[1];
  return {
    kind,
    size: Number(code[2]) * (kind === "U" ? 4 : 1),
    isLittle: order !== ">",
    hasObjects: kind === "O" || (typeof flags === "number" && (flags & HOLDS_REFERENCES) !== 0),
    fields: fields instanceof PyDict ? fields : undefined,
    element: Array.isArray(subarray) ? subarray[0] : undefined,
  };
}

export interface Records {
  readonly length: number;
  has(name: string): boolean;
  /** @param entry For a field that is itself an array. */
  column(name: string, entry?: number): Float64Array;
}

/** A member of a record, wherever the release and the platform put it. */
export function readField(
  record: Dtype,
  name: string,
  entry = 0,
): { dtype: Dtype; offset: number } {
  const field = record.fields?.get(name);
  if (!Array.isArray(field) || !isCount(field[1])) throw new Malformed(`lacks the field ${name}`);
  const whole = readDtype(field[0]);
  const dtype = whole.element === undefined ? whole : readDtype(whole.element);
  const offset = field[1] + entry * dtype.size;
  if (offset + dtype.size > Math.min(record.size, field[1] + whole.size)) {
    throw new Malformed(`has the field ${name} outside its records`);
  }
  return { dtype, offset };
}

/** Each type has its own loop, as forests hold millions of these. */
export function readNumbers(
  data: Buffer,
  { kind, size, isLittle }: Dtype,
  count: number,
  start = 0,
  stride = size,
): Float64Array {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const out = new Float64Array(count);
  const code = `${kind}${size}`;
  if (code === "f8") {
    for (let i = 0; i < count; i++) out[i] = view.getFloat64(start + i * stride, isLittle);
  } else if (code === "i8") {
    const [low, high] = isLittle ? [start, start + 4] : [start + 4, start];
    for (let i = 0, at = 0; i < count; i++, at += stride) {
      out[i] = view.getInt32(high + at, isLittle) * 2 ** 32 + view.getUint32(low + at, isLittle);
    }
  } else if (code === "u1" || code === "b1") {
    for (let i = 0; i < count; i++) out[i] = data[start + i * stride];
  } else {
    const read = RARER_NUMBERS.get(code);
    if (!read) throw new Malformed(`has the NumPy type ${code} where numbers are expected`);
    for (let i = 0; i < count; i++) out[i] = read(view, start + i * stride, isLittle);
  }
  return out;
}

const RARER_NUMBERS = new Map<string, (view: DataView, at: number, isLittle: boolean) => number>([
  ["f4", (view, at, isLittle) => view.getFloat32(at, isLittle)],
  ["f2", (view, at, isLittle) => fromHalf(view.getUint16(at, isLittle))],
  ["i4", (view, at, isLittle) => view.getInt32(at, isLittle)],
  ["i2", (view, at, isLittle) => view.getInt16(at, isLittle)],
  ["i1", (view, at) => view.getInt8(at)],
  ["u8", (view, at, isLittle) => Number(view.getBigUint64(at, isLittle))],
  ["u4", (view, at, isLittle) => view.getUint32(at, isLittle)],
  ["u2", (view, at, isLittle) => view.getUint16(at, isLittle)],
]);

function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** Elements as Python's `tolist` gives them, but with byte strings as text. */
export function readElements(data: Buffer, dtype: Dtype, count: number): PyValue[] {
  const { kind, size, isLittle } = dtype;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const each = (read: (at: number) => PyValue) =>
    Array.from({ length: count }, (_, i) => read(i * size));
  if (kind === "U") return each((at) => readUtf32(view, at, trimmedEnd(data, at, size), isLittle));
  if (kind === "S") return each((at) => data.toString("utf8", at, trimmedEnd(data, at, size)));
  if (kind === "i" && size === 8) return each((at) => narrowed(view.getBigInt64(at, isLittle)));
  if (kind === "u" && size === 8) return each((at) => narrowed(view.getBigUint64(at, isLittle)));
  return Array.from(readNumbers(data, dtype, count), (x) => (kind === "b" ? x !== 0 : x));
}

function trimmedEnd(data: Buffer, start: number, size: number): number {
  let end = start + size;
  while (end > start && data[end - 1] === 0) end--;
  return end;
}

function readUtf32(view: DataView, start: number, end: number, isLittle: boolean): string {
  let text = "";
  for (let at = start; at < end; at += 4) {
    const code = view.getUint32(at, isLittle);
    if (code > 0x10ffff) throw new Malformed("holds a character that does not exist");
    text += String.fromCodePoint(code);
  }
  return text;
}
