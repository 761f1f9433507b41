// What CatBoost's two containers hold, in one form. Nothing here has been checked for consistency.
import { pastLimit } from "../../limits.js";
import { quote } from "../../tables/messages.js";
import { unsupportedModel } from "../faults.js";
import type { Fields } from "../fields.js";

export interface StoredFeature {
  readonly name: string;
  /** Counts within the features of its kind. Tests refer to this. */
  readonly index: number;
  /** Counts through all columns of the training table. */
  readonly position: number;
}

export interface FloatFeature extends StoredFeature {
  readonly borders: ArrayLike<number>;
  /** A missing value counts as above every border, not below. */
  readonly missingIsAbove: boolean;
}

/** The labels that a feature is compared with, as signed hashes. */
export interface OneHotFeature {
  readonly index: number;
  readonly hashes: ArrayLike<number>;
}

/** What a statistic's key is made of, in this order. */
export interface Combination {
  readonly categoricals: readonly number[];
  readonly floatTests: readonly { readonly index: number; readonly border: number }[];
  readonly oneHotTests: readonly { readonly index: number; readonly hash: number }[];
}

/** In the order of their numbers in a .cbm file. */
export const CTR_TYPES = [
  "Borders",
  "Buckets",
  "BinarizedTargetMeanValue",
  "FloatTargetMeanValue",
  "Counter",
  "FeatureFreq",
] as const;

export type CtrType = (typeof CTR_TYPES)[number];

/** What training counted for each key of a combination. */
export interface CtrTable {
  readonly type: CtrType;
  readonly combination: Combination;
  /** The low and then the high half of each entry's key. */
  readonly keys: Int32Array;
  /** [entry][width]: a count for each class of targets, a sum and a count, or one count. */
  readonly counts: ArrayLike<number>;
  readonly width: number;
  readonly counterDenominator: number;
}

/** A number that is computed from a table, and that trees compare with borders. */
export interface Ctr {
  readonly table: CtrTable;
  readonly targetClass: number;
  readonly priorNumerator: number;
  readonly priorDenominator: number;
  readonly shift: number;
  readonly scale: number;
  readonly borders: ArrayLike<number>;
}

/** Split d sets bit d of the leaf's number where its test is true. */
export interface SymmetricTree {
  readonly tests: ArrayLike<number>;
  /** [leaf][output] */
  readonly values: ArrayLike<number>;
  readonly weights?: ArrayLike<number>;
}

/** Arrays run over the nodes, parents before children. A leaf's children are -1. */
export interface BranchingTree {
  readonly tests: ArrayLike<number>;
  readonly ifFalse: ArrayLike<number>;
  readonly ifTrue: ArrayLike<number>;
  /** Where a leaf's outputs start in `values`. */
  readonly valueStart: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  /** Zero at a split. */
  readonly weights?: ArrayLike<number>;
}

export type StoredTree = SymmetricTree | BranchingTree;

/** Tests are numbered through the borders of `floats`, the hashes of `oneHots`, then `ctrs`. */
export interface StoredModel {
  readonly file: string;
  readonly encoding: string;
  readonly info: Fields;
  readonly outputCount: number;
  readonly floats: readonly FloatFeature[];
  readonly categoricals: readonly StoredFeature[];
  /** Text and embedding columns of the training table that no tree uses. */
  readonly idle: readonly StoredFeature[];
  readonly oneHots: readonly OneHotFeature[];
  readonly ctrs: readonly Ctr[];
  readonly trees: readonly StoredTree[];
  readonly scale: number;
  /** One for each output, or none for zeros. */
  readonly bias: readonly number[];
  readonly warnings: readonly string[];
}

export const CATBOOST_LIMITS = {
  /** CatBoost trains at most 16. */
  "levels in a symmetric tree": 24,
  /** CatBoost's default is 4 features, and the tests above them in a tree. */
  "parts in a combination of features": 256,
  /** A file keeps only those that its trees use. */
  "borders and one-hot values": 5_000_000,
  "dropped features": 1_000_000,
} as const;

export function checkCatboostLimit(
  file: string,
  what: keyof typeof CATBOOST_LIMITS,
  count: number,
): void {
  if (count > CATBOOST_LIMITS[what]) throw pastLimit(file, what, count, CATBOOST_LIMITS[what]);
}

/** The features in the order in which their tests are numbered. */
export type Tested = readonly (OneHotFeature | FloatFeature | Ctr)[];

export function checkTestCount(file: string, tested: Tested): void {
  const counts = tested.map((one) => ("hashes" in one ? one.hashes : one.borders).length);
  const count = counts.reduce((sum, length) => sum + length, 0);
  checkCatboostLimit(file, "borders and one-hot values", count);
}

export function ctrTypeOf(file: string, name: string): CtrType {
  const type = CTR_TYPES.find((known) => known === name);
  if (type) return type;
  throw unsupportedModel(
    file,
    `a CatBoost model with the CTR type ${quote(name)}`,
    "Train with the default simple_ctr and combinations_ctr.",
  );
}

export const isMean = (type: CtrType) =>
  type === "BinarizedTargetMeanValue" || type === "FloatTargetMeanValue";
export const isCounter = (type: CtrType) => type === "Counter" || type === "FeatureFreq";

/** The key of an empty bucket. JSON files list one too, beside counts that mean nothing. */
export const isVacant = (low: number, high: number) => low === -1 && high === -1;

export function withoutTables(file: string): Error {
  return unsupportedModel(
    file,
    "a CatBoost model without its CTR tables",
    'CatBoost cannot predict with it either. Train with final_ctr_computation_mode="Default".',
  );
}

/** In the order of their numbers in a .cbm file. */
export const NAN_TREATMENTS = ["AsIs", "AsFalse", "AsTrue"];

export const WITHOUT_TEXT =
  "Turn those columns into numbers before training, or use CatBoost's get_feature_importance.";
