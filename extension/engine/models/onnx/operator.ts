// One node of a graph, with its attributes.
import type { InputError } from "../../errors.js";
import { quote } from "../../tables/messages.js";
import { damagedModel, unsupportedModel } from "../faults.js";
import { readConstant } from "./constants.js";
import type { Message } from "./protobuf.js";
import type { Scalar, Tensor } from "./values.js";

const NodeField = { inputs: 1, outputs: 2, name: 3, type: 4, attributes: 5, domain: 7 };
const AttributeField = {
  name: 1,
  float: 2,
  integer: 3,
  text: 4,
  tensor: 5,
  floats: 7,
  integers: 8,
  texts: 9,
};
const STANDARD_DOMAINS = ["", "ai.onnx", "ai.onnx.ml"];
const NONE = new Float64Array(0);

export const USE_A_NOTEBOOK =
  "If it came from a tree or linear model, explain that from a notebook, or convert the final " +
  "estimator alone and give the table as it sees it.";

export class Operator {
  readonly file: string;
  /** Such as "Scaler". Outside the standard domains, the domain comes first. */
  readonly type: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  private attributes?: ReadonlyMap<string, Message>;

  constructor(private readonly message: Message) {
    const domain = message.text(NodeField.domain);
    const type = message.text(NodeField.type);
    this.file = message.source.file;
    this.type = STANDARD_DOMAINS.includes(domain) ? type : `${domain}.${type}`;
    this.inputs = message.texts(NodeField.inputs);
    this.outputs = message.texts(NodeField.outputs);
  }

  has(name: string): boolean {
    return this.attribute(name) !== undefined;
  }

  // A writer may leave out the value of an attribute that is zero.
  integer(name: string, fallback: number): number {
    const attribute = this.attribute(name);
    return attribute ? (attribute.integer(AttributeField.integer) ?? 0) : fallback;
  }

  float(name: string, fallback: number): number {
    const attribute = this.attribute(name);
    return attribute ? (attribute.reals(AttributeField.float, 4)[0] ?? 0) : fallback;
  }

  text(name: string, fallback: string): string {
    return this.attribute(name)?.text(AttributeField.text) ?? fallback;
  }

  integers(name: string): Float64Array {
    return this.attribute(name)?.integers(AttributeField.integers) ?? NONE;
  }

  floats(name: string): Float64Array {
    return this.attribute(name)?.reals(AttributeField.floats, 4) ?? NONE;
  }

  texts(name: string): string[] {
    return this.attribute(name)?.texts(AttributeField.texts) ?? [];
  }

  choices(name: string, words: readonly string[]): Int8Array {
    return this.attribute(name)?.choices(AttributeField.texts, words) ?? new Int8Array(0);
  }

  tensor(name: string): Tensor<Scalar> | undefined {
    const tensor = this.attribute(name)?.child(AttributeField.tensor);
    return tensor && readConstant(tensor, name);
  }

  /** The numbers of a tensor. */
  numbers(name: string): Float64Array {
    const cells = this.tensor(name)?.cells ?? NONE;
    if (cells instanceof Float64Array) return cells;
    throw this.fault(`has text in ${name}`);
  }

  /** A list of floats, or the tensor that takes its place to hold doubles. */
  precise(name: string): Float64Array {
    const numbers = this.numbers(`${name}_as_tensor`);
    return numbers.length > 0 ? numbers : this.floats(name);
  }

  fault(problem: string): InputError {
    return damagedModel(this.file, `${this.describe()} ${problem}`);
  }

  /** @param how Such as "that mixes columns". */
  refusal(how = "", remedy = USE_A_NOTEBOOK): InputError {
    const what = `an ONNX model with ${this.describe()}${how && ` ${how}`}`;
    return unsupportedModel(this.file, what, remedy);
  }

  private describe(): string {
    const name = this.message.text(NodeField.name);
    const type = /^[\w.]{1,80}$/.test(this.type) ? this.type : quote(this.type);
    return `the operator ${type}${name && name !== type ? ` (${quote(name)})` : ""}`;
  }

  private attribute(name: string): Message | undefined {
    this.attributes ??= new Map(
      this.message
        .children(NodeField.attributes)
        .map((attribute) => [attribute.text(AttributeField.name), attribute]),
    );
    return this.attributes.get(name);
  }
}
