import type { Model } from "../models/model.js";
import type { Table } from "../tables/table.js";
import type { WorkOptions } from "../work.js";

export const PRECISIONS = ["double", "single"] as const;
export type Precision = (typeof PRECISIONS)[number];

export const INSTRUCTION_SETS = ["avx512", "avx2", "neon", "baseline"] as const;
export type InstructionSet = (typeof INSTRUCTION_SETS)[number];

/** Row numbers from 0: a list, or text such as "0:100" (end excluded), "3,17" or "0:5,40". */
export type RowSelection = string | readonly number[];

/** What every question about a model and a table takes. */
export interface QuestionOptions extends WorkOptions {
  /** Default: all rows. */
  rows?: RowSelection;
  /** The column that holds the outcome. It is never matched to a feature by position. */
  target?: string;
  /** Default: double. */
  precision?: Precision;
  /** Default: every core. Results do not depend on it. */
  threads?: number;
  /** Default: `SHAPLENS_ISA` if set, else the best that the processor runs. */
  isa?: InstructionSet;
  /** Seeds anything random, such as how a background is dealt for its band. Default: 0. */
  seed?: number;
}

export const VALUE_INDICES = ["shapley", "banzhaf", "beta"] as const;
export const INTERACTION_INDICES = ["shapley", "banzhaf", "k-sii", "fsi"] as const;
export const INDICES = [...INTERACTION_INDICES, "beta"] as const;
export type IndexName = (typeof INDICES)[number];

export const TREE_METHODS = ["quadrature", "linear", "table"] as const;
/** These estimate, and give their values a band. */
export const SAMPLING_METHODS = [
  ...(["kernel", "permutation", "unbiased-kernel", "gels", "arm"] as const),
  ...(["stable-shap", "lime"] as const),
] as const;
export type SamplingMethod = (typeof SAMPLING_METHODS)[number];
export const EXPLAIN_METHODS = [
  ...(["auto", ...TREE_METHODS, "pkex", "enumeration", "star", "fourier"] as const),
  ...SAMPLING_METHODS,
] as const;
export type ExplainMethod = (typeof EXPLAIN_METHODS)[number];
export const INTERACTION_METHODS = ["auto", "quadrature", "pkex", "enumeration"] as const;

export const REMOVALS = ["marginal", "baseline", "conditional"] as const;

/** Which game is played, by whom, and how it is summed up. */
export interface GameOptions extends QuestionOptions {
  /** Unknown features take their values from these rows, all of them: the interventional game. */
  background?: Table;
  /** Only these rows of the background. */
  backgroundRows?: RowSelection;
  /** Features that count as one player, by the player's name. A final `*` matches any ending. */
  groups?: Readonly<Record<string, readonly string[]>>;
  /** Default: shapley. */
  index?: IndexName;
  /** For the Banzhaf index: the chance that each other feature is known. Default: 0.5. */
  weight?: number;
  /** For the Beta index. A larger first number favours small coalitions. Default: 4 and 1. */
  beta?: readonly number[];
  /**
   * Unknown features come from each background row, from one typical row, or from a Gaussian given
   * the known ones. Without a `background`, the rows are the table's own.
   */
  removal?: (typeof REMOVALS)[number];
  /** For a method that calls the model: the most rows that it may score for each explained row. */
  calls?: number;
  /**
   * Sampling stops once every standard error is this share of the values' range, and with 0 it uses
   * all `calls`. Default: 0.01, and 0.02 for losses.
   */
  tolerance?: number;
  /** The level of bands. Default: 0.95. */
  level?: number;
}

export interface RefitOptions {
  /** The model trained again, such as on other folds or resampled rows. They give the band. */
  refits?: readonly Model[];
}

export interface RobustnessOptions {
  /** Asks how far the values can move when a row's numbers move by this distance. */
  radius?: number;
  /** The most that the model's output moves for each unit of distance. Default: it is sampled. */
  lipschitz?: number;
  /** Asks how far the values can move when this model takes the place of the other. */
  rival?: Model;
}

export interface ExplainOptions extends GameOptions, RefitOptions, RobustnessOptions {
  method?: ExplainMethod;
  /** Samples until so many of each row's leading features are verified, or shows them tied. */
  top?: number;
  /** No more features than this interact at a time, which makes the method "star" exact. */
  order?: number;
  /** With the method "fourier": the file in which to keep the spectrum, for `loadModel`. */
  saveSpectrum?: string;
  index?: (typeof VALUE_INDICES)[number];
  /** The megabytes that each thread may spend on the table method's tables. Default: 64. */
  tableMemory?: number;
}

/** For a table that is read in batches. */
export interface BatchOptions {
  /** The most rows that are computed at once. Results do not depend on it. Default: by the model. */
  batchRows?: number;
}

