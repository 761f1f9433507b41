import { formatCount, formatNumber } from "../../format.js";
import type { Cohort } from "../../views/brush.js";
import type { Ranking } from "../../views/data.js";
import { bandText, drawBars, TIE } from "../bars.js";
import { describeBandOver, describeSample, describeValues, valueTitle } from "../captions.js";
import type { Figure, Setting } from "./figure.js";

export const MOST_LANES = 15;

/**
 * @param output Undefined adds the outputs up.
 * @param among The part of the sample that the ranking is of, if not all.
 */
export function importanceFigure(
  ranking: Ranking,
  { heading, output, top = MOST_LANES }: Omit<Setting, "output"> & { output?: number },
  among?: Pick<Cohort, "name" | "count">,
): Figure {
  const { method, sample, band, featureCount, byOutput, overall } = ranking;
  const isSum = output === undefined && overall !== undefined;
  const ranks = isSum ? overall : byOutput[output ?? 0];
  const bars = ranks.slice(0, top).map((rank) => ({ ...rank, features: [rank.name] }));
  const [title, axisTitle] = ["Features by importance", valueTitle(method, heading, true)];
  const held = method.game === "interventional" ? ", for this one background" : "";
  const part = among ? `the ${formatCount(among.count, "selected row")} of ` : "";
  return {
    title: "What matters overall?",
    lead: among && `Among the rows where ${among.name}.`,
    caption: [
      `${describeValues("values", method, heading, isSum ? undefined : (output ?? 0))} over ${part}${describeSample(sample, heading)}.`,
      band && `${describeBandOver((among ?? sample).count, band, heading)}${held}.`,
      bars.some(({ overlapsPrevious }) => overlapsPrevious) &&
        `${TIE} marks a band that overlaps the one above: their order may not hold.`,
      bars.length < featureCount &&
        `The chart leaves out ${formatCount(featureCount - bars.length, "weaker feature")}.`,
    ]
      .filter(Boolean)
      .join(" "),
    draw: (width, look) => drawBars({ title, axisTitle, bars }, width, look),
    table: () => ({
      name: title,
      columns: ["Feature", axisTitle, "Band"],
      rows: ranks.map((rank) => [
        rank.name,
        formatNumber(rank.value),
        (rank.overlapsPrevious ? `${TIE} ` : "") + bandText(rank),
      ]),
    }),
  };
}
