// What two models rely on, over the same table.
import { describeBand, formatNumber } from "../../format.js";
import type { Explained, Heading, NamedRank, Ranking } from "../../views/data.js";
import { seriesAt } from "../../views/series.js";
import { describeSample, describeValues, valueTitle } from "../captions.js";
import { type BarPair, drawPairedBars } from "../paired-bars.js";
import { isolated } from "../text.js";
import type { Figure } from "./figure.js";

const MOST_PAIRS = 10;

export interface Rival {
  readonly name: string;
  readonly heading: Heading;
  readonly output: number;
  readonly explained: Explained;
  readonly ranking: Ranking;
}

/** The other model's output that means the same, as far as names can tell. */
export function sameOutput(
  { outputs }: Heading,
  output: number,
  other: Heading,
): number | undefined {
  if (outputs.length === 1 && other.outputs.length === 1) return 0;
  const found = other.outputs.indexOf(outputs[output]);
  return found < 0 ? undefined : found;
}

function asShares(ranks: readonly NamedRank[]): NamedRank[] {
  const total = ranks.reduce((sum, { value }) => sum + value, 0) || 1;
  return ranks.map((rank) => ({ ...rank, value: (100 * rank.value) / total, band: undefined }));
}

/** Both go through the rows in one order, so the shorter's rows are the start of the longer's. */
function describeDistance(rivals: readonly Rival[]): string {
  const [one, other] = rivals.map(({ explained: { arrays, rows }, output }) =>
    seriesAt(arrays.prediction, output, rows.length),
  );
  const count = Math.min(one.length, other.length);
  let sum = 0;
  for (let row = 0; row < count; row++) sum += Math.abs(one[row] - other[row]);
  return `Their predictions differ by ${formatNumber(sum / count)} on average (${rivals[0].heading.predictionScale}). `;
}

export function rivalsFigure(rivals: readonly [Rival, Rival]): Figure {
  const [own, other] = rivals;
  const isOneScale = own.heading.scale === other.heading.scale;
  const ranks = rivals.map(({ ranking, output }) => {
    const all = ranking.byOutput[output];
    return new Map((isOneScale ? all : asShares(all)).map((rank) => [rank.name, rank]));
  });
  const sizes = ({ sides }: BarPair) => sides.map((side) => side?.value ?? 0);
  const gap = (pair: BarPair) => Math.abs(sizes(pair)[0] - sizes(pair)[1]);
  const pairs = [...new Set(ranks.flatMap((byName) => [...byName.keys()]))]
    .map((name) => ({ name, sides: ranks.map((byName) => byName.get(name)) }))
    .sort((a, b) => Math.max(...sizes(b)) - Math.max(...sizes(a)));
  const widest = pairs.reduce((most, pair) => (gap(pair) > gap(most) ? pair : most));
  const spell = (value: number | undefined) =>
    value === undefined ? "not used" : formatNumber(value) + (isOneScale ? "" : "%");
  const names = rivals.map(({ name }) => name);
  const axisTitle = isOneScale
    ? valueTitle(own.ranking.method, own.heading, true)
    : "Share of the model\u2019s total importance (%)";
  const [a, b] = widest.sides.map((side) => spell(side?.value));
  const samples = [
    ...new Set(rivals.map(({ ranking, heading }) => describeSample(ranking.sample, heading))),
  ];
  const kinds = rivals.map(({ ranking, heading, output }) =>
    describeValues("values", ranking.method, heading, output),
  );
  return {
    title: "Why do they differ?",
    lead:
      (own.heading.predictionScale === other.heading.predictionScale
        ? describeDistance(rivals)
        : "") +
      (gap(widest) > 0
        ? `Importance differs most for ${isolated(widest.name)}: ${a} against ${b}.`
        : "Their importances are the same."),
    caption: [
      `${kinds[0]} over ${samples.join(" and ")}.`,
      kinds[1] !== kinds[0] && `For ${other.name}: ${kinds[1]}.`,
      isOneScale
        ? own.ranking.band && `${describeBand(own.ranking.band)}.`
        : `The models add up in ${own.heading.scale} and in ${other.heading.scale}, so only shares compare.`,
      pairs.length > MOST_PAIRS &&
        `The chart has the first ${MOST_PAIRS} of ${pairs.length} features.`,
    ]
      .filter(Boolean)
      .join(" "),
    draw: (width, look) =>
      drawPairedBars({ names, pairs: pairs.slice(0, MOST_PAIRS), axisTitle, spell }, width, look),
    table: () => ({
      name: axisTitle,
      columns: ["Feature", ...names],
      rows: pairs.map(({ name, sides }) => [name, ...sides.map((side) => spell(side?.value))]),
    }),
  };
}