export interface InteractionsOptions extends GameOptions {
  method?: (typeof INTERACTION_METHODS)[number];
  /** How many features a term holds. Default: 2. */
  order?: number;
  /** Keeps only this many terms of each order, the strongest over the rows. */
  top?: number;
}

export const MODEL_IMPORTANCES = [
  "mean-abs",
  "r2",
  "sage",
  "sub-sage",
  "shapley-effects",
  "ensemble",
] as const;
/** These learn from the table, and need no model. */
export const DATA_IMPORTANCES = ["shaff", "sobol-mda", "spvim", "hsic"] as const;
export const IMPORTANCE_METHODS = [...MODEL_IMPORTANCES, ...DATA_IMPORTANCES] as const;
export type ImportanceMethod = (typeof IMPORTANCE_METHODS)[number];

export const MEASURES = ["r2", "deviance", "accuracy", "auc"] as const;
export type MeasureName = (typeof MEASURES)[number];
export const TASKS = ["regression", "classification"] as const;

/** One cross-fit for a caller's own learner. */
export interface RefitRequest {
  /** The positions of the table's columns to learn from, and its rows' numbers. */
  readonly columns: Int32Array;
  readonly rows: Int32Array;
  /** For each of `rows`: its fold from 0, and its number or its class from 0. */
  readonly folds: Int32Array;
  readonly outcome: Float64Array;
  /** 0 for a numeric outcome. */
  readonly classCount: number;
}

/**
 * Predicts each row with a fit to the other folds. Gives one number for each row, or with classes
 * their probabilities as [class][row].
 */
export type Learner = (request: RefitRequest, work: WorkOptions) => Promise<Float64Array>;

/** For the statistics that are sums over pairs of rows: MMD and HSIC. */
export interface PairOptions {
  /** The kernel is exp(-gamma × squared distance). Default: 1 over the median squared distance. */
  gamma?: number;
  /** Beyond about so many pairs of rows, only those within random blocks count. Default: 64 million. */
  rowPairs?: number;
}

/** docs/importance.md says which method takes which. */
export interface ImportanceOptions extends GameOptions, RefitOptions, PairOptions {
  /**
   * Only a random sample of so many of the rows. "auto" takes as many as the method gets through in
   * about a quarter of a minute, judged by the model and not by the clock.
   */
  sample?: number | "auto";
  /** The output that `target` belongs to, or the label that a binary model's output stands for. */
  class?: string;
  /** Also gives each row's loss, split over the features. */
  byRow?: boolean;
  /** How many orders, bootstrap samples or pairs of subsets to draw at most. */
  draws?: number;
  /** The columns to learn from. Default: the model's features, or else all but the target. */
  features?: readonly string[];
  /** Default: classification for text and for two values. */
  task?: (typeof TASKS)[number];
  /** Of the random forest, and the fewest rows in its leaves. */
  trees?: number;
  leafRows?: number;
  /** For cross-fitting. Default: 5. */
  folds?: number;
  /** Default: r2 for numbers and deviance for classes. */
  measure?: MeasureName;
  /** Takes the place of the built-in learner. */
  learner?: Learner;
  method?: "auto" | ImportanceMethod;
  index?: (typeof VALUE_INDICES)[number];
}

export const TAIL_METHODS = ["double", "single", "normal"] as const;
export const CORRECTIONS = ["holm", "bonferroni", "bh", "none"] as const;

export interface ConfirmOptions extends WorkOptions, Pick<ImportanceOptions, "rows" | "task"> {
  target?: string;
  /** The columns and the pairs of columns to test. Default: what screening finds, or every column. */
  features?: readonly string[];
  pairs?: readonly (readonly string[])[];
  /** Screens the table with this model, whose `top` features and pairs are tested. Default: 10. */
  model?: Model;
  top?: number;
  /** Columns that every test adjusts for. */
  covariates?: readonly string[];
  /** The label that counts as a case. Default: the last of two in sorted order. */
  class?: string;
  /** For two classes: the double or the single saddlepoint, or the normal tail. Default: double. */
  method?: "auto" | (typeof TAIL_METHODS)[number];
  /** Default: holm. "bh" is Benjamini and Hochberg's. */
  correction?: (typeof CORRECTIONS)[number];
  /** One less the error rate. Default: 0.95. */
  level?: number;
  /** For screening. */
  seed?: number;
  threads?: number;
}

export interface DriftOptions
  extends WorkOptions,
    PairOptions,
    Pick<GameOptions, "groups" | "threads" | "isa"> {
  /** The columns to compare. Default: those that both tables have, but for any that name the rows. */
  features?: readonly string[];
  /** A column to leave out, which only one of the tables need have. */
  target?: string;
  /** Of each table. Default: all. */
  rows?: RowSelection;
  /** For the test. Default: 199, or as many as `level` needs. */
  permutations?: number;
  /** Of the bands, and one less the test's error rate. Default: 0.95. */
  level?: number;
  /** Seeds the permutations and the blocks. Default: 0. */
  seed?: number;
}
