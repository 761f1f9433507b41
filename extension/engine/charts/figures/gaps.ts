// Why two rows, or two cohorts, get different outputs: a waterfall from the one to the other.
import { formatCount, formatInput, formatNumber, formatSigned } from "../../format.js";
import { cellOf, valuesOf } from "../../questions/values.js";
import { BAND_OVER_ROWS } from "../../stats/student.js";
import type { Cohort } from "../../views/brush.js";
import { gapBetween, meanAmong } from "../../views/cohorts.js";
import type { Contribution, Explained } from "../../views/data.js";
import { seriesAt } from "../../views/series.js";
import { stackSteps } from "../../views/steps.js";
import {
  describeBandOver,
  describePrediction,
  describeSample,
  describeValues,
  formatPrediction,
} from "../captions.js";
import { isolated } from "../text.js";
import { drawWaterfall, withBand } from "../waterfall.js";
import type { Figure, Setting } from "./figure.js";

interface Side {
  readonly name: string;
  readonly margin: number;
  readonly prediction: number;
}

/** One of the explained rows. */
export interface Place {
  readonly explained: Explained;
  readonly place: number;
}

const capitalised = (text: string) => text[0].toUpperCase() + text.slice(1);

function gapFigure(
  { method, featureCount }: Explained,
  [to, from]: readonly Side[],
  gaps: readonly Contribution[],
  words: { lead: string; caption: string; leftOut?: number },
  { heading, top }: Setting,
): Figure {
  const contributions = gaps.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const steps = stackSteps(from.margin, contributions, {
    top,
    unlisted: { count: featureCount - gaps.length, sum: words.leftOut ?? 0 },
    margin: method.additive ? undefined : to.margin,
  });
  const [first] = contributions;
  const cause = first?.value
    ? ` They differ most by ${isolated(first.feature)}: ${withBand(first.value, first.halfWidth)}.`
    : " No feature sets them apart.";
  const ends = [to, from].map(({ name }) => ({ name: capitalised(name) }));
  return {
    title: "Why do they differ?",
    lead: words.lead + cause,
    caption: words.caption,
    draw: (width, look) =>
      drawWaterfall(
        { base: from.margin, margin: to.margin, steps },
        heading.scale,
        width,
        look,
        ends,
      ),
    table: () => ({
      name: `Differences between ${to.name} and ${from.name}`,
      columns: ["Feature", "Cells", `Difference (${heading.scale})`],
      rows: [
        [ends[0].name, "", formatNumber(to.margin)],
        ...contributions.map(({ feature, input = "", value, halfWidth }) => [
          feature,
          input,
          withBand(value, halfWidth),
        ]),
        [ends[1].name, "", formatNumber(from.margin)],
      ],
    }),
  };
}

export function rowsGapFigure(one: Place, other: Place, setting: Setting): Figure {
  const { heading, output } = setting;
  const both = [one, other];
  const read = (name: "margin" | "prediction" | "leftOut", { explained, place }: Place) =>
    explained.arrays[name]?.[output * explained.rows.length + place] ?? 0;
  const sides = both.map((side) => ({
    name: `row ${side.explained.rows[side.place]}`,
    margin: read("margin", side),
    prediction: read("prediction", side),
  }));
  let leftOut = read("leftOut", one) - read("leftOut", other);
  const gaps = one.explained.features.flatMap(({ name, isGroup }, at): Contribution[] => {
    const [a, b] = both.map(({ explained, place }) => cellOf(explained, place, at, output).value);
    // A stored row lacks its smallest values. What the other row has there joins the rest.
    if (Number.isNaN(a - b)) {
      leftOut += (a || 0) - (b || 0);
      return [];
    }
    const [now, before] = both.map(({ explained: { features, arrays, rows }, place }) =>
      formatInput(features[at], arrays.inputs[at * rows.length + place]),
    );
    const input = now === before ? now : `${isolated(before)} \u2192 ${now}`;
    return [{ feature: name, input: isGroup ? undefined : input, value: a - b }];
  });
  const [a, b] = sides.map(
    ({ name, prediction }) => `${formatPrediction(heading, prediction)} for ${name}`,
  );
  const caption =
    `Differences of ${describeValues("values", one.explained.method, heading, output).replace(/^./, (first) => first.toLowerCase())}. ` +
    "A feature can differ where its cell does not, through the features that it acts with.";
  const lead = `The ${describePrediction(heading, output)} is ${a} and ${b}.`;
  return gapFigure(one.explained, sides, gaps, { lead, caption, leftOut }, setting);
}

/** Both must have rows, and the explained rows every value. */
export function cohortsGapFigure(
  explained: Explained,
  one: Cohort,
  other: Cohort,
  setting: Setting,
): Figure {
  const { heading, output } = setting;
  const { features, arrays, rows, method, sample } = explained;
  const sides = [one, other].map((cohort, at) => ({
    name: `cohort ${"AB"[at]}`,
    margin: meanAmong(seriesAt(arrays.margin, output, rows.length), cohort),
    prediction: meanAmong(seriesAt(arrays.prediction, output, rows.length), cohort),
  }));
  const gaps = features.map(({ name }, at) => ({
    feature: name,
    ...gapBetween(valuesOf(explained, at, output), one, other),
  }));
  const [a, b] = [one, other].map(
    ({ name, count }, at) =>
      `${formatPrediction(heading, sides[at].prediction)} in ${"AB"[at]} (${name}: ${formatCount(count, "row")})`,
  );
  const gap = formatSigned(sides[0].margin - sides[1].margin);
  const bands =
    gaps[0].halfWidth === undefined
      ? ""
      : ` Whiskers are ${describeBandOver(Math.min(one.count, other.count), BAND_OVER_ROWS, heading)}.`;
  const caption =
    `${describeValues("values", method, heading, output)} over ${describeSample(sample, heading)}. ` +
    `Each bar is A\u2019s mean less B\u2019s, of ${gap} in all.${bands}`;
  const lead = `The mean ${describePrediction(heading, output)} is ${a} and ${b}.`;
  return gapFigure(explained, sides, gaps, { lead, caption }, setting);
}
