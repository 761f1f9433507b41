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
  /** Seeds anything random. Exact methods draw nothing. */
  seed?: number;
}

export interface ExplainOptions extends QuestionOptions {
  method?: "auto" | "quadrature";
  index?: "shapley";
}

export interface InteractionsOptions extends QuestionOptions {
  method?: "auto" | "quadrature";
  index?: "shapley";
  /** How many features a term holds. Default: 2. */
  order?: number;
  /** Keeps only this many terms, the strongest over the rows. */
  top?: number;
}

export interface ImportanceOptions extends QuestionOptions {
  method?: "auto" | "mean-abs";
  index?: "shapley";
  /** The band's level. Default: 0.95. */
  level?: number;
}
