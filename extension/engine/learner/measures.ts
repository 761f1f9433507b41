// How well held-out predictions do, and each row's influence on that.
import { InputError } from "../errors.js";
import { binaryLoss, surprise } from "../games/loss.js";
import type { MeasureName } from "../questions/options.js";
import { addScaled, meanOf, seriesIn } from "../stats/vectors.js";
import type { Dataset } from "./dataset.js";

export interface Score {
  readonly value: number;
  /** [row], up to a constant. */
  readonly influence: Float64Array;
}

/** Predictions are [output][row]. */
type Scorer = (predictions: Float64Array) => Score;
type Losses = (predictions: Float64Array) => Float64Array;

export interface Measure {
  readonly label: string;
  /** Of predicting the mean for every row. */
  readonly baseline: number;
  /** [row] */
  readonly baseLosses: Float64Array;
  readonly losses: Losses;
  /** Less the baseline. */
  readonly gain: Scorer;
}

const LABELS = { r2: "R²", deviance: "deviance explained", accuracy: "accuracy", auc: "AUC" };

function lossesOf({ target, outcome, classes }: Dataset, name: MeasureName): Losses {
  const count = target.length;
  if (name !== "r2" && classes?.length === 2) {
    return (predictions) => target.map((code, row) => binaryLoss(code, predictions[row]));
  }
  if (name !== "r2")
    return (predictions) => target.map((code, row) => surprise(predictions[code * count + row]));
  return (predictions) => {
    const losses = new Float64Array(count);
    for (let cell = 0; cell < outcome.length; cell++)
      losses[cell % count] += (outcome[cell] - predictions[cell]) ** 2;
    return losses;
  };
}

function accuracy({ target, classes }: Dataset): Scorer {
  return (predictions) => {
    const byClass = seriesIn(predictions, target.length);
    const influence = target.map((code, row) => {
      if (classes?.length === 2) return Number(Number(predictions[row] > 0.5) === code);
      return Number(
        code === byClass.reduce((best, one, at) => (one[row] > byClass[best][row] ? at : best), 0),
      );
    });
    return { value: meanOf(influence), influence };
  };
}

/** Within each fold, since the folds' fits have different intercepts. */
function areaUnderCurve({ target }: Dataset, folds: Uint8Array): Scorer {
  const members = Array.from(new Set(folds), (fold) =>
    [...folds.keys()].filter((row) => folds[row] === fold),
  );
  return (predictions) => {
    const influence = new Float64Array(target.length);
    let value = 0;
    for (const rows of members) {
      const sorted = rows.toSorted((a, b) => predictions[a] - predictions[b]);
      const all = [0, 0];
      for (const row of rows) all[target[row]]++;
      const below = [0, 0];
      let area = 0;
      for (let start = 0, end = 0; start < sorted.length; start = end) {
        const tied = [0, 0];
        while (end < sorted.length && predictions[sorted[end]] === predictions[sorted[start]])
          tied[target[sorted[end++]]]++;
        // The share of the other class that a row is on the right side of.
        const right = [1 - (below[1] + tied[1] / 2) / all[1], (below[0] + tied[0] / 2) / all[0]];
        for (const row of sorted.slice(start, end)) influence[row] = right[target[row]];
        area += (tied[1] * right[1]) / all[1];
        for (const code of [0, 1]) below[code] += tied[code];
      }
      for (const row of rows)
        influence[row] = ((influence[row] - area) * rows.length) / all[target[row]];
      value += (area * rows.length) / target.length;
    }
    return { value, influence };
  };
}

function explained(losses: Losses, baseLosses: Float64Array): Scorer {
  const base = meanOf(baseLosses);
  return (predictions) => {
    const own = losses(predictions);
    const left = meanOf(own) / base;
    return {
      value: 1 - left,
      influence: own.map((loss, row) => (left * baseLosses[row] - loss) / base),
    };
  };
}

function requireSuited({ classes, target }: Dataset, name: MeasureName, folds: Uint8Array): void {
  if (name === "r2") return;
  const refuse = (need: string) =>
    new InputError("bad-option", `The measure "${name}" needs ${need}.`);
  if (!classes) throw refuse("classes. Use r2, or --task classification");
  if (name !== "auc") return;
  if (classes.length > 2) throw refuse("two classes. Choose one against the rest with --class");
  const kinds = new Set(Array.from(folds, (fold, row) => 2 * fold + target[row]));
  if (kinds.size < 2 * new Set(folds).size)
    throw refuse("both classes in every fold. Give fewer --folds");
}

export function measureOf(data: Dataset, name: MeasureName, folds: Uint8Array): Measure {
  requireSuited(data, name, folds);
  const constant = data.outcome.slice();
  for (const series of seriesIn(constant, data.rows.length)) series.fill(meanOf(series));
  const losses = lossesOf(data, name);
  const baseLosses = losses(constant);
  let score = explained(losses, baseLosses);
  if (name === "accuracy") score = accuracy(data);
  if (name === "auc") score = areaUnderCurve(data, folds);
  const base = score(constant);
  const gain: Scorer = (predictions) => {
    const { value, influence } = score(predictions);
    addScaled(influence, -1, base.influence);
    return { value: value - base.value, influence };
  };
  return { label: LABELS[name], baseline: base.value, baseLosses, losses, gain };
}
