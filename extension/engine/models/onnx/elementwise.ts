// Operators that work cell by cell, on either side of a predictor.
import { combine, ROUNDINGS, stageOf } from "./columns.js";
import { unknownType } from "./constants.js";
import { checkForestDivisor } from "./misconverted.js";
import {
  added,
  affine,
  isPositive,
  linkedAlone,
  normalized,
  reciprocal,
  weightOfCell,
} from "./scores.js";
import type { Rule, Step } from "./step.js";
import {
  type Cell,
  ELEMENT_TYPES,
  type ElementType,
  isReal,
  isScore,
  isTotal,
  type LoneLink,
  type Scalar,
  type Score,
  type Tensor,
} from "./values.js";

export const NOT_A_LINK = "that changes the scores in a way that is not one link after a sum";

/** Pairs up the tensors' cells by NumPy's rule. Undefined from `cellOf` is a refusal. */
export function broadcast(
  step: Step,
  tensors: readonly Tensor[],
  type: ElementType,
  cellOf: (cells: Cell[]) => Cell | undefined,
): Tensor {
  const rank = tensors.reduce((most, { dims }) => Math.max(most, dims.length), 0);
  const shapes = tensors.map(({ dims }) => [...Array<number>(rank - dims.length).fill(1), ...dims]);
  const dims = shapes[0].map((_, axis) => shapes.find((shape) => shape[axis] !== 1)?.[axis] ?? 1);
  if (shapes.some((shape) => shape.some((dim, axis) => dim !== 1 && dim !== dims[axis]))) {
    throw step.operator.fault("has inputs whose shapes do not match");
  }
  return step.make(type, dims, (at) => {
    const cells = shapes.map((shape, operand) => {
      let position = 0;
      for (let axis = rank - 1, rest = at, stride = 1; axis >= 0; stride *= shape[axis--]) {
        if (shape[axis] > 1) position += (rest % dims[axis]) * stride;
        rest = Math.floor(rest / dims[axis]);
      }
      return tensors[operand].cells[position];
    });
    step.spend(cells.reduce<number>((sum, cell) => sum + 1 + weightOfCell(cell), -1));
    const cell = cellOf(cells);
    if (cell === undefined) throw step.operator.refusal(NOT_A_LINK);
    return cell;
  });
}

export function numeric(step: Step, tensors: readonly Tensor[]): ElementType {
  const { type } = tensors[0];
  // Converters disagree on the precision of scores, and it makes no difference to them here.
  const areScores = tensors.some(({ cells }) => cells.length > 0 && follows(cells[0]));
  const fits = (other: Tensor) => (areScores ? isReal(other.type) : other.type === type);
  if (type !== "string" && tensors.every(fits)) return type;
  throw step.operator.fault("needs numbers of one type");
}

const follows = (cell: Cell) => isScore(cell) || isTotal(cell);

type OnScores = (a: Cell, b: Cell) => Cell | undefined;

const withConstant = (
  score: Cell,
  constant: Cell,
  rule: (constant: number) => [factor: number, shift: number],
) =>
  isScore(score) && typeof constant === "number" ? affine(score, ...rule(constant)) : undefined;

const plus: OnScores = (a, b) => {
  if (b === 0) return a;
  return withConstant(a, b, (c) => [1, c]) ?? withConstant(b, a, (c) => [1, c]) ?? added([a, b]);
};

const minus: OnScores = (a, b) => {
  if (!isScore(b)) return withConstant(a, b, (c) => [1, -c]);
  const negated = affine(b, -1, 0);
  return withConstant(b, a, (c) => [-1, c]) ?? (negated && added([a, negated]));
};

const times: OnScores = (a, b) =>
  withConstant(a, b, (c) => [c, 0]) ?? withConstant(b, a, (c) => [c, 0]);

/** The shares of one total must be of one group, so they are made once. */
const shares = new WeakMap<object, readonly Score[] | undefined>();

const over: OnScores = (a, b) => {
  if (!isTotal(b)) return withConstant(a, b, (c) => [1 / c, 0]);
  if (!shares.has(b)) shares.set(b, normalized(b.of));
  return shares.get(b)?.[b.of.indexOf(a as Score)];
};

function arithmetic(apply: (a: number, b: number) => number, onScores?: OnScores): Rule {
  return (step) => {
    const type = numeric(step, step.allOperands());
    const round = ROUNDINGS[type];
    const rounded = (a: number, b: number) => round(apply(a, b));
    return step.allOperands().reduce((left, right) => {
      return broadcast(step, [left, right], type, ([a, b]) =>
        follows(a) || follows(b) ? onScores?.(a, b) : combine(step, [a, b], rounded),
      );
    });
  };
}

