import { formatCount, formatInput, formatNumber } from "../../engine/format.js";
import { importanceOf } from "../../engine/index.js";
import type { Feature } from "../../engine/models/model.js";
import type { ExplanationData } from "../../engine/questions/results.js";
import { type ChartLine, drawChart } from "./chart.js";
import { importanceSection } from "./importance.js";
import {
  describeOutput,
  footer,
  heading,
  note,
  page,
  rankByMagnitude,
  type ViewOptions,
} from "./page.js";

const DEFAULT_TOP = 10;
const MOST_ROWS_IN_FULL = 5;
const ROWS_BEFORE_SUMMARY = 3;
const RIVALS_NAMED = 4;

/** From the base to the prediction. `position` counts within the result's rows. */
function rowLines(
  result: ExplanationData,
  features: readonly Feature[],
  position: number,
  output: number,
  top: number,
): ChartLine[] {
  const { arrays, scale, predictionScale } = result;
  const rowCount = result.rows.length;
  const values = features.map(
    (_, feature) => arrays.values[(output * features.length + feature) * rowCount + position],
  );
  const ranked = rankByMagnitude(values);
  // "1 other feature" would take the line on which that feature could be named.
  const rest = ranked.length > top + 1 ? ranked.splice(top) : [];

  const lines: ChartLine[] = [{ label: ["base"], value: result.base[output], isTotal: true }];
  for (const feature of ranked) {
    const input = formatInput(features[feature], arrays.inputs[feature * rowCount + position]);
    lines.push({ label: [features[feature].name, input], value: values[feature] });
  }
  if (rest.length > 0) {
    const value = rest.reduce((sum, feature) => sum + values[feature], 0);
    lines.push({ label: [formatCount(rest.length, "other feature")], value });
  }
  const margin = arrays.margin[output * rowCount + position];
  const prediction = arrays.prediction[output * rowCount + position];
  if (scale === predictionScale && margin === prediction) {
    return [...lines, { label: ["prediction"], value: prediction, isTotal: true }];
  }
  return [
    ...lines,
    { label: [`total (${scale})`], value: margin, isTotal: true },
    { label: [`prediction (${predictionScale})`], value: prediction, isTotal: true },
  ];
}

function rowSections(
  result: ExplanationData,
  features: readonly Feature[],
  position: number,
  { screen, output: chosen, top = DEFAULT_TOP }: ViewOptions,
): string[][] {
  const { outputs, rows } = result;
  const section = (output: number) => [
    ...heading(
      `Row ${rows[position]}: Shapley values (${result.scale})${describeOutput(outputs, output)}`,
      screen,
    ),
    ...drawChart(
      { lines: rowLines(result, features, position, output, top), separator: " = ", signed: true },
      screen,
    ),
  ];
  if (chosen !== undefined) return [section(chosen)];
  if (outputs.length === 1 || result.predictionScale !== "probability") {
    return outputs.map((_, output) => section(output));
  }
  const chances = outputs.map(
    (_, output) => result.arrays.prediction[output * rows.length + position],
  );
  const [likeliest, ...others] = rankByMagnitude(chances);
  const rivals = others
    .slice(0, RIVALS_NAMED)
    .map((output) => `${outputs[output]} (${formatNumber(chances[output])})`);
  const remark = `Next likeliest: ${rivals.join(", ")}. Chart one with --class.`;
  return [[...section(likeliest), ...note(remark, screen)]];
}

export function drawExplanation(
  result: ExplanationData,
  features: readonly Feature[],
  view: ViewOptions,
): string {
  const rowCount = result.rows.length;
  const shown = rowCount > MOST_ROWS_IN_FULL ? ROWS_BEFORE_SUMMARY : rowCount;
  const sections = result.rows
    .slice(0, shown)
    .flatMap((_, position) => rowSections(result, features, position, view));
  if (shown < rowCount) {
    const remedy =
      `${formatCount(rowCount - shown, "more row")} not charted. Choose up to ` +
      `${MOST_ROWS_IN_FULL} with --rows, or get every value with --output values.csv.`;
    const summary = importanceOf(result);
    const cautions = summary.warnings
      .filter((warning) => !result.warnings.includes(warning))
      .flatMap((warning) => note(warning, view.screen));
    sections.push([...importanceSection(summary, view), ...cautions], note(remedy, view.screen));
  }
  return page([...sections, footer(result, rowCount, view.screen)]);
}
