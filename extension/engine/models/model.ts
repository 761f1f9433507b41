import type { Forest } from "./forest.js";
import type { Link } from "./link.js";

export interface Feature {
  readonly name: string;
  readonly kind: "numeric" | "categorical";
  /** The labels that the model stored, position being the code. Without them, cells hold codes. */
  readonly labels?: readonly string[];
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
}

/** The margin of output k is `intercept[k]` plus the trees of that output. */
export interface Model {
  readonly origin: ModelOrigin;
  readonly features: readonly Feature[];
  /** False when the file had no names and those in `features` are made up. */
  readonly hasFeatureNames: boolean;
  readonly outputs: readonly string[];
  /** The margin's unit, on which contributions add up, such as "log-odds". */
  readonly scale: string;
  /** The prediction's unit, after the link, such as "probability". */
  readonly predictionScale: string;
  readonly link: Link;
  readonly intercept: readonly number[];
  readonly forest: Forest;
  /** What a user must know to read results, such as which rounds count. Shown with each result. */
  readonly warnings: readonly string[];
}
