// A pipeline's steps are traced, not run: each column between two steps becomes a function of one
// cell of the raw table. Every step that is read works on one column at a time.
import type { InputError } from "../../../errors.js";
import { RejectedCell } from "../../derived.js";
import { unsupportedModel } from "../../faults.js";
import type { Pickled, Scalar } from "../../pickle/pickled.js";
import type { RawColumn } from "./raw-column.js";

/** A zero that a sparse matrix does not store, which XGBoost takes for a missing value. */
export const ABSENT = Symbol("absent");
/** A label that no encoder lists. */
export const UNSEEN = Symbol("unseen");

/** A category as the last step numbers it. Steps that only pass a label on need not know it. */
export class Coded {
  constructor(readonly code: number) {}
}

/** Booleans are 0 and 1, and null is Python's None. */
export type Cell = Exclude<Scalar, boolean> | typeof ABSENT | typeof UNSEEN | Coded;

export interface Lane {
  readonly raw: RawColumn;
  /** Whether cells that are not missing are still the table's own. */
  readonly isRaw: boolean;
  readonly of: (raw: Cell) => Cell;
  /** The path of the step that computed on the table's numbers, if nothing records in what type. */
  readonly untypedStep?: string;
  /** A step whose float32 results depend on the machine in their last digit. */
  readonly inexactStep?: string;
}

export interface Frame {
  readonly lanes: readonly Lane[];
  readonly isSparse?: boolean;
  /** Whether it held float32 in training, in which NumPy goes on computing. Undefined if unknown. */
  readonly isSingle?: boolean;
  /** An encoder wrote float16, in which nothing is replayed. */
  readonly isHalf?: boolean;
}

/** Reads one fitted transformer. */
export type Step = (step: Pickled, frame: Frame) => Frame;

export function cellOf(value: Scalar): Cell {
  return typeof value === "boolean" ? Number(value) : value;
}

export function numberOf(cell: Cell): number {
  if (typeof cell === "number") return cell;
  if (cell === ABSENT) return 0;
  return typeof cell === "bigint" ? Number(cell) : Number.NaN;
}

/** The lane after arithmetic. A sparse matrix keeps its gaps. */
export function computed(lane: Lane, compute: (x: number) => number): Lane {
  if (lane.isRaw) lane.raw.useAsNumber();
  return {
    ...lane,
    isRaw: false,
    of(given) {
      const cell = lane.of(given);
      return cell === ABSENT ? cell : compute(numberOf(cell));
    },
  };
}

export function withZerosAs(lane: Lane, zero: 0 | typeof ABSENT): Lane {
  const of = (given: Cell): Cell => {
    const cell = lane.of(given);
    return cell === 0 || cell === ABSENT ? zero : cell;
  };
  return { ...lane, of };
}

/** Sets frames side by side. In a sparse result, the zeros of the dense ones are not stored. */
export function stacked(frames: readonly Frame[], isSparse: boolean): Frame {
  const lanes = frames.flatMap((frame) =>
    Boolean(frame.isSparse) === isSparse
      ? frame.lanes
      : frame.lanes.map((lane) => withZerosAs(lane, isSparse ? ABSENT : 0)),
  );
  const types = new Set(frames.map(({ isSingle }) => isSingle));
  const isHalf = frames.length > 0 && frames.every((one) => one.isHalf);
  return { lanes, isSparse, isHalf, isSingle: types.size === 1 ? frames[0].isSingle : undefined };
}

export const RUN_IN_PYTHON =
  "Explain it from a notebook, where shaplens.explain(pipeline, X) runs the steps in Python.";

/** For a lane to throw. The column that runs the lane knows the row. */
export function rejection(problem: string): RejectedCell {
  return new RejectedCell(-1, problem);
}

export function refuseStep(step: Pickled, detail = ""): InputError {
  const name = step.isFrom("sklearn") ? step.className : `${step.module}.${step.className}`;
  return unsupportedModel(
    step.file,
    `a pipeline with the step ${name}${detail && ` ${detail}`}`,
    RUN_IN_PYTHON,
  );
}
