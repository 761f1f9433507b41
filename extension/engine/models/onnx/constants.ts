// The tensors that a file stores.
import { quote } from "../../tables/messages.js";
import { damagedModel, unsupportedModel } from "../faults.js";
import { checkOnnxLimit } from "./limits.js";
import type { Message } from "./protobuf.js";
import { ELEMENT_TYPES, type Scalar, sizeOf, type Tensor } from "./values.js";

export const TensorField = {
  dims: 1,
  type: 2,
  floats: 4,
  int32s: 5,
  strings: 6,
  int64s: 7,
  name: 8,
  raw: 9,
  doubles: 10,
  externalData: 13,
  location: 14,
} as const;

/** Only the modes of TreeEnsemble come as bytes, so they pass for wider integers. */
const UINT8 = 2;

type RawLayout = readonly [size: number, read: (view: DataView, at: number) => number];

const BYTE: RawLayout = [1, (view, at) => view.getUint8(at)];
const RAW: Readonly<Record<string, RawLayout>> = {
  float: [4, (view, at) => view.getFloat32(at, true)],
  double: [8, (view, at) => view.getFloat64(at, true)],
  int32: [4, (view, at) => view.getInt32(at, true)],
  int64: [8, (view, at) => view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true)],
  bool: BYTE,
};

/** @param name What messages call the tensor. */
export function readConstant(message: Message, name: string): Tensor<Scalar> {
  const { file, view } = message.source;
  if (message.has(TensorField.externalData) || message.integer(TensorField.location)) {
    throw unsupportedModel(
      file,
      `an ONNX model that keeps the tensor ${quote(name)} in an external data file`,
      "Save it as one file: onnx.save(onnx.load(old_path), new_path).",
    );
  }
  const code = message.integer(TensorField.type) ?? 0;
  const type = code === UINT8 ? "int32" : ELEMENT_TYPES[code];
  if (!type) throw unknownType(file, name, code);

  let cells: Float64Array | string[];
  const raw = message.child(TensorField.raw);
  if (type === "string") cells = message.texts(TensorField.strings);
  else if (raw) {
    const [size, read] = code === UINT8 ? BYTE : RAW[type];
    cells = message.allocate(Math.floor((raw.end - raw.start) / size));
    for (let at = 0; at < cells.length; at++) cells[at] = read(view, raw.start + at * size);
  } else if (type === "float") cells = message.reals(TensorField.floats, 4);
  else if (type === "double") cells = message.reals(TensorField.doubles, 8);
  else cells = message.integers(type === "int64" ? TensorField.int64s : TensorField.int32s);

  const dims = checkedDims(file, message.integers(TensorField.dims));
  if (dims.some((dim) => dim < 0) || sizeOf(dims) !== cells.length) {
    const problem = `has the shape [${dims.join(", ")}] and ${cells.length} values`;
    throw damagedModel(file, `the tensor ${quote(name)} ${problem}`);
  }
  return { type, dims, cells };
}

export function checkedDims(file: string, dims: ArrayLike<number>): number[] {
  checkOnnxLimit(file, "dimensions of a tensor", dims.length);
  return Array.from(dims);
}

export function unknownType(file: string, name: string, code: number): Error {
  return unsupportedModel(
    file,
    `an ONNX model whose tensor ${quote(name)} has the element type ${code}`,
    "Convert the model with float32, float64, int32, int64, boolean or string tensors.",
  );
}
