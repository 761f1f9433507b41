// The operators of ai.onnx.ml that scale, impute and encode columns.
import { quote } from "../../tables/messages.js";
import { combine, ROUNDINGS, stageOf } from "./columns.js";
import { checkedDims } from "./constants.js";
import { broadcast, cast, numeric } from "./elementwise.js";
import { concat } from "./layout.js";
import type { Operator } from "./operator.js";
import type { Rule, Step } from "./step.js";
import { type ElementType, isColumn, type Scalar, type Tensor, Unacceptable } from "./values.js";

type List = Omit<Tensor<Scalar>, "dims">;

function scaler(step: Step): Tensor {
  const { operator } = step;
  const tensor = step.operand(0);
  const settings = ["offset", "scale"].map((name): Tensor => {
    const cells = operator.floats(name);
    if (cells.length !== 1 && cells.length !== tensor.dims.at(-1)) {
      throw operator.fault(
        `has ${cells.length} values in ${name} for ${tensor.dims.at(-1)} columns`,
      );
    }
    return { type: "float", dims: [cells.length], cells };
  });
  const round = ROUNDINGS[numeric(step, [tensor]) === "double" ? "double" : "float"];
  const apply = (x: number, offset: number, scale: number) =>
    Math.fround(round(round(x) - offset) * scale);
  return broadcast(step, [tensor, ...settings], "float", (cells) => combine(step, cells, apply));
}

function imputer(step: Step): Tensor {
  const { operator } = step;
  const { dims, cells } = step.operand(0);
  const type = numeric(step, [step.operand(0)]);
  const [fills, gap] = type.startsWith("int")
    ? [operator.integers("imputed_value_int64s"), operator.integer("replaced_value_int64", 0)]
    : [operator.floats("imputed_value_floats"), operator.float("replaced_value_float", 0)];
  if (fills.length === 0) throw operator.fault("has no value to impute");
  const apply = (x: number, fill: number) => (x === gap || Object.is(x, gap) ? fill : x);
  return step.make(type, dims, (at) => {
    const fill = fills[fills.length === dims.at(-1) ? at % fills.length : 0];
    return combine(step, [cells[at], fill], apply, stageOf(cells[at]));
  });
}

function binarizer(step: Step): Tensor {
  const threshold = step.operator.float("threshold", 0);
  const apply = (x: number) => {
    if (!Number.isNaN(x)) return Number(x > threshold);
    throw new Unacceptable(
      "Binarizer takes no missing values. Fill the cell, or leave the row out.",
    );
  };
  const tensor = step.operand(0);
  return broadcast(step, [tensor], numeric(step, [tensor]), (cells) => combine(step, cells, apply));
}

/** The first of the attributes that holds anything. A name's ending gives its type. */
function listIn(step: Step, ...names: string[]): List {
  const { operator } = step;
  for (const name of names) {
    let list: List | undefined;
    if (name.endsWith("tensor")) list = operator.tensor(name);
    else if (name.endsWith("strings")) list = { type: "string", cells: operator.texts(name) };
    else if (name.endsWith("floats")) list = { type: "float", cells: operator.floats(name) };
    else list = { type: "int64", cells: operator.integers(name) };
    if (!list?.cells.length) continue;
    step.spend(list.cells.length);
    if (list.type !== "int64" || Array.from(list.cells).every(Number.isSafeInteger)) return list;
    throw operator.refusal("whose categories are integers beyond 2^53", "Give them as strings.");
  }
  throw operator.fault(`has nothing in ${names.join(" or ")}`);
}

