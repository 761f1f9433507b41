// Loads the native addon and declares what native/addon.cc exports.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type { Forest } from "../models/forest.js";
import type { InstructionSet, Precision } from "../questions/options.js";

declare const opaque: unique symbol;
export type ForestHandle = { readonly [opaque]: "forest" };
export type TermsHandle = { readonly [opaque]: "terms" };

/** Setting cell 0 cancels the call. The addon counts progress in cell 1, in millionths. */
export interface Controlled {
  control: Int32Array;
}

/** native/forest.h describes the regressors. */
export interface KernelForest extends Omit<Forest, "linear"> {
  readonly regressorStart?: Int32Array;
  readonly regressorFeature?: Int32Array;
  readonly regressorWeight?: Float64Array;
}

export type KernelName =
  "margin" | "quadrature" | "single-rows" | "linear" | "table" | "interventional";

export interface PreparedForest {
  readonly handle: ForestHandle;
  /** Per output: the trees' means by cover, and their largest leaves' magnitudes, added up. */
  readonly mean: Float64Array;
  readonly magnitude: Float64Array;
  /** Each count of distinct players that is some tree's most on one path, ascending. */
  readonly pathPlayers: Int32Array;
  /** [output][player]: numbers the players that each output's trees split on, and is -1 for the rest. */
  readonly series: Int32Array;
  readonly seriesCount: number;
  /** Per tree: the memory that the table kernel would need. */
  readonly tableBytes: Float64Array;
}

export interface TermList {
  readonly handle: TermsHandle;
  readonly order: number;
  /** [term][order] */
  readonly players: Int32Array;
  /** [term][output], or -1 where the term does not occur. */
  readonly series: Int32Array;
  readonly seriesCount: number;
}

export interface Rule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** `count` rows from `first` on, within a matrix laid out as [feature][row]. */
export interface RowRange {
  values: Float64Array;
  rowCount: number;
  first: number;
  count: number;
}

/** native/job.h describes the fields. */
export interface Job {
  forest: ForestHandle;
  terms?: TermsHandle;
  rows: RowRange;
  rules: (Rule & { players: number })[];
  method: KernelName;
  precision: Precision;
  isa: InstructionSet;
  threads: number;
  tableBytes?: number;
  background?: RowRange;
  backgroundGroups?: Uint8Array;
  bandReach?: number;
  values: Float64Array;
  margin: Float64Array;
  total: Float64Array;
}

export interface Addon {
  /** Those that this processor runs, the best first. */
  readonly instructionSets: readonly InstructionSet[];
  prepare(
    request: Controlled & { forest: KernelForest; players: Int32Array; threads: number },
  ): Promise<PreparedForest>;
  listTerms(
    request: Controlled & { forest: ForestHandle; order: number; mostBytes: number },
  ): Promise<Omit<TermList, "order">>;
  run(request: Controlled & Job): Promise<void>;
  /** Blocks this thread, and throws on failure. */
  runAtOnce(request: Controlled & Job): void;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  loaded ??= load();
  return loaded;
}

function load(): Addon {
  // Beside a bundle, or in the build's folder when the sources run directly.
  const path = ["shaplens.node", "../../../dist/shaplens.node"]
    .map((relative) => fileURLToPath(new URL(relative, import.meta.url)))
    .find(existsSync);
  try {
    if (!path) throw new Error("the file shaplens.node is missing");
    return createRequire(import.meta.url)(path) as Addon;
  } catch (cause) {
    throw new Error(
      `The ShapLens kernels could not be loaded on ${process.platform}-${process.arch}: ` +
        `${(cause as Error).message}. Run "npm run build" in the project's folder to build them.`,
      { cause },
    );
  }
}
