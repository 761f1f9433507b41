// A graph's inputs, as the features of a table.
import { LIMITS } from "../../limits.js";
import { quote } from "../../tables/messages.js";
import { checkCount, unsupportedModel } from "../faults.js";
import { unknownType } from "./constants.js";
import type { Graph, Port } from "./graph.js";
import { type Column, ELEMENT_TYPES, type ElementType, sizeOf, type Tensor } from "./values.js";

const NAME_KEYS = ["feature_names", "feature_names_in", "feature_names_in_", "features"];

export interface GraphInputs {
  readonly tensors: Map<string, Tensor>;
  /** By feature. */
  readonly names: readonly string[];
  readonly types: readonly ElementType[];
  /** Where the names are from. */
  readonly naming: "inputs" | "metadata" | "none";
}

export function readInputs(graph: Graph, warnings: Set<string>): GraphInputs {
  const { file, inputs } = graph;
  const listed = listedNames(graph);
  const shapes = inputs.map((port) => shapeOf(graph, port, listed?.length, warnings));
  const count = shapes.reduce((sum, dims) => sum + sizeOf(dims), 0);
  checkCount(file, "features", count);

  const tensors = new Map<string, Tensor>();
  const names: string[] = [];
  const types: ElementType[] = [];
  for (const [at, { name, typeCode = 0 }] of inputs.entries()) {
    const type = ELEMENT_TYPES[typeCode];
    if (!type) throw unknownType(file, name, typeCode);
    const length = sizeOf(shapes[at]);
    const stem = inputs.length === 1 ? "f" : `${name}_`;
    const cells = Array.from({ length }, (_, position): Column => {
      types.push(type);
      const feature = names.push(length === 1 ? name : `${stem}${position}`) - 1;
      return { feature, stage: "verbatim", depth: 0, cost: 0 };
    });
    tensors.set(name, { type, dims: shapes[at], cells });
  }
  if (count > 1 && count === inputs.length) return { tensors, names, types, naming: "inputs" };
  if (listed?.length === count && new Set(listed).size === count) {
    return { tensors, names: listed, types, naming: "metadata" };
  }
  if (listed) {
    warnings.add(
      `The feature names in the metadata of ${file} are not ${count} different ones, so they are ignored.`,
    );
  }
  return { tensors, names, types, naming: "none" };
}

/** ONNX has no place for names, so people add a JSON list or names between commas. */
function listedNames({ metadata }: Graph): string[] | undefined {
  const text = NAME_KEYS.map((key) => metadata.get(key)?.trim()).find(Boolean);
  if (text === undefined) return undefined;
  if (!text.startsWith("[")) return text.split(",", LIMITS.features + 1).map((name) => name.trim());
  try {
    const list: unknown = JSON.parse(text);
    return Array.isArray(list) && list.every((name) => typeof name === "string") ? list : [];
  } catch {
    // Python's str() of a list has single quotes.
    return (text.match(/"[^"]*"|'[^']*'/g) ?? []).map((name) => name.slice(1, -1));
  }
}

/** The shape of a batch of one row. */
function shapeOf(
  graph: Graph,
  port: Port,
  named: number | undefined,
  warnings: Set<string>,
): number[] {
  const { name, dims, typeCode } = port;
  const refusal = (what: string) =>
    unsupportedModel(
      graph.file,
      `an ONNX model whose input ${quote(name)} ${what}`,
      "Convert the model with a table as its input, such as FloatTensorType([None, columns]).",
    );
  if (typeCode === undefined || dims.length > 2) throw refusal("is not a table's rows");
  const isAlone = graph.inputs.length === 1;
  // A lone list of a fixed length is one row, and any other list is one column.
  if (dims.length === 1) return [(isAlone && dims[0]) || 1];
  if (dims[1]) return [1, dims[1]];
  const width = (isAlone && named) || widthRead(graph, name, warnings);
  if (!width) throw refusal("does not say how many columns it has");
  return [1, width];
}

/** For an input of open width that goes straight to a predictor. */
function widthRead({ file, operators }: Graph, name: string, warnings: Set<string>): number {
  let width = 0;
  for (const operator of operators) {
    if (operator.inputs[0] !== name) continue;
    if (operator.type.startsWith("Linear")) {
      const outputs = operator.floats("intercepts").length || operator.integer("targets", 1);
      return operator.floats("coefficients").length / outputs;
    }
    if (!operator.type.startsWith("TreeEnsemble")) return 0;
    width = operator.integers("nodes_featureids").reduce((a, b) => Math.max(a, b + 1), width);
  }
  warnings.add(
    `${file} does not say how many columns it takes, so it is read as taking the first ${width}: ` +
      "its trees use none after those.",
  );
  return width;
}
