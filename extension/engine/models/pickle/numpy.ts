// The ways in which NumPy and joblib write an array, brought to one form.
import { type Dtype, isCount, OBJECTS, readDtype, readElements, readNumbers } from "./dtype.js";
import { isCallOf, Malformed, PyInstance, type PyValue } from "./values.js";

export interface NdArray {
  readonly dtype: Dtype;
  readonly shape: readonly number[];
  readonly length: number;
  /** A view of the file's bytes, or the objects. */
  readonly data: Buffer | readonly PyValue[];
  /** The axes from the slowest to the fastest in `data`, unless that is their own order. */
  readonly axes?: readonly number[];
  /** One byte for each element of a masked array. */
  readonly mask?: Buffer;
}

const MOST_AXES = 64;

/** Bytes, or a bytearray. Python 2 wrote them as text, with a character for each. */
export function asBytes(value: PyValue | undefined): Buffer | undefined {
  let inner = value;
  if (isCallOf(inner, "builtins", "bytearray") || isCallOf(inner, "builtins", "bytes")) {
    inner = inner.args[0] ?? "";
  }
  if (typeof inner === "string") return Buffer.from(inner, "latin1");
  return Buffer.isBuffer(inner) ? inner : undefined;
}

export function isJoblibArray({ type }: PyInstance): boolean {
  return type.name === "NumpyArrayWrapper" && type.module.endsWith("joblib.numpy_pickle");
}

/** How many bytes follow the description of an array in a joblib file. */
export function inlineSize(wrapper: PyInstance): number | "nested" {
  try {
    const dtype = readDtype(wrapper.attribute("dtype"));
    return dtype.hasObjects
      ? "nested"
      : dtype.size * product(readShape(wrapper.attribute("shape")));
  } catch (error) {
    throw error instanceof Malformed ? new Malformed(`an array ${error.message}`) : error;
  }
}

export function listAsArray(items: readonly PyValue[]): NdArray {
  return { dtype: OBJECTS, shape: [items.length], length: items.length, data: items };
}

/** A NumPy scalar is an array without axes. */
export function asNdArray(value: PyValue | undefined): NdArray | undefined {
  if (!(value instanceof PyInstance)) return undefined;
  const { type, args, state, inline } = value;
  if (isJoblibArray(value)) {
    if (inline instanceof PyInstance && !isJoblibArray(inline)) return asNdArray(inline);
    const [dtype, shape, order] = ["dtype", "shape", "order"].map((key) => value.attribute(key));
    return assemble(dtype, shape, inline, order === "F");
  }
  if (type.name.endsWith("NDArrayWrapper") && type.module.includes("joblib")) {
    throw new Malformed("lies in another file, as joblib kept arrays before 0.10");
  }
  if (!type.isIn("numpy")) return undefined;
  if (type.name === "scalar") return assemble(args[0], [], args[1], false);
  if (type.name === "_frombuffer") {
    const array = assemble(args[1], args[2], args[0], args[3] === "F");
    return args[3] === "K" ? transposed(array, readShape(args[4])) : array;
  }
  if (type.name !== "_reconstruct" && type.name !== "_mareconstruct") return undefined;
  if (!Array.isArray(state)) throw new Malformed("is an array without contents");
  const array = assemble(state[2], state[1], state[4], Boolean(state[3]));
  return type.name === "_reconstruct" ? array : { ...array, mask: asBytes(state[5]) };
}

function assemble(
  type: PyValue | undefined,
  dimensions: PyValue | undefined,
  content: PyValue | undefined,
  isFortran: boolean,
): NdArray {
  const dtype = readDtype(type);
  const shape = readShape(dimensions);
  const length = product(shape);
  if (dtype.hasObjects) {
    if (!Array.isArray(content) || content.length !== length) {
      throw new Malformed(`does not hold the ${length} objects that its shape needs`);
    }
    // Objects are listed row by row, whatever their order in memory was.
    return { dtype, shape, length, data: content };
  }
  const data = asBytes(content);
  // An empty text is padded to one character, and elements of no size could be of any number.
  const fits = shape.length === 0 && dtype.size === 0 ? data : data?.length === length * dtype.size;
  if (!data || !fits || (dtype.size === 0 && length > 1)) {
    throw new Malformed(`does not hold the ${length} elements that its shape needs`);
  }
  const axes = isFortran && shape.length > 1 ? [...shape.keys()].reverse() : undefined;
  return { dtype, shape, length, data, axes };
}

function transposed(stored: NdArray, order: readonly number[]): NdArray {
  const axes = stored.shape.map((_, axis) => order.indexOf(axis));
  if (order.length !== axes.length || axes.includes(-1)) {
    throw new Malformed("has no valid order of axes");
  }
  return { ...stored, shape: order.map((axis) => stored.shape[axis]), axes };
}

export function readShape(value: PyValue | undefined): number[] {
  if (Array.isArray(value) && value.length <= MOST_AXES && value.every(isCount)) {
    if (isCount(product(value))) return value;
  }
  throw new Malformed("has no valid shape");
}

function product(shape: readonly number[]): number {
  return shape.reduce((total, size) => total * size, 1);
}

/** Row by row. Masked elements are NaN. */
export function numbersOf(array: NdArray, data: Buffer): Float64Array {
  const stored = readNumbers(data, array.dtype, array.length);
  array.mask?.forEach((isMasked, at) => {
    if (isMasked) stored[at] = Number.NaN;
  });
  return array.axes ? reorder(array, array.axes, stored, new Float64Array(array.length)) : stored;
}

/** Row by row. Masked elements are None. */
export function elementsOf(array: NdArray): readonly PyValue[] {
  const { data, dtype, length, mask, axes } = array;
  const all = Buffer.isBuffer(data) ? readElements(data, dtype, length) : data;
  const stored = mask ? all.map((element, at) => (mask[at] ? null : element)) : all;
  return axes ? reorder(array, axes, stored, new Array<PyValue>(length)) : stored;
}

function reorder<T, Out extends { [at: number]: T }>(
  { shape, length }: NdArray,
  axes: readonly number[],
  stored: ArrayLike<T>,
  out: Out,
): Out {
  const strides = shape.map((_, axis) => product(shape.slice(axis + 1)));
  for (let from = 0; from < length; from++) {
    let to = 0;
    for (let rank = axes.length - 1, rest = from; rest > 0; rank--) {
      const size = shape[axes[rank]];
      to += (rest % size) * strides[axes[rank]];
      rest = Math.floor(rest / size);
    }
    out[to] = stored[from];
  }
  return out;
}
