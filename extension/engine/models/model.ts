import type { DerivedColumn } from "./derived.js";
import type { Forest } from "./forest.js";
import type { Link } from "./link.js";
import type { Scorer } from "./scorer.js";

/** How cells are compared with labels: as numbers, "1.0" is the label 1; as text it is not "1". */
export type LabelType = "text" | "number" | "boolean";

export interface LabelList {
  readonly labels: readonly string[];
  readonly labelType: LabelType;
}

/** For a feature whose library takes labels beyond those that the model lists. */
export interface OtherLabels {
  /**
   * A whole number from 0 to 2^32 - 2, for a cell as the table spells it.
   * @param isLiteral No other spelling may be tried.
   */
  codeOf(label: string, isLiteral?: boolean): number;
  /** For a model that stores hashes and no labels. Undefined where it cannot tell. Default: false. */
  wasSeen?(code: number): boolean | undefined;
  /** Warnings about how a column's distinct cells are read, an empty cell being "". */
  review?(cells: readonly string[]): string[];
  /** Ends the warning that counts unseen labels, such as "encoded as zeros, as OneHotEncoder does". */
  readonly fate: string;
}

export interface Feature {
  readonly name: string;
  readonly kind: "numeric" | "categorical";
  /** The labels that the model stored, position being the code. Without them, cells hold codes. */
  readonly labels?: readonly string[];
  /** Default: text. */
  readonly labelType?: LabelType;
  /**
   * Set instead of `labels` when the file leaves open which list is this feature's, `null` standing
   * for none. The table's cells must then settle it.
   */
  readonly possibleLabels?: readonly (LabelList | null)[];
  /** Set instead of `labels` when those in the file cannot be trusted: why, and the remedy. */
  readonly labelsLost?: string;
  /** Takes the place of `Model.unseenLabels` for this feature. */
  readonly otherLabels?: OtherLabels;
  /** Likewise: the step of a pipeline that rejects a label beyond `labels`. */
  readonly rejectedBy?: string;
}

/** Whether its cells are codes, whose order means nothing. */
export function isCategory({ kind, labels, possibleLabels, otherLabels }: Feature): boolean {
  return kind === "categorical" || Boolean(labels ?? possibleLabels ?? otherLabels);
}

/** What a model's file says of it. For display only: no method may depend on it. */
export interface ModelOrigin {
  /** The file's name as the user gave it. */
  readonly file: string;
  /** Such as "XGBoost". */
  readonly library: string;
  readonly version?: string;
  /** Such as "UBJSON". */
  readonly encoding: string;
  readonly objective: string;
  /** Such as "gradient boosting", "DART" or "random forest". */
  readonly algorithm: string;
  /** Where only the first of the file's boosting rounds are explained. */
  readonly rounds?: { readonly used: number; readonly stored: number };
  /** The steps before the model proper, such as "StandardScaler". */
  readonly steps?: readonly string[];
}

/** The margin of output k is `intercept[k]` plus the trees of that output, or plus the scorer's. */
export interface Model {
  readonly origin: ModelOrigin;
  readonly features: readonly Feature[];
  /** False when the file had no names and those in `features` are made up. */
  readonly hasFeatureNames: boolean;
  /** True when an underscore in a feature's name may have been a space in the training table. */
  readonly namesLostSpaces?: boolean;
  /** True when it may have been any punctuation, or put before a leading digit, as by skl2onnx. */
  readonly namesAreIdentifiers?: boolean;
  /** What the training library does with a label that it never saw. Default: rejected. */
  readonly unseenLabels?: "missing" | "rejected";
  /** What the training library makes of an entry that a sparse row leaves out. Default: zero. */
  readonly absentEntries?: "missing";
  /** Whether the training library reads codes in an array, and in a category that it has no labels for. */
  readonly takesCodes?: boolean;
  readonly outputs: readonly string[];
  /** The margin's unit, on which contributions add up, such as "log-odds". */
  readonly scale: string;
  /** The prediction's unit, after the link, such as "probability". */
  readonly predictionScale: string;
  readonly link: Link;
  readonly intercept: readonly number[];
  readonly forest: Forest;
  /** For a model that is not made of trees. Its forest is then empty. */
  readonly scorer?: Scorer;
  /** For boosting: how many of an output's trees in a row were fitted to one residual. */
  readonly treesPerRound?: number;
  /** Where the forest does not read the features as they are: one for each column that it reads. */
  readonly derived?: readonly DerivedColumn[];
  /**
   * What the file lacks to say which values are usual: a tree's covers, or the means of a linear
   * model's columns. Without a background they come from the explained table.
   */
  readonly lacks?: "covers" | "means";
  /** What a user must know to read results, such as which rounds count. Shown with each result. */
  readonly warnings: readonly string[];
}

/** What a model's objective says about its outputs. */
export type OutputMeaning = Pick<Model, "outputs" | "scale" | "predictionScale" | "link">;
