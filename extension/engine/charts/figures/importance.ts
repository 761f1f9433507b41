import { formatCount, formatNumber, formatP } from "../../format.js";
import type { Cohort } from "../../views/brush.js";
import type { Ranking } from "../../views/data.js";
import {
  ABOUT_P,
  aboutNegative,
  capitalised,
  describeHeld,
  describeTotal,
  type Findings,
  measuredBy,
} from "../../views/importance-words.js";
import { bandText, drawBars, isTied, TIE } from "../bars.js";
import { describeBandOver, describeSample, describeValues, valueTitle } from "../captions.js";
import { TIMES } from "../lanes.js";
import type { Figure, Setting } from "./figure.js";

export const MOST_LANES = 15;
export const PAIRS_QUESTION = "Which pairs do they agree on?";

function describeFindings({ method }: Ranking, { target }: Findings, rows: string): string {
  const { name, meaning } = measuredBy(method);
  const of = target === undefined ? "" : ` for ${target}`;
  return `${name}${of} over ${rows}${method.details ? ` (${method.details})` : ""}: ${meaning}.`;
}

/**
 * @param output Undefined adds the outputs up.
 * @param among The part of the sample that the ranking is of, if not all.
 */
export function importanceFigure(
  ranking: Ranking,
  { heading, output, top = MOST_LANES }: Omit<Setting, "output"> & { output?: number },
  among?: Pick<Cohort, "name" | "count">,
): Figure {
  const { method, sample, band, featureCount, byOutput, overall, findings, verdicts } = ranking;
  const isSum = output === undefined && overall !== undefined;
  const place = findings ? 0 : (output ?? 0);
  const ranks = isSum ? overall : byOutput[place];
  const bars = ranks.slice(0, top).map((rank) => ({ ...rank, features: [rank.name] }));
  const title = "Features by importance";
  const axisTitle = findings ? capitalised(findings.scale) : valueTitle(method, heading, true);
  const held = describeHeld(method);
  const part = among ? `the ${formatCount(among.count, "selected row")} of ` : "";
  const rows = part + describeSample(sample, heading);
  const hasTests = ranks[0]?.p !== undefined;
  return {
    title: measuredBy(method).question,
    lead: among
      ? `Among the rows where ${among.name}.`
      : isSum
        ? verdicts?.overall
        : verdicts?.byOutput[place],
    caption: [
      findings
        ? describeFindings(ranking, findings, rows)
        : `${describeValues("values", method, heading, isSum ? undefined : place)} over ${rows}.`,
      findings && describeTotal(findings),
      bars.some(({ value }) => value < 0) && aboutNegative(method),
      band && `${describeBandOver((among ?? sample).count, band, heading)}${held}.`,
      bars.some(isTied) && `${TIE} marks a value that cannot be told from the one above.`,
      hasTests && ABOUT_P,
      bars.length < featureCount &&
        `The chart leaves out ${formatCount(featureCount - bars.length, "weaker feature")}.`,
    ]
      .filter(Boolean)
      .join(" "),
    draw: (width, look) => drawBars({ title, axisTitle, bars }, width, look),
    table: () => ({
      name: title,
      columns: ["Feature", axisTitle, "Band", ...(hasTests ? ["p"] : [])],
      rows: ranks.map((rank) => [
        rank.name,
        formatNumber(rank.value),
        (isTied(rank) ? `${TIE} ` : "") + bandText(rank),
        ...(rank.p === undefined ? [] : [formatP(rank.p)]),
      ]),
    }),
  };
}

/** An ensemble's relative interaction contributions. */
export function pairSharesFigure(
  { findings, method }: Ranking,
  top = MOST_LANES,
): Figure | undefined {
  if (!findings?.pairs?.length) return undefined;
  const all = findings.pairs.map((pair) => ({ ...pair, name: pair.features.join(TIMES) }));
  const [title, axisTitle] = ["Pairs by importance", capitalised(findings.scale)];
  return {
    title: PAIRS_QUESTION,
    caption: `Relative interaction contributions (ERIC): each pair\u2019s whole interaction as a share of a prediction\u2019s size, over rows and ${method.details}.`,
    draw: (width, look) => drawBars({ title, axisTitle, bars: all.slice(0, top) }, width, look),
    table: () => ({
      name: title,
      columns: ["Pair", axisTitle],
      rows: all.map(({ name, value }) => [name, formatNumber(value)]),
    }),
  };
}
