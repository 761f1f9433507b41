// A shade for each cell that is in sight, and a prediction for each row.
import { describePrediction, describeSample, formatPrediction } from "../charts/captions.js";
import { formatNumber } from "../format.js";
import { explain } from "../questions/explain/explain.js";
import { cellOf, type ValuesSource } from "../questions/values.js";
import type { Explained, Heading } from "../views/data.js";
import { quantile } from "../views/series.js";
import { columnsOf, refuseGarbled } from "./cell-card.js";
import type { Span, Tint } from "./data.js";
import { hasClasses, outputFor } from "./row-card.js";
import { type Case, sampleOf } from "./sampled.js";
import { cellsOfRow, rowAt, type TextTable } from "./text-table.js";
import { brief, describeGame } from "./words.js";

const SHADES = 8;
/** Outliers must not make all other rows pale. */
const UNCLIPPED = 0.9;

const valuesIn = (result: ValuesSource, place: number, output: number) =>
  Array.from(
    { length: result.features.length },
    (_, at) => cellOf(result, place, at, output).value,
  );

/** From the whole table's sample, so that a shade means the same wherever one has scrolled to. */
function fullScaleOf(sample: Explained, heading: Heading): number {
  const largest = Float64Array.from(sample.rows, (_, place) =>
    valuesIn(sample, place, outputFor(heading, sample.arrays.prediction, place)).reduce(
      (most, value) => Math.max(most, Math.abs(value)),
      0,
    ),
  ).sort();
  return quantile(largest, UNCLIPPED) || largest[largest.length - 1];
}

const fullScales = new WeakMap<Explained, number>();

function rowsIn(text: TextTable, lines: readonly (readonly [number, number])[]): number[] {
  const rows = new Set<number>();
  for (const [first, last] of lines) {
    const end = rowAt(text, last);
    for (let row = Math.max(0, rowAt(text, first)); row <= end; row++) rows.add(row);
  }
  return [...rows];
}

function describeOutputs(heading: Heading): string {
  if (hasClasses(heading)) {
    return `Each row is tinted for its likeliest class, which ends its line with its ${heading.predictionScale}.`;
  }
  return `Each line ends with the row\u2019s ${brief(describePrediction(heading, 0))}.`;
}

async function shadeRows(subject: Case, text: TextTable, rows: readonly number[], full: number) {
  const { model, table, options, heading } = subject;
  const [raising, lowering] = [0, 1].map(() => Array.from({ length: SHADES }, (): Span[] => []));
  if (rows.length === 0) return { raising, lowering, predictions: [] };
  const columns = columnsOf(subject);
  const result = await explain(model, table, { ...options, rows });
  const { prediction } = result.arrays;
  const predictions = result.rows.map((row, place) => {
    const output = outputFor(heading, prediction, place);
    const cells = cellsOfRow(text, row);
    const read = columns.map((at) => cells[at]);
    refuseGarbled(read, table.file);
    for (const [feature, value] of valuesIn(result, place, output).entries()) {
      const shade = Math.min(SHADES, Math.round((SHADES * Math.abs(value)) / full));
      if (shade > 0) (value > 0 ? raising : lowering)[shade - 1].push(read[feature].span);
    }
    const figure = formatPrediction(heading, prediction[output * rows.length + place]);
    const name = hasClasses(heading) ? `${brief(heading.outputs[output])}: ` : "";
    return { line: cells[cells.length - 1].span[2], text: name + figure };
  });
  return { raising, lowering, predictions };
}

export async function tintOf(
  subject: Case,
  text: TextTable,
  { lines, rowLimit }: { lines: readonly (readonly [number, number])[]; rowLimit: number },
): Promise<Tint> {
  const { heading } = subject;
  const { explained: sample } = await sampleOf(subject, rowLimit);
  const full = fullScales.get(sample) ?? fullScaleOf(sample, heading);
  fullScales.set(sample, full);
  const fullScale = `\u00b1${formatNumber(full)} ${heading.scale}`;
  const legend = [
    "A red cell, with a line above, raises the output. A blue one, with a line below, lowers it.",
    `The strongest shade stands for ${fullScale} or more. Nine rows in ten stay within that, in ` +
      `${describeSample(sample.sample, heading)}.`,
    describeOutputs(heading),
    `${describeGame(sample.method)}.`,
  ];
  return { ...(await shadeRows(subject, text, rowsIn(text, lines), full)), fullScale, legend };
}
