// Rows' losses split over the features, in the form that views draw.
import type { RowLosses } from "../questions/results.js";
import type { Losses } from "./data.js";

/** Places within the result, from the worst row down. */
export const worstFirst = ({ loss }: RowLosses): number[] =>
  [...loss.keys()].sort((a, b) => loss[b] - loss[a]);

/** Signs are turned, so that a contribution adds to the loss as it adds to a prediction. */
export function lossesOf(byRow: RowLosses, names: readonly string[], most: number): Losses {
  const { rows, scale, baseLoss, loss, values, halfWidth, band } = byRow;
  const worst = worstFirst(byRow)
    .slice(0, most)
    .map((place) => ({
      row: rows[place],
      base: baseLoss[place],
      loss: loss[place],
      contributions: names
        .map((feature, at) => ({
          feature,
          value: 0 - values[place][at],
          halfWidth: halfWidth?.[place][at],
        }))
        .sort((a, b) => Math.abs(b.value) - Math.abs(a.value)),
    }));
  return { scale, band, rowCount: rows.length, worst };
}
