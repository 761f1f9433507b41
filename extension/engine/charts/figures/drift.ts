import { formatCount, formatNumber } from "../../format.js";
import type { Drift } from "../../questions/results.js";
import {
  aboutDriftValues,
  DISTRIBUTIONS_QUESTION,
  DRIFT_QUESTION,
  describeDrift,
  describeDriftRanks,
  formatShare,
  labelledShares,
  summariesOf,
} from "../../views/drift-words.js";
import { playerNames } from "../../views/players.js";
import { rankFeatures } from "../../views/ranks.js";
import { bandText, drawBars, isTied, TIE } from "../bars.js";
import { drawDistributions } from "../distributions.js";
import type { Figure } from "./figure.js";
import { MOST_LANES } from "./importance.js";

const PANELS = 6;

export function driftFigure(result: Drift, top = MOST_LANES): Figure {
  const names = playerNames(result);
  const ranks = rankFeatures(result).map((rank) => ({ ...rank, name: names[rank.feature] }));
  const bars = ranks.slice(0, top).map((rank) => ({
    ...rank,
    features: [rank.name],
    isMuted: !result.drifted || rank.value < 0,
  }));
  const [title, axisTitle] = ["Features by drift", "Contribution to the squared MMD"];
  const hidden = ranks.length - bars.length;
  return {
    title: DRIFT_QUESTION,
    lead: [describeDrift(result), describeDriftRanks(result)].filter(Boolean).join(" "),
    caption: [
      ...aboutDriftValues(result, bars),
      bars.some(isTied) && `${TIE} marks a value that cannot be told from the one above.`,
      hidden > 0 && `The chart leaves out ${formatCount(hidden, "weaker feature")}.`,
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
        (isTied(rank) ? `${TIE} ` : "") + bandText(rank),
      ]),
    }),
  };
}

export function distributionsFigure({ tables, distributions }: Drift, top = PANELS): Figure {
  const shown = distributions.slice(0, top);
  return {
    title: DISTRIBUTIONS_QUESTION,
    caption: [
      "The leading features, as shares of each table's rows.",
      shown.some(({ edges }) => edges) && "The outer bins also hold all that lies beyond them.",
      shown.some(({ otherLabels }) => otherLabels) &&
        "Of many categories, those whose shares differ most are named.",
      "A feature that looks the same in both may still have changed in how it goes with others.",
    ]
      .filter(Boolean)
      .join(" "),
    draw: (width, look) => drawDistributions(tables, shown, width, look),
    table: () => ({
      name: "Distributions",
      columns: ["Feature", ...tables],
      rows: shown.flatMap((one) => [
        ...labelledShares(one).map(({ name, shares }) => [
          `${one.feature} = ${name}`,
          ...shares.map(formatShare),
        ]),
        ...summariesOf(one).map(({ name, texts }) => [`${one.feature}, ${name}`, ...texts]),
      ]),
    }),
  };
}
