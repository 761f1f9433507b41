// Follows a graph back from its outputs, so that operators which only make labels never matter.
import { quote } from "../../tables/messages.js";
import { damagedModel, unsupportedModel } from "../faults.js";
import { readConstant } from "./constants.js";
import { ELEMENTWISE } from "./elementwise.js";
import type { Graph } from "./graph.js";
import { LAYOUT } from "./layout.js";
import type { Operator } from "./operator.js";
import { PREDICTORS } from "./predictors.js";
import { PREPROCESSORS } from "./preprocessors.js";
import { REDUCTIONS } from "./reductions.js";
import { type Findings, Step } from "./step.js";
import type { Tensor } from "./values.js";

const RULES = new Map(
  Object.entries({ ...LAYOUT, ...ELEMENTWISE, ...REDUCTIONS, ...PREPROCESSORS, ...PREDICTORS }),
);
const NEURAL = /(elu|Conv|ConvTranspose|LSTM|GRU|RNN|Attention|(Batch|Layer)Normalization)$/i;

/** A graph without trees is a network if it has such an operator, or a layer after an activation. */
export function refuseNetwork({ file, operators, makers }: Graph): void {
  if (operators.some(({ type }) => type.startsWith("TreeEnsemble"))) return;
  const sign =
    operators.find(({ type }) => NEURAL.test(type)) ??
    operators
      .filter(({ type }) => type === "MatMul" || type === "Gemm")
      .map(({ inputs }) => makers.get(inputs[0]))
      .find((before) => before?.type === "Sigmoid" || before?.type === "Tanh");
  if (!sign) return;
  throw unsupportedModel(
    file,
    `a neural network in ONNX (it has the operator ${quote(sign.type)})`,
    "So far it explains only trees and linear models.",
  );
}

/** @param known The graph's inputs. Every tensor that is worked out is added. */
export function follow(
  graph: Graph,
  wanted: string,
  known: Map<string, Tensor>,
  findings: Findings,
): Tensor {
  const pending = [wanted];
  const opened = new Set<Operator>();
  while (pending.length > 0) {
    const name = pending[pending.length - 1];
    const constant = graph.constants.get(name);
    const operator = graph.makers.get(name);
    if (known.has(name)) pending.pop();
    else if (constant) known.set(name, readConstant(constant, name));
    else if (!operator) throw damagedModel(graph.file, `nothing gives the tensor ${quote(name)}`);
    else {
      const rule = RULES.get(operator.type);
      if (!rule) throw operator.refusal();
      const lacking = operator.inputs.filter((input) => input !== "" && !known.has(input));
      if (lacking.length > 0) {
        if (opened.has(operator)) throw operator.fault("depends on its own output");
        opened.add(operator);
        for (const input of lacking) pending.push(input);
        continue;
      }
      const operands = operator.inputs.map((input) => known.get(input));
      const results = [rule(new Step(operator, operands, findings))].flat();
      for (const [at, output] of operator.outputs.entries()) {
        if (results[at] && output !== "") known.set(output, results[at]);
      }
      if (!known.has(name)) throw operator.refusal("whose label is used in place of its scores");
    }
  }
  return known.get(wanted) as Tensor;
}
