// Writes small ONNX files, including those that no converter would.
type Part = Buffer | readonly Part[];
const join = (...parts: Part[]) => Buffer.concat((parts as Buffer[]).flat(9));

export function varint(value: number): Buffer {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}

export const integer = (field: number, value: number) => join(varint(field * 8), varint(value));

export function sized(field: number, ...parts: (Part | string)[]): Buffer {
  const content = join(parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)));
  return join(varint(field * 8 + 2), varint(content.length), content);
}

export const floats = (values: number[]) => Buffer.from(new Float32Array(values).buffer);

export function tensor(name: string, dims: number[], values: number[], type = 1): Buffer {
  const data =
    type === 1 ? sized(9, floats(values)) : sized(type === 7 ? 7 : 5, values.map(varint));
  return join(sized(1, dims.map(varint)), integer(2, type), sized(8, name), data);
}

/** A number is an integer, and a buffer is the attribute's own fields. Lists are packed. */
export type Attributes = Record<string, number | string | number[] | string[] | Buffer>;

export const asFloats = (...values: number[]) => sized(7, floats(values));
export const asTensor = (values: number[], type = 1) =>
  sized(5, tensor("", [values.length], values, type));

function fieldsOf(value: Attributes[string]): Part {
  if (typeof value === "number") return integer(3, value);
  if (typeof value === "string") return sized(4, value);
  if (Buffer.isBuffer(value)) return value;
  if (typeof value[0] === "string") return value.map((word) => sized(9, word as string));
  return sized(8, (value as number[]).map(varint));
}

/** @param wiring Such as "x w > y". */
export function node(type: string, wiring: string, attributes: Attributes = {}): Buffer {
  const ports = wiring
    .split(">")
    .map((side, at) => (side.match(/\S+/g) ?? []).map((name) => sized(at + 1, name)));
  const named = Object.entries(attributes).map(([name, value]) =>
    sized(5, sized(1, name), fieldsOf(value)),
  );
  return sized(1, ports, sized(4, type), named);
}

export const stored = (...args: Parameters<typeof tensor>) => sized(5, tensor(...args));

/** A size of 0 is left open. */
function port(field: number, name: string, dims: number[], type: number): Buffer {
  const shape = dims.map((size) => sized(1, size > 0 ? integer(1, size) : sized(2, "N")));
  return sized(field, sized(1, name), sized(2, sized(1, integer(1, type), sized(2, shape))));
}

export const input = (name: string, dims: number[], type = 1) => port(11, name, dims, type);
export const output = (name: string, type = 1) => port(12, name, [], type);

/** From `x`, of two columns, to `y`. */
export const PORTS = join(input("x", [0, 2]), output("y"));

export function onnxFile(graph: Part[], metadata: Record<string, string> = {}, opset = 3): Buffer {
  return join(
    integer(1, 9),
    sized(2, "test"),
    sized(7, graph),
    sized(8, sized(1, "ai.onnx.ml"), integer(2, opset)),
    Object.entries(metadata).map(([key, value]) => sized(14, sized(1, key), sized(2, value))),
  );
}

const SPLIT = {
  nodes_treeids: [0, 0, 0],
  nodes_nodeids: [0, 1, 2],
  nodes_featureids: [1, 0, 0],
  nodes_modes: ["BRANCH_LEQ", "LEAF", "LEAF"],
  nodes_values: asFloats(0.5, 0, 0),
  nodes_truenodeids: [1, 0, 0],
  nodes_falsenodeids: [2, 0, 0],
};

const weights = (prefix: string): Attributes => ({
  [`${prefix}_treeids`]: [0, 0],
  [`${prefix}_nodeids`]: [1, 2],
  [`${prefix}_ids`]: [0, 0],
  [`${prefix}_weights`]: asFloats(-1, 2),
});

/** Gives -1 where the second column is at most 0.5, and 2 elsewhere. */
export const stump = (wiring = "x > y", changes: Attributes = {}) =>
  node("TreeEnsembleRegressor", wiring, {
    ...SPLIT,
    ...weights("target"),
    n_targets: 1,
    ...changes,
  });

export const classifierStump = (wiring = "x > label y", changes: Attributes = {}) =>
  node("TreeEnsembleClassifier", wiring, {
    ...SPLIT,
    ...weights("class"),
    classlabels_int64s: [0, 1],
    ...changes,
  });

/** Both branches of each split lead to the next, so the tree doubles with every level. */
export function ladder(levels: number): Buffer {
  const ids = Array.from({ length: levels + 1 }, (_, id) => id);
  const zeros = ids.map(() => 0);
  return stump("x > y", {
    nodes_treeids: zeros,
    nodes_nodeids: ids,
    nodes_featureids: zeros,
    nodes_modes: ids.map((id) => (id < levels ? "BRANCH_LEQ" : "LEAF")),
    nodes_values: asFloats(...zeros),
    nodes_truenodeids: ids.map((id) => id + 1),
    nodes_falsenodeids: ids.map((id) => id + 1),
    target_nodeids: [levels, levels],
    target_weights: asFloats(3, 0),
  });
}
