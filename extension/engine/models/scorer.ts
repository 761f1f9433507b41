// Models that are not trees. A scorer reads the columns that a forest would, and adds to the intercept.
import type { WorkOptions } from "../work.js";
import { ForestBuilder } from "./builder.js";
import type { Forest } from "./forest.js";
import type { RuleSet } from "./rules/rule-set.js";

/** How far apart two cells are. */
export const GAPS = ["squared", "absolute", "unequal"] as const;

/** Each stored row adds its weight times exp(-sum over columns of scale * gap). */
export interface ProductKernel {
  /** [column] */
  readonly scales: Float64Array;
  /** [column]: positions in `GAPS`. */
  readonly gaps: Uint8Array;
  /** [output][stored row] */
  readonly weights: Float64Array;
}

export interface KernelMachine {
  readonly kind: "kernels";
  /** [column][stored row] */
  readonly stored: Float64Array;
  readonly storedCount: number;
  /** They are added up. */
  readonly kernels: readonly ProductKernel[];
}

/** From [row][column] to [row][output]. */
export type Predict = (rows: Float64Array, work: WorkOptions) => Promise<Float64Array>;

export interface BlackBox {
  readonly kind: "function";
  readonly predict: Predict;
  /** In a process "beside" this one, the next batch can be made meanwhile. A "distant" one is slow to reach. */
  readonly place?: "beside" | "distant";
}

/** A yes-or-no test of one feature. It reads a cell as a tree's split does, and holds where that goes left. */
export interface Bit {
  readonly feature: number;
  /** `SplitFlag`s. */
  readonly flags: number;
  readonly threshold: number;
  readonly categories: readonly number[];
}

/** How well a spectrum copies its model. */
export interface SpectrumFit {
  readonly from: "trees" | "calls";
  readonly terms: number;
  /** On mixed rows that were held out of the fit. */
  readonly r2: number;
  /** From calls, against sampled values of a few rows: the gaps' root mean square over the values'. */
  readonly valueError?: number;
  /** The rows that the model scored, for the fit and for that check. */
  readonly calls?: number;
}

/** A sum of terms, each worth its coefficient, or the negative where an odd number of its bits hold. */
export interface Spectrum {
  readonly kind: "spectrum";
  readonly bits: readonly Bit[];
  /** Term t has the `members` from `start[t]` up to `start[t + 1]`. */
  readonly start: Int32Array;
  readonly members: Int32Array;
  /** [term][output] */
  readonly coefficients: Float64Array;
  /** [feature][row]: the background that it was made for. */
  readonly background: Float64Array;
  readonly fit: SpectrumFit;
  /** The features whose missing cells it was never shown, or which its model rejects. */
  readonly complete: readonly number[];
}

export type Scorer = KernelMachine | BlackBox | Spectrum | RuleSet;

export function noTrees(file: string, featureCount: number, outputCount: number): Forest {
  return new ForestBuilder(file, { featureCount, outputCount, nodeCapacity: 0 }).finish();
}
