// Where features stand among the others.
import { isTied, TIE } from "../charts/bars.js";
import { valueTitle } from "../charts/captions.js";
import type { Picture } from "../charts/picture.js";
import { formatNumber } from "../format.js";
import type { Theme } from "../protocol/hover-requests.js";
import type { Heading, Ranking } from "../views/data.js";
import type { Line } from "./data.js";
import { barsPicture, MOST_LANES } from "./pictures.js";
import type { Case } from "./sampled.js";
import { brief, describeRanking } from "./words.js";

const ranksOf = ({ overall, byOutput }: Ranking) => overall ?? byOutput[0];

const titleOf = (ranking: Ranking, heading: Heading) =>
  valueTitle(ranking.method, heading, true) + (ranking.overall ? ", added over the outputs" : "");

export function describeRank(ranking: Ranking, feature: number, heading: Heading): Line[] {
  const ranks = ranksOf(ranking);
  const place = ranks.findIndex((rank) => rank.feature === feature);
  const { name, value, band } = ranks[place];
  const strong = brief(name);
  if (value === 0) return [[{ strong }, " is a feature, but moves none of these rows."]];
  const rivals = [isTied(ranks[place]) && place, isTied(ranks[place + 1] ?? {}) && place + 2];
  const tied = rivals.filter(Boolean).join(" and ");
  const tie = tied && ` (${TIE} tied with ${tied.includes(" ") ? "ranks" : "rank"} ${tied})`;
  return [
    [{ strong }, " ranks ", { strong: `${place + 1} of ${ranking.featureCount}` }, tie],
    [
      `${titleOf(ranking, heading)}: `,
      { strong: formatNumber(value) },
      band ? `, band ${formatNumber(band.low)} to ${formatNumber(band.high)}` : "",
    ],
  ];
}

/** The first features. One that is marked takes the last lane if it ranks lower. */
export function ranksPicture(
  ranking: Ranking,
  subject: Case,
  theme: Theme,
  marked?: number,
): Picture {
  const ranks = ranksOf(ranking);
  const place = ranks.findIndex(({ feature }) => feature === marked);
  const room = MOST_LANES - Number(place >= MOST_LANES);
  const bars = ranks
    .filter((_, at) => at < room || at === place)
    .map((rank) => ({ ...rank, isMarked: rank.feature === marked }));
  return barsPicture(
    { bars, axisTitle: titleOf(ranking, subject.heading) },
    { theme, caption: describeRanking(ranking, subject) },
  );
}
