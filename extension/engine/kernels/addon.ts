// Loads the native addon and declares what native/addon.cc exports.

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type { Forest } from "../models/forest.js";
import type { InstructionSet, Precision } from "../questions/options.js";
import type { RowRange } from "../tables/table.js";

declare const opaque: unique symbol;
export type ForestHandle = { readonly [opaque]: "forest" };
export type TermsHandle = { readonly [opaque]: "terms" };
export type BinnedHandle = { readonly [opaque]: "binned" };
export type GrownHandle = { readonly [opaque]: "grown" };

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

/** native/loss_jobs.h describes these. */
export interface LossJob {
  forest: ForestHandle;
  rows: RowRange;
  isa: InstructionSet;
  threads: number;
}

export const KERNEL_LINKS = [
  ...["identity", "exp", "expm1", "signed-square"],
  ...["logistic", "softmax", "normalized-logistic"],
];

export interface Readout {
  readonly intercept: Float64Array;
  /** One of `KERNEL_LINKS`. */
  readonly link: string;
  readonly slope: number;
}

export type LossName = "squared" | "log";

interface SquaresJob extends LossJob {
  output: number;
  stageTrees: number;
  rules: Rule[];
  residual: Float64Array;
  values: Float64Array;
  total: Float64Array;
}

interface ChainsJob extends LossJob {
  readout: Readout;
  background: RowRange;
  chainRows: Int32Array;
  orders: Int32Array;
  predictions: Float64Array;
}

interface SubSageJob extends LossJob {
  readout: Readout;
  loss: LossName;
  output: number;
  outcome: Float64Array;
  counts: Uint8Array;
  values: Float64Array;
}

/** native/product_job.h describes it. */
export interface ProductJob {
  stored: RowRange;
  rows: RowRange;
  background: RowRange;
  backgroundGroups: Uint8Array;
  groups: number;
  scales: Float64Array;
  gaps: Uint8Array;
  players: Int32Array;
  playerCount: number;
  weights: Float64Array;
  order: number;
  rules: readonly Rule[];
  isa: InstructionSet;
  threads: number;
  margin: Float64Array;
  values: Float64Array;
}

/** native/learner describes these. */
interface LearnerJob {
  data: BinnedHandle;
  outcome: Float64Array;
  leafRows: number;
  depth: number;
  seed: number;
  threads: number;
}

interface SubsetsJob {
  subsets: Uint8Array;
  predictions: Float64Array;
  threads: number;
}

interface CrossFitJob extends LearnerJob, SubsetsJob {
  loss: LossName;
  folds: Uint8Array;
  mostRounds: number;
  rate: number;
}

export interface HorseshoeJob extends Pick<LearnerJob, "outcome" | "seed" | "threads"> {
  loss: LossName;
  lines: Float64Array;
  rules: Int32Array;
  scales: Float64Array;
  firstGroup: number;
  chains: number;
  warmUp: number;
  thinning: number;
  draws: Float64Array;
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
  squares(request: Controlled & SquaresJob): Promise<void>;
  chains(request: Controlled & ChainsJob): Promise<void>;
  subSage(request: Controlled & SubSageJob): Promise<void>;
  products(request: Controlled & ProductJob): Promise<void>;
  bin(
    request: Controlled & {
      rows: RowRange;
      isCategorical: Uint8Array;
      bins: number;
      threads: number;
    },
  ): Promise<BinnedHandle>;
  growForest(
    request: Controlled & LearnerJob & { trees: number; tried: number; noise?: number },
  ): Promise<GrownHandle>;
  exportTrees(
    request: Controlled & { forest: GrownHandle; trees: number },
  ): Promise<Omit<Forest, "featureCount" | "outputCount">>;
  project(request: Controlled & SubsetsJob & { forest: GrownHandle }): Promise<void>;
  crossFit(request: Controlled & CrossFitJob): Promise<void>;
  horseshoe(request: Controlled & HorseshoeJob): Promise<void>;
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
