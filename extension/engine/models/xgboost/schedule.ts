// How XGBoost's trees fall into boosting rounds.
import type { Fields } from "../fields.js";
import type { ReadOptions } from "../format.js";
import { type ChosenRounds, chooseRounds } from "../rounds.js";
import type { Wrapper } from "./wrapper.js";

export interface Schedule extends ChosenRounds {
  readonly stored: number;
  readonly parallelTrees: number;
  /** The trees of the rounds used, which come first. */
  readonly treeCount: number;
}

export interface ScheduleSources {
  readonly trees: Fields;
  readonly attributes?: Fields;
  /** The training configuration of a memory snapshot. */
  readonly configuration?: Fields;
  readonly wrapper?: Wrapper;
  /** The trees in a round, parallel ones aside. */
  readonly groups: number;
}

export function readSchedule(sources: ScheduleSources, options: ReadOptions): Schedule {
  const { trees, wrapper } = sources;
  const { iteration, treeLimit } = readBest(sources);
  const parallelTrees = countParallelTrees(sources, treeLimit / (iteration + 1));
  const ends = readRoundEnds(trees, sources.groups * parallelTrees);
  const stored = ends.length - 1;
  const chosen = chooseRounds(trees.file, options, {
    stored,
    ...(iteration >= 0 && { best: iteration + 1, bestName: `best_iteration ${iteration}` }),
    stopsAtBest: wrapper !== undefined,
    predictor: wrapper ? "the scikit-learn wrapper" : "Booster.predict",
  });
  return { ...chosen, stored, parallelTrees, treeCount: ends[chosen.used] };
}

/** NaN stands for what is not recorded. */
export function readBest({ attributes, wrapper }: Pick<ScheduleSources, "attributes" | "wrapper">) {
  const whole = (given: number | undefined, key: string): number => {
    if (given !== undefined && Number.isInteger(given)) return given;
    const text = attributes?.has(key) ? attributes.string(key) : "";
    // Training for no rounds leaves -1.
    return text === "" || text === "-1" ? Number.NaN : (attributes as Fields).count(key);
  };
  return {
    iteration: whole(wrapper?.bestIteration, "best_iteration"),
    treeLimit: whole(wrapper?.bestTreeLimit, "best_ntree_limit"),
  };
}

/** Before 1.6 a model does not state this, and it shows only in what lies around the trees. */
function countParallelTrees(sources: ScheduleSources, treesPerBestRound: number): number {
  const { trees, configuration, groups } = sources;
  const booster = configuration?.optionalObject("learner")?.optionalObject("gradient_booster");
  const training = (booster?.optionalObject("gbtree") ?? booster)?.optionalObject(
    "gbtree_train_param",
  );
  const owner = [trees.object("gbtree_model_param"), training].find((fields) =>
    fields?.has("num_parallel_tree"),
  );
  if (owner) return Math.max(1, owner.count("num_parallel_tree"));
  if (groups > 1) {
    const outputs = Array.from(trees.numbers("tree_info"));
    return Math.max(1, outputs.indexOf(1));
  }
  return Number.isInteger(treesPerBestRound) && treesPerBestRound > 0 ? treesPerBestRound : 1;
}

/** How many trees the first 0, 1, 2... rounds have. */
function readRoundEnds(trees: Fields, treesPerRound: number): number[] {
  const count = trees.length("trees");
  if (!trees.has("iteration_indptr")) {
    const length = Math.ceil(count / treesPerRound) + 1;
    return Array.from({ length }, (_, round) => Math.min(round * treesPerRound, count));
  }
  const ends = Array.from(trees.numbers("iteration_indptr"));
  const ascends = ends.every((end, i) => Number.isInteger(end) && end >= (ends[i - 1] ?? 0));
  if (ascends && ends[0] === 0 && ends.at(-1) === count) return ends;
  throw trees.fault("iteration_indptr", `does not ascend from 0 to ${count}, the number of trees`);
}
