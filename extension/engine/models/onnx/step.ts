// An operator at work: its operands, and what all operators of a graph share.
import { checkOnnxLimit } from "./limits.js";
import type { Operator } from "./operator.js";
import { type Cell, type Column, type Scalar, sizeOf, type Tensor } from "./values.js";

/** An operator's look-up of a column among categories. */
export interface Lookup {
  readonly column: Column;
  readonly keys: readonly Scalar[];
  /** What becomes of other values. Absent where they are an error. */
  readonly fate?: string;
}

/** What is learned while a graph is followed. */
export class Findings {
  readonly warnings = new Set<string>();
  /** The types of the operators that change columns. */
  readonly steps = new Set<string>();
  readonly lookups: Lookup[] = [];
  spent = 0;
  computed = 0;

  /** @param mlOpset The graph's version of ai.onnx.ml. */
  constructor(readonly mlOpset: number) {}
}

/** @returns A tensor for each output. Undefined stands for a predicted label. */
export type Rule = (step: Step) => Tensor | (Tensor | undefined)[];

export class Step {
  constructor(
    readonly operator: Operator,
    readonly operands: readonly (Tensor | undefined)[],
    readonly findings: Findings,
  ) {}

  operand(at: number): Tensor {
    const operand = this.operands[at];
    if (!operand) throw this.operator.fault(`lacks its input ${at}`);
    return operand;
  }

  allOperands(): Tensor[] {
    return [this.operand(0), ...this.operands.slice(1).map((_, at) => this.operand(at + 1))];
  }

  /** A list of numbers that is an input in later opsets, and an attribute in earlier ones. */
  setting(at: number, attribute = ""): number[] | undefined {
    const operand = this.operands[at];
    if (!operand && !this.operator.has(attribute)) return undefined;
    const cells = operand?.cells ?? this.operator.integers(attribute);
    this.spend(cells.length);
    return Array.from(cells, (cell: Cell) => {
      if (Number.isInteger(cell)) return cell as number;
      throw this.operator.refusal(`whose input ${at} is not a constant list of integers`);
    });
  }

  /** Counts a negative axis from the end. */
  axis(axis: number, rank: number): number {
    if (axis >= -rank && axis < rank) return axis < 0 ? axis + rank : axis;
    throw this.operator.fault(`names the axis ${axis} of a tensor that has ${rank}`);
  }

  /** Comes before the work, so that work past the limit is never done. */
  spend(values: number): void {
    this.findings.spent += values;
    checkOnnxLimit(this.operator.file, "intermediate values for each row", this.findings.spent);
  }

  make(type: Tensor["type"], dims: readonly number[], cellAt: (at: number) => Cell): Tensor {
    const length = sizeOf(dims);
    this.spend(length);
    return { type, dims, cells: Array.from({ length }, (_, at) => cellAt(at)) };
  }
}
