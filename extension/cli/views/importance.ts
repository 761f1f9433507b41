import { describeBand, formatCount, INDEX_NAMES } from "../../engine/format.js";
import type { Importance } from "../../engine/questions/results.js";
import { playerNames } from "../../engine/views/players.js";
import { drawChart } from "./chart.js";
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

const DEFAULT_TOP = 15;

export function importanceSection(result: Importance, view: ViewOptions): string[] {
  const { screen, output, top = DEFAULT_TOP } = view;
  const { values, band } = output === undefined ? result : result.byOutput[output];
  const ranked = rankByMagnitude(values);
  const names = playerNames(result);
  const lines = ranked.slice(0, top).map((feature) => ({
    label: [names[feature]],
    value: values[feature],
    band: band && { low: band.low[feature], high: band.high[feature] },
  }));
  const title =
    `Mean absolute ${INDEX_NAMES[result.method.index]} value (${describeUnit(result)}) of ` +
    `${formatCount(result.rowCount, "row")}${describeOutput(result.outputs, output)}`;
  const held = result.method.game === "interventional" ? ", for this one background" : "";
  const hidden = ranked.length - lines.length;
  return [
    ...heading(title, screen),
    ...drawChart({ lines, separator: "", signed: false }, screen),
    ...(hidden > 0
      ? note(`${formatCount(hidden, "more feature")}: --top ${ranked.length} shows all.`, screen)
      : []),
    ...note(band ? `${describeBand(band)}${held}.` : "One row gives no band.", screen),
  ];
}

export function drawImportance(result: Importance, view: ViewOptions): string {
  return page([
    importanceSection(result, view),
    ...closing(result, result.rowCount, [], view.screen),
  ]);
}
