// Operators that move cells without changing them.
import { checkedDims } from "./constants.js";
import type { Rule, Step } from "./step.js";
import { sizeOf, type Tensor } from "./values.js";

function reshaped(step: Step, dims: readonly number[]): Tensor {
  const tensor = step.operand(0);
  if (dims.every((dim) => dim >= 0 && dim % 1 === 0) && sizeOf(dims) === tensor.cells.length) {
    return { ...tensor, dims: checkedDims(step.operator.file, dims) };
  }
  throw step.operator.refusal(
    `whose shape does not fit one row of ${tensor.cells.length} values`,
    "Convert the model with an open batch size, such as FloatTensorType([None, columns]).",
  );
}

function reshape(step: Step): Tensor {
  const { dims, cells } = step.operand(0);
  const wanted = (step.setting(1, "shape") ?? []).map((dim, axis) => dim || dims[axis]);
  const rest = cells.length / -sizeOf(wanted);
  return reshaped(
    step,
    wanted.map((dim) => (dim === -1 ? rest : dim)),
  );
}

/** Picks positions along one axis, whose size gives way to `shape`. */
export function take(
  step: Step,
  { type, dims, cells }: Tensor,
  axis: number,
  positions: readonly number[],
  shape: readonly number[] = [positions.length],
): Tensor {
  const size = dims[axis];
  const stray = positions.find((position) => position < -size || position >= size);
  if (stray !== undefined) throw step.operator.fault(`picks position ${stray} of ${size}`);
  const inner = sizeOf(dims.slice(axis + 1));
  const taken = [...dims.slice(0, axis), ...shape, ...dims.slice(axis + 1)];
  return step.make(type, checkedDims(step.operator.file, taken), (at) => {
    const line = Math.floor(at / inner);
    const position = (positions[line % positions.length] + size) % size;
    return cells[(Math.floor(line / positions.length) * size + position) * inner + (at % inner)];
  });
}

function range(step: Step, start: number, end: number, stride = 1): number[] {
  const length = Math.max(0, Math.ceil((end - start) / stride));
  step.spend(length);
  return Array.from({ length }, (_, at) => start + at * stride);
}

export function concat(step: Step, parts: readonly Tensor[], wantedAxis: number): Tensor {
  const { type, dims } = parts[0];
  const axis = step.axis(wantedAxis, dims.length);
  const outline = (part: Tensor) => `${part.type} ${part.dims.with(axis, 0)}`;
  if (parts.some((part) => part.dims.length <= axis || outline(part) !== outline(parts[0]))) {
    throw step.operator.fault("joins tensors of different types or shapes");
  }
  const joined = dims.with(
    axis,
    parts.reduce((size, part) => size + part.dims[axis], 0),
  );
  const lines = sizeOf(dims.slice(0, axis));
  step.spend(Math.max(sizeOf(joined), lines * parts.length));
  const cells = [];
  for (let line = 0; line < lines; line++) {
    for (const part of parts) {
      const length = part.cells.length / lines;
      for (let at = 0; at < length; at++) cells.push(part.cells[line * length + at]);
    }
  }
  return { type, dims: joined, cells };
}

function slice(step: Step): Tensor {
  const [starts = [], ends = [], axes, strides] = ["starts", "ends", "axes", "steps"].map(
    (name, at) => step.setting(at + 1, name),
  );
  return starts.reduce((tensor, start, at) => {
    const axis = step.axis(axes?.[at] ?? at, tensor.dims.length);
    const size = tensor.dims[axis];
    const stride = strides?.[at] ?? 1;
    if (stride < 1 || at >= ends.length) throw step.operator.refusal("that does not run forwards");
    const clamp = (end: number) => Math.min(size, Math.max(0, end < 0 ? end + size : end));
    return take(step, tensor, axis, range(step, clamp(start), clamp(ends[at]), stride));
  }, step.operand(0));
}

function split(step: Step): Tensor[] {
  const { operator } = step;
  const tensor = step.operand(0);
  const axis = step.axis(operator.integer("axis", 0), tensor.dims.length);
  const size = tensor.dims[axis];
  const sizes = step.setting(1, "split");
  let end = 0;
  return operator.outputs.map((_, at) => {
    const start = end;
    end = Math.min(size, start + (sizes?.[at] ?? Math.ceil(size / operator.outputs.length)));
    return take(step, tensor, axis, range(step, start, end));
  });
}

function constant({ operator }: Step): Tensor {
  const tensor = operator.tensor("value");
  if (tensor) return tensor;
  for (const [name, type, cells] of [
    ["value_floats", "float", operator.floats("value_floats")],
    ["value_ints", "int64", operator.integers("value_ints")],
    ["value_float", "float", [operator.float("value_float", 0)]],
    ["value_int", "int64", [operator.integer("value_int", 0)]],
  ] as const) {
    if (operator.has(name)) return { type, dims: name.endsWith("s") ? [cells.length] : [], cells };
  }
  throw operator.refusal("whose value is not a dense tensor");
}

export const LAYOUT: Readonly<Record<string, Rule>> = {
  Constant: constant,
  Identity: (step) => step.operand(0),
  Reshape: reshape,
  Flatten(step) {
    const { dims } = step.operand(0);
    const axis = step.operator.integer("axis", 1);
    return reshaped(step, [sizeOf(dims.slice(0, axis)), sizeOf(dims.slice(axis))]);
  },
  Squeeze(step) {
    const { dims } = step.operand(0);
    const axes = step.setting(1, "axes")?.map((axis) => step.axis(axis, dims.length));
    return reshaped(
      step,
      dims.filter((dim, axis) => (axes ? !axes.includes(axis) : dim !== 1)),
    );
  },
  Unsqueeze(step) {
    const dims = [...step.operand(0).dims];
    const axes = checkedDims(step.operator.file, step.setting(1, "axes") ?? []);
    const places = axes.map((axis) => step.axis(axis, dims.length + axes.length));
    for (const place of places.sort((a, b) => a - b)) dims.splice(place, 0, 1);
    return reshaped(step, dims);
  },
  Concat: (step) => concat(step, step.allOperands(), step.operator.integer("axis", 1)),
  Gather(step) {
    const tensor = step.operand(0);
    const axis = step.axis(step.operator.integer("axis", 0), tensor.dims.length);
    return take(step, tensor, axis, step.setting(1) ?? [], step.operand(1).dims);
  },
  ArrayFeatureExtractor(step) {
    const tensor = step.operand(0);
    const positions = step.setting(1) ?? [];
    const shape = tensor.dims.length === 1 ? [1, positions.length] : undefined;
    return take(step, tensor, step.axis(-1, tensor.dims.length), positions, shape);
  },
  Slice: slice,
  Split: split,
};
