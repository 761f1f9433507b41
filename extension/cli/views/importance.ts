import { describeBand, formatCount, formatP, INDEX_NAMES } from "../../engine/format.js";
import { PREVIEW_ROWS } from "../../engine/questions/explain/preview.js";
import type { Importance } from "../../engine/questions/results.js";
import {
  ABOUT_P,
  aboutNegative,
  describeHeld,
  describeRowsOf,
  describeTotal,
  measuredBy,
} from "../../engine/views/importance-words.js";
import { lossesOf } from "../../engine/views/losses.js";
import { playerNames } from "../../engine/views/players.js";
import { describeRanksOf, rankFeatures } from "../../engine/views/ranks.js";
import { stackSteps } from "../../engine/views/steps.js";
import { drawChart } from "./chart.js";
import {
  closing,
  describeOutput,
  describeUnit,
  heading,
  note,
  page,
  type ViewOptions,
} from "./page.js";

const DEFAULT_TOP = 15;
const WORST_ROWS = 3;
const TIE = "≈";

function titleOf(result: Importance, output?: number): string {
  const { method, scale, target } = result;
  const rows = describeRowsOf(result);
  if (method.name === "mean-abs") {
    return `Mean absolute ${INDEX_NAMES[method.index]} value (${describeUnit(result)}) of ${rows}${describeOutput(result.outputs, output)}`;
  }
  const { question, name } = measuredBy(method);
  return `${question} ${name} (${scale})${target === undefined ? "" : ` for ${target}`}, over ${rows}`;
}

export function importanceSection(result: Importance, view: ViewOptions): string[] {
  const { screen, output, top = DEFAULT_TOP } = view;
  const estimates = output === undefined ? result : result.byOutput[output];
  const { band } = estimates;
  const ranks = rankFeatures({ ...estimates, pValues: result.pValues });
  const names = playerNames(result);
  const shown = ranks.slice(0, top);
  const lines = shown.map(({ feature, value, band, tiesPrevious, p }) => ({
    label: [names[feature]],
    value,
    band,
    remark: `${tiesPrevious ? TIE : " "}${p === undefined ? "" : ` p ${formatP(p)}`}`.trimEnd(),
  }));
  const held = describeHeld(result.method);
  const hidden = ranks.length - lines.length;
  const ties = shown.some(({ tiesPrevious }) => tiesPrevious)
    ? ` ${TIE} cannot be told from the one above.`
    : "";
  const verdict = describeRanksOf(estimates, result.features, names);
  const notes = [
    hidden > 0 && `${formatCount(hidden, "more feature")}: --top ${ranks.length} shows all.`,
    verdict && verdict + ties,
    describeTotal(result),
    shown.some(({ value }) => value < 0) && aboutNegative(result.method),
    result.pValues && ABOUT_P,
    band ? `${describeBand(band)}${held}.` : "One row gives no band.",
  ];
  return [
    ...heading(titleOf(result, output), screen),
    ...drawChart({ lines, separator: "", signed: false }, screen),
    ...notes.flatMap((text) => (text ? note(text, screen) : [])),
  ];
}

function pairSection(
  { pairs = [] }: Importance,
  { screen, top = DEFAULT_TOP }: ViewOptions,
): string[] {
  if (pairs.length === 0) return [];
  const lines = pairs.slice(0, top).map(({ features, value }) => ({ label: features, value }));
  return [
    ...heading("Relative interaction contributions (ERIC)", screen),
    ...drawChart({ lines, separator: " × ", signed: false }, screen),
  ];
}

function lossSections(result: Importance, { screen, top }: ViewOptions): string[][] {
  if (!result.byRow) return [];
  const { length } = result.byRow.rows;
  const { scale, band, worst } = lossesOf(
    result.byRow,
    playerNames(result),
    length > PREVIEW_ROWS ? WORST_ROWS : length,
  );
  const charts = worst.map(({ row, base, loss, contributions }) => {
    const lines = [
      { label: ["with no feature"], value: base, isTotal: true },
      ...stackSteps(base, contributions, { top }).map(({ name, value, halfWidth }) => ({
        label: [name],
        value,
        halfWidth,
      })),
      { label: ["with every feature"], value: loss, isTotal: true },
    ];
    return [
      ...heading(`Row ${row}: what each feature adds to its ${scale}`, screen),
      ...drawChart({ lines, separator: "", signed: true }, screen),
    ];
  });
  const remarks = [
    ...(worst.length < length
      ? [`These are the worst of ${formatCount(length, "row")}. Get all with --output losses.csv.`]
      : []),
    ...(band ? [`± gives ${describeBand(band)}.`] : []),
  ];
  return [...charts, remarks.flatMap((remark) => note(remark, screen))];
}

export function drawImportance(result: Importance, view: ViewOptions): string {
  const { name, meaning } = measuredBy(result.method);
  const remarks = result.method.name === "mean-abs" ? [] : [`${name} are ${meaning}.`];
  return page([
    importanceSection(result, view),
    pairSection(result, view),
    ...lossSections(result, view),
    ...closing(result, result.rowCount, remarks, view.screen),
  ]);
}
