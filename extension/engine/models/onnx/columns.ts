// Arithmetic on the cells that come before a predictor, in the graph's own precision.
import { checkOnnxLimit } from "./limits.js";
import type { Step } from "./step.js";
import {
  type Cell,
  type Column,
  type ElementType,
  isColumn,
  isScalar,
  type Scalar,
} from "./values.js";

/** What x86 processors make of NaN, and of other numbers that an integer cannot hold. */
function truncating(bits: number): (x: number) => number {
  const end = 2 ** (bits - 1);
  return (x) => (Math.abs(x) < end ? Math.trunc(x) + 0 : -end);
}

/** Rounding a double's sum, product, quotient or root gives exactly that of float32 arithmetic. */
export const ROUNDINGS: Readonly<Record<ElementType, (x: number) => number>> = {
  float: Math.fround,
  double: (x) => x,
  int64: truncating(64),
  int32: truncating(32),
  bool: (x) => (x === 0 ? 0 : 1),
  string: (x) => x,
};

/**
 * Applies a function to at most three operands, which are constants or columns of one feature.
 * @param stage Default: categories stay encoded, and anything else is computed.
 */
export function combine<T extends Scalar = number>(
  step: Step,
  operands: readonly Cell[],
  apply: (...values: T[]) => Scalar,
  stage?: Column["stage"],
): Column | Scalar {
  const { operator, findings } = step;
  if (operands.every(isScalar)) return apply(...(operands as T[]));
  if (!operands.every((cell) => isScalar(cell) || isColumn(cell))) {
    throw operator.refusal("applied to the model's scores");
  }
  const columns = operands.filter(isColumn);
  const { feature } = columns[0];
  if (columns.some((column) => column.feature !== feature)) {
    throw operator.refusal("that mixes several columns");
  }
  const depth = 1 + Math.max(...columns.map((column) => column.depth));
  const cost = columns.reduce((sum, column) => sum + column.cost, 1);
  checkOnnxLimit(operator.file, "computed values for each row", ++findings.computed);
  checkOnnxLimit(operator.file, "operators in a row on one column", depth);
  checkOnnxLimit(operator.file, "operations for one column", cost);
  if (operator.type !== "Cast") findings.steps.add(operator.type);

  const [first, second, third] = operands;
  const at = (cell: Scalar) =>
    apply(resultOf(first, cell) as T, resultOf(second, cell) as T, resultOf(third, cell) as T);
  const isEncoded = columns.every((column) => column.stage === "encoded");
  return { feature, at, stage: stage ?? (isEncoded ? "encoded" : "computed"), depth, cost };
}

export function resultOf(operand: Column | Scalar, cell: Scalar): Scalar {
  if (isScalar(operand)) return operand;
  return operand.at ? operand.at(cell) : cell;
}

/** For functions that leave a category what it is. */
export function stageOf(cell: Cell): Column["stage"] | undefined {
  return isColumn(cell) ? cell.stage : undefined;
}
