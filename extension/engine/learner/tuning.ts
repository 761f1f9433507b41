// The built-in learners' settings, chosen by the held-out loss with every feature.
import { meanOf } from "../stats/vectors.js";
import { partOf } from "../work.js";
import type { Dataset } from "./dataset.js";
import { boosting, type ForestSettings, RandomForest, type Run } from "./learner.js";
import type { Measure } from "./measures.js";

const DEPTHS = [1, 2, 4, 6];
const TRIAL_TREES = 100;
const MOST_DOUBLINGS = 5;

const everyFeature = ({ model }: Dataset) => new Uint8Array(model.features.length).fill(1);

/** Every subset then finds its own number of rounds. */
export async function tunedBoosting(data: Dataset, folds: Uint8Array, measure: Measure, run: Run) {
  const ofDepth = await boosting(data, folds, run);
  let best = { depth: 1, loss: Number.POSITIVE_INFINITY };
  for (const [at, depth] of DEPTHS.entries()) {
    const work = partOf(run, at / DEPTHS.length, (at + 1) / DEPTHS.length);
    const loss = meanOf(measure.losses(await ofDepth(depth)(everyFeature(data), work)));
    if (loss < best.loss) best = { depth, loss };
  }
  return { predict: ofDepth(best.depth), depth: best.depth };
}

/**
 * Doubles the leaves while that helps. A forest that fits noise gains from being projected, which
 * hides what the feature that was left out had given.
 */
export async function tunedLeafRows(
  data: Dataset,
  smallest: ForestSettings,
  measure: Measure,
  run: Run,
): Promise<number> {
  const trees = Math.min(smallest.trees, TRIAL_TREES);
  let best = { leafRows: smallest.leafRows, loss: Number.POSITIVE_INFINITY };
  for (let step = 0; step <= MOST_DOUBLINGS; step++) {
    const leafRows = smallest.leafRows << step;
    const work = partOf(run, 1 - 2 ** -step, 1 - 2 ** -(step + 1));
    const forest = await RandomForest.grow(
      data,
      { ...smallest, trees, leafRows },
      { ...run, ...work },
    );
    const loss = meanOf(
      measure.losses(await forest.predict(everyFeature(data), { signal: run.signal })),
    );
    if (!(loss < best.loss)) break;
    best = { leafRows, loss };
  }
  return best.leafRows;
}
