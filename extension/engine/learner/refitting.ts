// Learning again from each subset of the features, with the built-in learner or the caller's.
import { InputError } from "../errors.js";
import type { Learner } from "../questions/options.js";
import type { Random } from "../stats/random.js";
import { seriesIn } from "../stats/vectors.js";
import { partOf } from "../work.js";
import type { Dataset } from "./dataset.js";
import type { Predictor } from "./learner.js";

/** At random, with each class spread evenly. */
export function dealFolds(
  { target, classes }: Pick<Dataset, "target" | "classes">,
  count: number,
  random: Random,
): Uint8Array {
  const rows = random.shuffle([...target.keys()]);
  if (classes) rows.sort((a, b) => target[a] - target[b]);
  const folds = new Uint8Array(rows.length);
  for (const [place, row] of rows.entries()) folds[row] = place % count;
  return folds;
}

export function callersLearner(learner: Learner, data: Dataset, folds: Uint8Array): Predictor {
  const { positions, target: outcome, classes } = data;
  const common = {
    rows: Int32Array.from(data.rows),
    folds: Int32Array.from(folds),
    outcome,
    classCount: classes?.length ?? 0,
  };
  const expected = outcome.length * (classes?.length ?? 1);
  return async (subsets, work) => {
    const count = subsets.length / positions.length;
    const predictions = new Float64Array(count * data.outcome.length);
    for (const [at, into] of seriesIn(predictions, data.outcome.length).entries()) {
      work.signal?.throwIfAborted();
      const columns = Int32Array.from(
        positions.filter((_, column) => subsets[at * positions.length + column]),
      );
      const given = await learner(
        { ...common, columns },
        partOf(work, at / count, (at + 1) / count),
      );
      const isValid = (value: number) =>
        classes ? value >= 0 && value <= 1 + 1e-6 : Number.isFinite(value);
      if (given?.length !== expected || !given.every(isValid)) {
        throw new InputError(
          "bad-value",
          `The learner must give ${expected} ${classes ? "probabilities" : "finite numbers"}, and did not.`,
        );
      }
      // Of two classes, only the second counts.
      into.set(given.slice(expected - into.length));
      work.onProgress?.((at + 1) / count);
    }
    return predictions;
  };
}
