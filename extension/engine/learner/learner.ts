// The native learner: a random forest, and gradient boosting.
import { addon, type BinnedHandle, type GrownHandle } from "../kernels/addon.js";
import { callAddon } from "../kernels/call.js";
import type { Forest } from "../models/forest.js";
import type { Feature } from "../models/model.js";
import type { Matrix } from "../tables/table.js";
import type { WorkOptions } from "../work.js";
import type { Dataset } from "./dataset.js";

export interface Run extends WorkOptions {
  readonly seed: number;
  readonly threads: number;
}

/**
 * Predicts every row from each subset of the columns, with a fit that has not seen the row.
 * @param subsets [subset][column]
 * @returns [subset][output][row]
 */
export type Predictor = (subsets: Uint8Array, work: WorkOptions) => Promise<Float64Array>;

interface Data extends Pick<Dataset, "outcome" | "classes"> {
  readonly model: { readonly features: readonly Pick<Feature, "kind">[] };
  readonly matrix: Pick<Matrix, "values" | "rowCount">;
}

/** A forest's deep trees gain from finer bins than boosting's shallow ones. */
const BINS = { forest: 2048, boosting: 128 };
const NO_LIMIT = 2 ** 30;

function bin(
  { model, matrix }: Data,
  bins: number,
  { threads, signal }: Run,
): Promise<BinnedHandle> {
  const { values, rowCount } = matrix;
  const rows = { values, rowCount, first: 0, count: rowCount };
  const isCategorical = Uint8Array.from(model.features, ({ kind }) =>
    Number(kind === "categorical"),
  );
  return callAddon((control) => addon().bin({ rows, isCategorical, bins, threads, control }), {
    signal,
  });
}

const roomFor = ({ model, outcome }: Data, subsets: Uint8Array) =>
  new Float64Array((subsets.length / model.features.length) * outcome.length);

export interface ForestSettings {
  readonly trees: number;
  /** How many features each split tries. */
  readonly tried: number;
  /** The fewest distinct rows in a leaf. */
  readonly leafRows: number;
  readonly depth?: number;
  /** The deviation of fresh noise on the outcome of each row that a tree draws. */
  readonly noise?: number;
}

export class RandomForest {
  private constructor(
    private readonly data: Data,
    private readonly forest: GrownHandle,
    private readonly threads: number,
  ) {}

  static async grow(data: Data, settings: ForestSettings, run: Run): Promise<RandomForest> {
    const { seed, threads } = run;
    const binned = await bin(data, BINS.forest, run);
    const request = {
      depth: NO_LIMIT,
      ...settings,
      data: binned,
      outcome: data.outcome,
      seed,
      threads,
    };
    const forest = await callAddon((control) => addon().growForest({ ...request, control }), run);
    return new RandomForest(data, forest, threads);
  }

  /** The first so many trees, as the kernels take any model's. */
  async trees(trees = NO_LIMIT): Promise<Forest> {
    const { forest, data } = this;
    const arrays = await callAddon(
      (control) => addon().exportTrees({ forest, trees, control }),
      {},
    );
    const outputCount = data.outcome.length / data.matrix.rowCount;
    return { featureCount: data.model.features.length, outputCount, ...arrays };
  }

  /** By the projected forest, out of bag. */
  readonly predict: Predictor = async (subsets, work) => {
    const { forest, threads } = this;
    const predictions = roomFor(this.data, subsets);
    await callAddon(
      (control) => addon().project({ forest, subsets, predictions, threads, control }),
      work,
    );
    return predictions;
  };
}

/** @returns Cross-fitted boosting, for trees of any depth. */
export async function boosting(
  data: Data,
  folds: Uint8Array,
  run: Run,
): Promise<(depth: number) => Predictor> {
  const { seed, threads } = run;
  const settings = {
    data: await bin(data, BINS.boosting, run),
    outcome: data.outcome,
    loss: data.classes ? "log" : "squared",
    leafRows: Math.min(20, Math.ceil(folds.length / 100) + 1),
    mostRounds: 2000,
    rate: 0.1,
    ...{ folds, seed, threads },
  } as const;
  return (depth) => async (subsets, work) => {
    const predictions = roomFor(data, subsets);
    await callAddon(
      (control) => addon().crossFit({ ...settings, depth, subsets, predictions, control }),
      work,
    );
    return predictions;
  };
}
