import {
  describeBand,
  describeBase,
  formatCount,
  formatInput,
  formatNumber,
  INDEX_NAMES,
} from "../../engine/format.js";
import type { Feature } from "../../engine/models/model.js";
import { type ExplanationPreview, PREVIEW_ROWS } from "../../engine/questions/explain/preview.js";
import type { ExplanationData } from "../../engine/questions/results.js";
import { cellOf } from "../../engine/questions/values.js";
import { featurePositions, playerNames } from "../../engine/views/players.js";
import { remarksOnRow } from "../../engine/views/row-words.js";
import { type ChartLine, drawChart } from "./chart.js";
import { importanceSection } from "./importance.js";
import {
  closing,
  describeOutput,
  describeUnit,
  heading,
  note,
  page,
  rankByMagnitude,
  type ViewOptions,
} from "./page.js";

const DEFAULT_TOP = 10;
const MOST_ROWS_IN_FULL = PREVIEW_ROWS;
const ROWS_BEFORE_SUMMARY = 3;
const RIVALS_NAMED = 4;

/**
 * Lines for the `top` largest, and the values of the rest, of which a wide model has too many to label.
 * @param position Counts within the result's rows.
 */
function playerLines(
  result: ExplanationData,
  features: readonly Feature[],
  position: number,
  output: number,
  top: number,
): { named: ChartLine[]; rest: number[] } {
  const { inputs } = result.arrays;
  const rowCount = result.rows.length;
  const names = playerNames(result);
  const positions = featurePositions(result, features);
  const values = names.map((_, player) => cellOf(result, position, player, output).value);
  const ranked = rankByMagnitude(values);
  // "1 other feature" would take the line on which that feature could be named.
  const rest = ranked.length > top + 1 ? ranked.splice(top) : [];
  const named = ranked.map((player) => {
    const feature = positions[player];
    const label = [names[player]];
    if (feature !== undefined) {
      label.push(formatInput(features[feature], inputs[feature * rowCount + position]));
    }
    return { label, ...cellOf(result, position, player, output) };
  });
  return { named, rest: rest.map((player) => values[player]) };
}

/** The margin and the prediction, or one line where they are the same. */
function outcomeLines(result: ExplanationData, position: number, output: number): ChartLine[] {
  const { arrays, scale, predictionScale } = result;
  const at = output * result.rows.length + position;
  const [margin, prediction] = [arrays.margin[at], arrays.prediction[at]];
  if (scale === predictionScale && margin === prediction) {
    return [{ label: ["prediction"], value: prediction, isTotal: true }];
  }
  return [
    { label: [`total (${scale})`], value: margin, isTotal: true },
    { label: [`prediction (${predictionScale})`], value: prediction, isTotal: true },
  ];
}

function rowChart(
  result: ExplanationData,
  features: readonly Feature[],
  position: number,
  output: number,
  { screen, top = DEFAULT_TOP }: ViewOptions,
): string[] {
  const draw = (lines: ChartLine[]) => drawChart({ lines, separator: " = ", signed: true }, screen);
  const { named, rest } = playerLines(result, features, position, output, top);
  const others = formatCount(rest.length, "other feature");

  if (!result.method.additive) {
    // A base above these bars and a total below them would be read as a sum.
    const prediction = result.arrays.prediction[output * result.rows.length + position];
    const hidden = rest.length > 0 ? `${others} not charted. ` : "";
    const outcome = `The prediction is ${formatNumber(prediction)} (${result.predictionScale}).`;
    return [...draw(named), ...note(hidden + outcome, screen)];
  }
  const restValue = rest.reduce((sum, value) => sum + value, 0);
  return draw([
    { label: ["base"], value: result.base[output], isTotal: true },
    ...named,
    ...(rest.length > 0 ? [{ label: [others], value: restValue }] : []),
    ...outcomeLines(result, position, output),
  ]);
}

function rowSections(
  result: ExplanationData,
  features: readonly Feature[],
  position: number,
  view: ViewOptions,
): string[][] {
  const { screen, output: chosen } = view;
  const { outputs, rows, method } = result;
  const title = `Row ${rows[position]}: ${INDEX_NAMES[method.index]} values (${describeUnit(result)})`;
  const section = (output: number) => [
    ...heading(title + describeOutput(outputs, output), screen),
    ...rowChart(result, features, position, output, view),
    ...remarksOnRow(result, position, outputs[output]).flatMap((remark) => note(remark, screen)),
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

export function drawExplanation(result: ExplanationPreview, view: ViewOptions): string {
  const { rowCount, labelled: features, importance: summary } = result;
  const shown = rowCount > MOST_ROWS_IN_FULL ? ROWS_BEFORE_SUMMARY : rowCount;
  const sections = result.rows
    .slice(0, shown)
    .flatMap((_, position) => rowSections(result, features, position, view));
  if (shown < rowCount) {
    const remedy =
      `${formatCount(rowCount - shown, "more row")} not charted. Choose up to ` +
      `${MOST_ROWS_IN_FULL} with --rows, or get every value with --output values.csv.`;
    const cautions = summary.warnings
      .filter((warning) => !result.warnings.includes(warning))
      .flatMap((warning) => note(warning, view.screen));
    sections.push([...importanceSection(summary, view), ...cautions], note(remedy, view.screen));
  }
  const { name, reason } = result.method;
  const remarks = [
    ...(reason ? [`The method is ${name}, since ${reason}.`] : []),
    ...(result.method.additive ? [describeBase(result.method)] : []),
    ...(result.band ? [`± gives ${describeBand(result.band)}.`] : []),
  ];
  return page([...sections, ...closing(result, rowCount, remarks, view.screen)]);
}
