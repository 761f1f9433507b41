import { describeBand, formatCount, formatNumber } from "../../format.js";
import type { Losses } from "../../views/data.js";
import { capitalised } from "../../views/importance-words.js";
import { stackSteps } from "../../views/steps.js";
import { isolated } from "../text.js";
import { drawWaterfall, withBand } from "../waterfall.js";
import type { Figure } from "./figure.js";

export const LOSS_QUESTION = "Why is the model wrong here?";
const ENDS = [{ name: "With every feature" }, { name: "With none" }];

/** @param place Counts from the worst row. */
export function lossFigure(
  { scale, band, rowCount, worst }: Losses,
  place = 0,
  top?: number,
): Figure {
  const { row, base, loss, contributions } = worst[place];
  const named = (sign: number, verb: string) => {
    const found = contributions.find(({ value, halfWidth = 0 }) => sign * value > halfWidth);
    return found ? ` ${isolated(found.feature)} ${verb} the model most.` : "";
  };
  const which =
    rowCount > 1 && place === 0 ? `, the worst of ${formatCount(rowCount, "row")},` : "";
  const steps = stackSteps(base, contributions, { top });
  const axisTitle = capitalised(scale);
  return {
    title: LOSS_QUESTION,
    lead:
      `The ${scale} of row ${row}${which} is ${formatNumber(loss)}, against ${formatNumber(base)} with no feature known.` +
      named(1, "misleads") +
      named(-1, "helps"),
    caption:
      `Shapley values of this row\u2019s ${scale}. A feature that adds to it misleads the model here.` +
      (band ? ` Whiskers are ${describeBand(band)}.` : ""),
    draw: (width, look) =>
      drawWaterfall({ base, margin: loss, steps }, scale, width, look, ENDS, axisTitle),
    table: () => ({
      name: `The loss of row ${row}`,
      columns: ["Feature", axisTitle],
      rows: [
        [ENDS[0].name, formatNumber(loss)],
        ...contributions.map(({ feature, value, halfWidth }) => [
          feature,
          withBand(value, halfWidth),
        ]),
        [ENDS[1].name, formatNumber(base)],
      ],
    }),
  };
}
