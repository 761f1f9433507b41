// What flows through a graph. It is followed for a batch of one row, whose cells are not yet known.
import type { Ensemble } from "./ensemble.js";

export type ElementType = "float" | "double" | "int64" | "int32" | "bool" | "string";

/** By their numbers in `TensorProto.DataType`. */
export const ELEMENT_TYPES: Readonly<Record<number, ElementType | undefined>> = {
  1: "float",
  6: "int32",
  7: "int64",
  8: "string",
  9: "bool",
  11: "double",
};

export const isReal = (type: ElementType | undefined) => type === "float" || type === "double";

/** Booleans are 0 and 1. */
export type Scalar = number | string;

/** A function of one feature's cell. */
export interface Column {
  readonly feature: number;
  /** Absent for the cell itself. May throw an `Unacceptable`. */
  readonly at?: (cell: Scalar) => Scalar;
  /** What has become of the cell: at most cast or imputed, looked up as a category, or else. */
  readonly stage: "verbatim" | "encoded" | "computed";
  /** How deeply `at` nests, and how many functions it calls in all. */
  readonly depth: number;
  readonly cost: number;
}

/** A cell that onnxruntime would fail on. The message gives the cause and the remedy. */
export class Unacceptable extends Error {}

/** An operator whose outputs are sums over trees or over columns. */
export type Predictor = {
  readonly operator: string;
  readonly inputs: readonly Column[];
} & (
  | { readonly ensemble: Ensemble; readonly isSingle: boolean; readonly givesShares: boolean }
  | { readonly ensemble?: undefined; weightOf(input: number, target: number): number }
);

export interface Term {
  readonly predictor: Predictor;
  readonly target: number;
  readonly factor: number;
}

/** Something that Shapley values can add up to. */
export interface Margin {
  readonly terms: readonly Term[];
  readonly constant: number;
}

/** Converters spell a logistic out as the reciprocal of "one-plus-exp". */
export type LoneLink = "identity" | "logistic" | "exp" | "one-plus-exp" | "probit";
export type GroupLink = "softmax" | "softmax-zero" | "normalized-logistic";

/** A margin after a link. A link that mixes several margins holds them all as `group`. */
export interface Score {
  readonly margin: Margin;
  readonly link: LoneLink | GroupLink;
  readonly group?: readonly Margin[];
  /** The class that the score is for. */
  readonly label?: string;
}

/** The sum of some probabilities, which is of use only to divide them by. */
export interface Total {
  readonly of: readonly Score[];
}

export type Cell = Scalar | Column | Score | Total;

export const isScalar = (cell: Cell): cell is Scalar => typeof cell !== "object";
export const isColumn = (cell: Cell): cell is Column => !isScalar(cell) && "feature" in cell;
export const isScore = (cell: Cell): cell is Score => !isScalar(cell) && "margin" in cell;
export const isTotal = (cell: Cell): cell is Total => !isScalar(cell) && "of" in cell;

export interface Tensor<T extends Cell = Cell> {
  readonly type: ElementType;
  readonly dims: readonly number[];
  /** In row-major order. */
  readonly cells: ArrayLike<T> & Iterable<T>;
}

export const sizeOf = (dims: readonly number[]) => dims.reduce((size, dim) => size * dim, 1);
