// The parts of a ModelProto that bear on its predictions.
import { quote } from "../../tables/messages.js";
import { damagedModel } from "../faults.js";
import { TensorField } from "./constants.js";
import { checkOnnxLimit } from "./limits.js";
import { Operator } from "./operator.js";
import { Message } from "./protobuf.js";

const ModelField = { producer: 2, producerVersion: 3, graph: 7, opsets: 8, metadata: 14 };
const GraphField = { nodes: 1, constants: 5, inputs: 11, outputs: 12 };

/** One of the graph's inputs or outputs. */
export interface Port {
  readonly name: string;
  /** The element type's number. Undefined for what is not a tensor, such as ZipMap's output. */
  readonly typeCode?: number;
  /** Undefined stands for a size that is left open. */
  readonly dims: readonly (number | undefined)[];
}

export interface Graph {
  readonly file: string;
  /** Such as "skl2onnx 1.20.0". */
  readonly producer: string;
  /** The version of each domain. */
  readonly opsets: ReadonlyMap<string, number>;
  readonly metadata: ReadonlyMap<string, string>;
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly constants: ReadonlyMap<string, Message>;
  readonly operators: readonly Operator[];
  /** The operator that gives each tensor. */
  readonly makers: ReadonlyMap<string, Operator>;
}

export function readGraph(content: Buffer, file: string): Graph {
  const model = Message.of(content, file);
  const opsets = new Map(
    model.children(ModelField.opsets).map((opset) => [opset.text(1), opset.integer(2) ?? 0]),
  );
  const graph = model.child(ModelField.graph);
  if (!graph) throw damagedModel(file, "it has no graph");
  const operators = graph.children(GraphField.nodes, "operators").map((node) => new Operator(node));
  const makers = new Map<string, Operator>();
  for (const operator of operators) {
    for (const name of operator.outputs) {
      if (makers.has(name)) throw operator.fault(`is not the only one to give ${quote(name)}`);
      if (name !== "") makers.set(name, operator);
      checkOnnxLimit(file, "entries in one list", makers.size);
    }
  }
  const constants = new Map(
    graph.children(GraphField.constants).map((tensor) => [tensor.text(TensorField.name), tensor]),
  );
  return {
    file,
    producer: producerOf(model),
    opsets,
    metadata: new Map(model.children(ModelField.metadata).map((at) => [at.text(1), at.text(2)])),
    // Early releases list the constants among the inputs.
    inputs: graph
      .children(GraphField.inputs)
      .map(readPort)
      .filter(({ name }) => !constants.has(name)),
    outputs: graph.children(GraphField.outputs).map(readPort),
    constants,
    operators,
    makers,
  };
}

/** CatBoost gives a page about its build where others give a version. */
function producerOf(model: Message): string {
  const name = model.text(ModelField.producer).match(/^[ -~]{0,40}/)?.[0] ?? "";
  const version = model.text(ModelField.producerVersion).match(/^[\w.+-]{1,20}$/)?.[0];
  return name && version ? `${name} ${version}` : name;
}

function readPort(info: Message): Port {
  const tensor = info.child(2)?.child(1);
  const dims = tensor?.child(2)?.children(1, "dimensions of a tensor") ?? [];
  return {
    name: info.text(1),
    typeCode: tensor?.integer(1),
    dims: dims.map((dim) => dim.integer(1)).map((size) => (size && size > 0 ? size : undefined)),
  };
}