/** Adds scores all at once, since an ensemble may come in thousands of parts. */
function sum(step: Step): ReturnType<Rule> {
  const tensors = step.allOperands();
  const areScores = tensors.every(({ cells }) => cells.length > 0 && isScore(cells[0]));
  if (areScores && tensors.length > 1) return broadcast(step, tensors, tensors[0].type, added);
  return arithmetic((a, b) => a + b, plus)(step);
}

function unary(apply: (x: number) => number, onScore?: (score: Score) => Score | undefined): Rule {
  return (step) => {
    const type = numeric(step, [step.operand(0)]);
    const rounded = (x: number) => ROUNDINGS[type](apply(x));
    return broadcast(step, [step.operand(0)], type, ([cell]) =>
      isScore(cell) ? onScore?.(cell) : combine(step, [cell], rounded),
    );
  };
}

/** Not on columns: a last bit that differed from onnxruntime's could cross a threshold. */
function link(kind: LoneLink): Rule {
  return (step) =>
    broadcast(step, [step.operand(0)], step.operand(0).type, ([cell]) => {
      if (!follows(cell)) throw step.operator.refusal("applied to a column");
      return linkedAlone(cell, kind);
    });
}

function condition(holds: (a: number, b: number) => boolean): Rule {
  const apply = (a: number, b: number) => Number(holds(a, b));
  return (step) => {
    const operands = step.allOperands().slice(0, 2);
    // A text cell is known only by the categories that encoders list.
    if (operands.some(({ type }) => type === "string")) throw step.operator.refusal("on text");
    return broadcast(step, operands, "bool", (cells) => combine(step, cells, apply));
  };
}

export function cast(step: Step, tensor: Tensor, type: ElementType): Tensor {
  if (tensor.type === type) return tensor;
  if (tensor.type === "string" || type === "string") {
    throw step.operator.refusal("between text and numbers");
  }
  return broadcast(step, [tensor], type, ([cell]) => {
    // skl2onnx guards against a total of zero, which only an underflow gives.
    if (type === "bool" && isTotal(cell) && cell.of.every(isPositive)) return 1;
    if (follows(cell)) return isReal(type) ? cell : undefined;
    return combine(step, [cell], ROUNDINGS[type], stageOf(cell));
  });
}

function clip(step: Step): Tensor {
  const type = numeric(step, [step.operand(0)]);
  const bounds = ["min", "max"].map((name, at): Tensor => {
    const open = (at === 0 ? -1 : 1) * Number.POSITIVE_INFINITY;
    return step.operands[at + 1] ?? { type, dims: [], cells: [step.operator.float(name, open)] };
  });
  const apply = (x: number, low: number, high: number) => Math.min(Math.max(x, low), high);
  return broadcast(step, [step.operand(0), ...bounds], type, (cells) =>
    combine(step, cells, apply),
  );
}

function where(step: Step): Tensor {
  const operands = [0, 1, 2].map((at) => step.operand(at));
  const { type } = operands[1];
  if (type !== operands[2].type) throw step.operator.fault("chooses between different types");
  return broadcast(step, operands, type, (cells) =>
    combine<Scalar>(step, cells, (holds, a, b) => (holds ? a : b)),
  );
}

export const ELEMENTWISE: Readonly<Record<string, Rule>> = {
  Add: arithmetic((a, b) => a + b, plus),
  Sub: arithmetic((a, b) => a - b, minus),
  Mul: arithmetic((a, b) => a * b, times),
  Div(step) {
    checkForestDivisor(step);
    return arithmetic((a, b) => a / b, over)(step);
  },
  Sum: sum,
  Neg: unary(
    (x) => -x,
    (score) => affine(score, -1, 0),
  ),
  Abs: unary(Math.abs, (score) => (isPositive(score) ? score : undefined)),
  Reciprocal: unary((x) => 1 / x, reciprocal),
  Sqrt: unary(Math.sqrt),
  Sigmoid: link("logistic"),
  Exp: link("exp"),
  Equal: condition((a, b) => a === b),
  Less: condition((a, b) => a < b),
  Greater: condition((a, b) => a > b),
  IsNaN: condition((a) => Number.isNaN(a)),
  Not: condition((a) => !a),
  Cast(step) {
    const code = step.operator.integer("to", 0);
    const type = ELEMENT_TYPES[code];
    if (!type) throw unknownType(step.operator.file, step.operator.outputs[0], code);
    return cast(step, step.operand(0), type);
  },
  Clip: clip,
  Where: where,
};
