import { describeStart, formatCount, formatNumber } from "../../format.js";
import type { Contribution, Explained } from "../../views/data.js";
import { waterfallOf } from "../../views/steps.js";
import {
  describeBandOver,
  describePrediction,
  describeValues,
  formatPrediction,
  valueTitle,
} from "../captions.js";
import { isolated } from "../text.js";
import { drawWaterfall, withBand } from "../waterfall.js";
import type { Figure, Setting } from "./figure.js";

/** A feature is named if its value is at least this share of the largest. */
const NOTABLE = 0.25;

const phrase = ({ feature, input }: Contribution) =>
  input === undefined ? isolated(feature) : `${isolated(feature)} = ${isolated(input)}`;

/** Names up to two features on the side that prevails, and one on the other. */
export function describeDrivers(contributions: readonly Contribution[], shift: number): string {
  const largest = Math.abs(contributions[0]?.value ?? 0);
  if (largest === 0) return "No feature moves this row from the baseline.";
  const notable = contributions.filter(({ value }) => Math.abs(value) >= NOTABLE * largest);
  const side = notable.some(({ value }) => value * shift > 0) ? shift : notable[0].value;
  const along = notable.filter(({ value }) => value * side > 0).slice(0, 2);
  const against = notable.find(({ value }) => value * side < 0);
  const [verb, opposite] = side > 0 ? ["Raised", "lowered"] : ["Lowered", "raised"];
  const counter = against ? `, and ${opposite} most by ${phrase(against)}` : "";
  return `${verb} most by ${along.map(phrase).join(" and ")}${counter}.`;
}

export interface RowFigure extends Figure {
  /** The prediction, and the words that follow it. */
  readonly verdict: readonly [figure: string, of: string, from: string];
  readonly drivers: string;
}

/** @param place Counts within the explained rows. */
export function rowFigure(
  explained: Explained,
  place: number,
  { heading, output, top }: Setting,
  rowName = `row ${explained.rows[place]}`,
): RowFigure {
  const { method, band, arrays, rows, featureCount } = explained;
  const waterfall = waterfallOf(explained, place, output, top);
  const { base, margin, contributions } = waterfall;
  const verdict = [
    formatPrediction(heading, arrays.prediction[output * rows.length + place]),
    `${describePrediction(heading, output)} for ${rowName}`,
    `from a baseline of ${formatPrediction(heading, explained.basePrediction[output])}`,
  ] as const;
  const remark = explained.remarks?.[place]?.[output];
  const drivers = describeDrivers(contributions, margin - base) + (remark ? ` ${remark}` : "");
  const sum = method.additive ? "They add up" : "They do not add up";
  const unlisted = featureCount - contributions.length;
  const leftOut = arrays.leftOut?.[output * rows.length + place] ?? 0;
  return {
    title: "Why this prediction?",
    verdict,
    drivers,
    lead: `The ${verdict[1]} is ${verdict[0]}, ${verdict[2]}. ${drivers}`,
    caption:
      `${describeValues("values", method, heading, output)}. ${sum} to this row\u2019s output from ` +
      `${describeStart(method)}.` +
      (band ? ` Whiskers are ${describeBandOver(method.backgroundRows ?? 0, band, heading)}.` : ""),
    draw: (width, look) => drawWaterfall(waterfall, heading.scale, width, look),
    table: () => ({
      name: `Contributions to ${rowName}`,
      columns: ["Feature", "Value", valueTitle(method, heading)],
      rows: [
        ["This row, f(x)", "", formatNumber(margin)],
        ...contributions.map(({ feature, input = "", value, halfWidth }) => [
          feature,
          input,
          withBand(value, halfWidth),
        ]),
        ...(unlisted > 0 ? [[formatCount(unlisted, "other feature"), "", withBand(leftOut)]] : []),
        ["Average, E[f(X)]", "", formatNumber(base)],
      ],
    }),
  };
}
