// One row's prediction and what contributes most to it.
import { describePrediction, formatPrediction, ofOutput, valueTitle } from "../charts/captions.js";
import { withBand } from "../charts/waterfall.js";
import { formatCount, formatInput } from "../format.js";
import type { Theme } from "../protocol/hover-requests.js";
import { cellOf, isUsed } from "../questions/values.js";
import type { Contribution, Explained, Heading } from "../views/data.js";
import { explainRow } from "../views/rows.js";
import { waterfallOf } from "../views/steps.js";
import type { HoverCard, Line } from "./data.js";
import { barsPicture, MOST_LANES, type SmallBar } from "./pictures.js";
import type { Case } from "./sampled.js";
import { brief, describeGame, warningsOf } from "./words.js";

export const hasClasses = ({ outputs }: Heading): boolean =>
  outputs.length > 1 && outputs.every((name) => name.startsWith("class "));

/** The likeliest class, or else the first output. `prediction` is [output][row]. */
export function outputFor(heading: Heading, prediction: Float64Array, place: number): number {
  if (!hasClasses(heading)) return 0;
  const rowCount = prediction.length / heading.outputs.length;
  const scores = heading.outputs.map((_, output) => prediction[output * rowCount + place]);
  return scores.indexOf(Math.max(...scores));
}

/** The largest, the marked one wherever it ranks, and the sum of the rest. */
function barsOf(contributions: readonly Contribution[], marked?: string): SmallBar[] {
  const room = contributions.length > MOST_LANES ? MOST_LANES - 1 : MOST_LANES;
  const place = contributions.findIndex(({ feature }) => feature === marked);
  const isNamed = (_: unknown, at: number) => at === place || at < room - Number(place >= room);
  const bars = contributions.filter(isNamed).map(
    ({ feature, input, value, halfWidth }): SmallBar => ({
      name: feature,
      detail: input === undefined ? undefined : ` = ${input}`,
      value,
      band: halfWidth ? { low: value - halfWidth, high: value + halfWidth } : undefined,
      isMarked: feature === marked,
    }),
  );
  const rest = contributions.filter((one, at) => !isNamed(one, at));
  if (rest.length === 0) return bars;
  const value = rest.reduce((sum, one) => sum + one.value, 0);
  return [...bars, { name: formatCount(rest.length, "other feature"), tone: "quiet", value }];
}

function describeCell(
  explained: Explained,
  feature: number,
  output: number,
  heading: Heading,
): Line {
  const shown = explained.features[feature];
  const cell = `${brief(shown.name)} = ${brief(formatInput(shown, explained.arrays.inputs[feature]))}`;
  if (!isUsed(explained, feature, output)) {
    const whose = heading.outputs.length > 1 ? " for this output" : "";
    return [{ strong: cell }, ` contributes 0: the model never uses this feature${whose}.`];
  }
  const { value, halfWidth } = cellOf(explained, 0, feature, output);
  return [
    { strong: cell },
    " contributes ",
    { strong: withBand(value, halfWidth) },
    ` (${heading.scale})`,
  ];
}

interface Pointed {
  readonly theme: Theme;
  /** The one whose cell is pointed at. */
  readonly feature?: number;
  /** Follows the row's number, where the table is not in sight. */
  readonly of?: string;
}

export async function rowCard(
  subject: Case,
  row: number,
  { theme, feature, of = "" }: Pointed,
): Promise<HoverCard> {
  const { model, table, options, heading } = subject;
  const explained = await explainRow(model, table, row, options);
  const { arrays, basePrediction, features, method } = explained;
  const output = outputFor(heading, arrays.prediction, 0);
  const verdict = [
    `Row ${row.toLocaleString("en-US")}${of}: ${brief(describePrediction(heading, output))} `,
    hasClasses(heading) ? "(the likeliest) is " : "is ",
    { strong: formatPrediction(heading, arrays.prediction[output]) },
    `, from a baseline of ${formatPrediction(heading, basePrediction[output])}`,
  ];
  const marked = feature === undefined ? undefined : features[feature].name;
  const bars = barsOf(waterfallOf(explained, 0, output).contributions, marked);
  const axisTitle = valueTitle(method, heading) + ofOutput("for", heading, output);
  return {
    lines:
      feature === undefined
        ? [verdict]
        : [describeCell(explained, feature, output, heading), verdict],
    picture: barsPicture(
      { bars, axisTitle, isSigned: true },
      { theme, caption: describeGame(method) },
    ),
    warnings: warningsOf(subject, [row]),
    focus: { row, output, feature: marked },
  };
}

/** For a row that code names by its position. */
export async function indexedRowCard(
  subject: Case,
  { row, theme, needsNames }: { row: number; theme: Theme; needsNames?: boolean },
): Promise<HoverCard | null> {
  const { model, table } = subject;
  if (needsNames && !(model.hasFeatureNames && table.hasHeader)) return null;
  if (row >= -table.rowCount && row < table.rowCount) {
    return rowCard(subject, row < 0 ? table.rowCount + row : row, {
      theme,
      of: ` of ${table.file}`,
    });
  }
  const rows = formatCount(table.rowCount, "row");
  return {
    lines: [[`There is no row ${row}: ${table.file} has ${rows}.`]],
    warnings: [],
    focus: {},
  };
}