/** Each cell's position among the keys, or -1. */
function positions(step: Step, tensor: Tensor, list: List, fate: string | undefined): Tensor {
  const { operator, findings } = step;
  if ((tensor.type === "string") !== (list.type === "string")) {
    throw operator.fault(`looks up ${tensor.type} cells among ${list.type} categories`);
  }
  const keys = Array.from(list.cells);
  const places = new Map(keys.map((key, at) => [key, at]));
  if (places.size < keys.length) throw operator.refusal("that lists a category twice");
  const find = (value: Scalar) => {
    const place = places.get(value) ?? -1;
    if (place >= 0 || fate !== undefined) return place;
    throw new Unacceptable(
      `${operator.type} rejects a category that it never saw. Correct the cell, or leave the row out.`,
    );
  };
  return broadcast(step, [tensor], "int64", ([cell]) => {
    step.spend(keys.length);
    if (isColumn(cell) && cell.stage !== "encoded")
      findings.lookups.push({ column: cell, keys, fate });
    return combine(step, [cell], find, "encoded");
  });
}

function oneHotEncoder(step: Step): Tensor {
  const { operator } = step;
  const given = step.operand(0);
  const tensor = given.type === "string" ? given : cast(step, given, "int64");
  const list = listIn(step, "cats_strings", "cats_int64s");
  const isLenient = operator.integer("zeros", 1) !== 0;
  const fate = isLenient ? "encoded as zeros, as OneHotEncoder does" : undefined;
  const { cells } = positions(step, tensor, list, fate);
  const count = list.cells.length;
  const matches = (place: number, wanted: number) => Number(place === wanted);
  return step.make("float", checkedDims(operator.file, [...tensor.dims, count]), (at) =>
    combine(step, [cells[Math.floor(at / count)], at % count], matches),
  );
}

function fallbackOf(operator: Operator, type: ElementType): Scalar {
  const stored = operator.tensor("default_tensor")?.cells[0];
  if (stored !== undefined) return stored;
  if (type === "string") return operator.text("default_string", "_Unused");
  return type.startsWith("int")
    ? operator.integer("default_int64", -1)
    : operator.float("default_float", 0);
}

function mapped(step: Step, keys: List, { type, cells: values }: List): Tensor {
  const { operator } = step;
  if (keys.cells.length !== values.length) throw operator.fault("has unequal keys and values");
  const fallback = fallbackOf(operator, type);
  const shown =
    type === "string" ? quote(String(fallback)) : Number(Number(fallback).toPrecision(7));
  const places = positions(
    step,
    step.operand(0),
    keys,
    `encoded as ${shown}, as ${operator.type} does`,
  );
  // Before opset 4, a NaN equals no key.
  const blind = step.findings.mlOpset < 4 ? Array.from(keys.cells).findIndex(Number.isNaN) : -1;
  const apply = (place: number) => (place < 0 || place === blind ? fallback : values[place]);
  return broadcast(step, [places], type, (cells) => combine(step, cells, apply));
}

/** For the operators that map either way, by the type of their input. */
function mappedEitherWay(step: Step, words: List, numbers: List): Tensor {
  const fromWords = step.operand(0).type === "string";
  return fromWords ? mapped(step, words, numbers) : mapped(step, numbers, words);
}

function labelEncoder(step: Step): Tensor {
  if (step.operator.has("classes_strings")) {
    const words = listIn(step, "classes_strings");
    const cells = Array.from(words.cells, (_, at) => at);
    return mappedEitherWay(step, words, { type: "int64", cells });
  }
  const [keys, values] = ["keys", "values"].map((side) =>
    listIn(step, ...["strings", "int64s", "floats", "tensor"].map((kind) => `${side}_${kind}`)),
  );
  return mapped(step, keys, values);
}

function featureVectorizer(step: Step): Tensor {
  const widths = step.operator.integers("inputdimensions");
  const parts = step.allOperands().map((part, at) => {
    if (widths[at] !== part.cells.length) throw step.operator.refusal("that pads or cuts an input");
    return { ...cast(step, part, "float"), dims: [1, widths[at]] };
  });
  return concat(step, parts, 1);
}

export const PREPROCESSORS: Readonly<Record<string, Rule>> = {
  Scaler: scaler,
  Imputer: imputer,
  Binarizer: binarizer,
  OneHotEncoder: oneHotEncoder,
  LabelEncoder: labelEncoder,
  CategoryMapper: (step) =>
    mappedEitherWay(step, listIn(step, "cats_strings"), listIn(step, "cats_int64s")),
  FeatureVectorizer: featureVectorizer,
};
