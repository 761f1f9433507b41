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

export const VALUE_INDICES = ["shapley", "banzhaf"] as const;
export const INTERACTION_INDICES = [...VALUE_INDICES, "k-sii", "fsi"] as const;
export type IndexName = (typeof INTERACTION_INDICES)[number];

export const EXPLAIN_METHODS = ["auto", "quadrature", "linear", "table"] as const;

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
  /** The level of bands. Default: 0.95. */
  level?: number;
}

export interface ExplainOptions extends GameOptions {
  method?: (typeof EXPLAIN_METHODS)[number];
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
  method?: "auto" | "quadrature";
  /** How many features a term holds. Default: 2. */
  order?: number;
  /** Keeps only this many terms of each order, the strongest over the rows. */
  top?: number;
}

export interface ImportanceOptions extends GameOptions {
  method?: "auto" | "mean-abs";
  index?: (typeof VALUE_INDICES)[number];
}
