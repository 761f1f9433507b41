import { formatCount } from "../../engine/format.js";
import type { InteractionsData } from "../../engine/questions/results.js";
import { drawChart } from "./chart.js";
import {
  describeOutput,
  footer,
  heading,
  note,
  page,
  rankByMagnitude,
  type ViewOptions,
} from "./page.js";

const DEFAULT_TOP = 15;

/** Per term: its own value where `signed`, else its mean absolute value over rows. */
function termValues(result: InteractionsData, output: number | undefined, signed: boolean) {
  const { termStrength, termSeries, values } = result.arrays;
  if (output === undefined) return Array.from(termStrength);
  const rowCount = result.rows.length;
  return Array.from(termStrength, (_, term) => {
    const series = termSeries[term * result.outputs.length + output];
    if (series < 0) return 0;
    const ofRows = values.subarray(series * rowCount, (series + 1) * rowCount);
    return signed ? ofRows[0] : ofRows.reduce((sum, value) => sum + Math.abs(value), 0) / rowCount;
  });
}

function termsSection(result: InteractionsData, view: ViewOptions): string[] {
  const { screen, top = DEFAULT_TOP } = view;
  const { features, outputs, rows, order, scale } = result;
  const output = outputs.length === 1 ? 0 : view.output;
  const signed = rows.length === 1 && output !== undefined;
  const values = termValues(result, output, signed);
  if (values.length === 0) {
    return heading(`No ${order} features share a path in any tree, so none interact.`, screen);
  }
  const lines = rankByMagnitude(values)
    .slice(0, top)
    .map((term) => {
      const members = result.arrays.termFeatures.subarray(term * order, (term + 1) * order);
      return { label: Array.from(members, (feature) => features[feature]), value: values[term] };
    });
  const title =
    rows.length === 1
      ? `Row ${rows[0]}: ${signed ? "" : "absolute "}Shapley interactions (${scale})`
      : `Mean absolute Shapley interaction (${scale}) of ${formatCount(rows.length, "row")}`;
  const remarks = [];
  if (values.length > lines.length) {
    const hidden = formatCount(values.length - lines.length, "more term");
    remarks.push(`${hidden}: see them with --top, or get every value with --output terms.csv.`);
  }
  if (order === 2) remarks.push("A pair's figure is whole: twice its cell in a SHAP matrix.");
  return [
    ...heading(title + describeOutput(outputs, output), screen),
    ...drawChart({ lines, separator: " × ", signed }, screen),
    ...remarks.flatMap((remark) => note(remark, screen)),
  ];
}

export function drawInteractions(result: InteractionsData, view: ViewOptions): string {
  return page([termsSection(result, view), footer(result, result.rows.length, view.screen)]);
}
