import { describeBand, formatCount } from "../../engine/format.js";
import type { Importance } from "../../engine/questions/results.js";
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

export function importanceSection(result: Importance, view: ViewOptions): string[] {
  const { screen, output, top = DEFAULT_TOP } = view;
  const { values, band } = output === undefined ? result : result.byOutput[output];
  const ranked = rankByMagnitude(values);
  const lines = ranked.slice(0, top).map((feature) => ({
    label: [result.features[feature]],
    value: values[feature],
    band: band && { low: band.low[feature], high: band.high[feature] },
  }));
  const title =
    `Mean absolute Shapley value (${result.scale}) of ${formatCount(result.rowCount, "row")}` +
    describeOutput(result.outputs, output);
  const hidden = ranked.length - lines.length;
  return [
    ...heading(title, screen),
    ...drawChart({ lines, separator: "", signed: false }, screen),
    ...(hidden > 0
      ? note(`${formatCount(hidden, "more feature")}: --top ${ranked.length} shows all.`, screen)
      : []),
    ...note(band ? `${describeBand(band)}.` : "One row gives no band.", screen),
  ];
}

export function drawImportance(result: Importance, view: ViewOptions): string {
  return page([importanceSection(result, view), footer(result, result.rowCount, view.screen)]);
}
