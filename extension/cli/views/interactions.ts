import { describeBand, formatCount, INDEX_NAMES } from "../../engine/format.js";
import type { InteractionsOutline } from "../../engine/questions/interactions/batches.js";
import type { TermArrays } from "../../engine/questions/results.js";
import { playerNames } from "../../engine/views/players.js";
import { type ChartLine, drawChart } from "./chart.js";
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

/** One row's values of one output keep their signs. Anything more is a mean of magnitudes. */
interface Focus {
  readonly output?: number;
  readonly signed: boolean;
}

function termFigures(
  { outputs }: InteractionsOutline,
  { termStrength, termSeries, values, halfWidth }: TermArrays,
  { output, signed }: Focus,
): Pick<ChartLine, "value" | "halfWidth">[] {
  return Array.from(termStrength, (strength, term) => {
    if (output === undefined) return { value: strength };
    const series = termSeries[term * outputs.length + output];
    if (series < 0) return { value: 0 };
    if (signed) return { value: values[series], halfWidth: halfWidth?.[series] };
    return { value: Math.abs(values[series]) };
  });
}

function termsChart(
  result: InteractionsOutline,
  arrays: TermArrays,
  size: number,
  focus: Focus,
  { screen, top = DEFAULT_TOP }: ViewOptions,
): string[] {
  const figures = termFigures(result, arrays, focus);
  if (figures.length === 0) {
    const reason =
      size === 1
        ? "The model uses no feature."
        : `No ${size} features meet on a tree's path or in a term, so none interact.`;
    return note(reason, screen);
  }
  const names = playerNames(result);
  const lines = rankByMagnitude(figures.map(({ value }) => value))
    .slice(0, top)
    .map((term) => {
      const members = arrays.termFeatures.subarray(term * size, (term + 1) * size);
      return { label: Array.from(members, (player) => names[player]), ...figures[term] };
    });
  const hidden = figures.length - lines.length;
  // The engine has already dropped the terms past --top, so their number is not known here.
  const mayBeCut = hidden === 0 && lines.length === top;
  const remedy =
    `${mayBeCut ? "Any weaker terms" : formatCount(hidden, "more term")}: see them with --top, ` +
    "or get every value with --output terms.csv.";
  return [
    ...drawChart({ lines, separator: " × ", signed: focus.signed }, screen),
    ...(hidden > 0 || mayBeCut ? note(remedy, screen) : []),
  ];
}

function title(result: InteractionsOutline, { output, signed }: Focus): string {
  const { row, rowCount, order, outputs, method, arrays } = result;
  const orders = arrays.lower && order > 1 ? `up to order ${order}` : `of order ${order}`;
  const terms = `${INDEX_NAMES[method.index]} interactions ${orders} (${describeUnit(result)})`;
  const subject =
    rowCount === 1
      ? `Row ${row}: ${signed ? "" : "absolute "}${terms}`
      : `Mean absolute ${terms} of ${formatCount(rowCount, "row")}`;
  return subject + describeOutput(outputs, output);
}

function remarks(
  { order, method, band, arrays }: InteractionsOutline,
  { signed }: Focus,
): string[] {
  const all: string[] = [];
  // At order 2, the pairs of k-SII are those of the Shapley interaction index.
  if (order === 2 && (method.index === "shapley" || method.index === "k-sii")) {
    all.push("A pair's figure is whole: twice its cell in a SHAP matrix.");
  }
  if (arrays.lower?.length) all.push("Each order's bars have their own scale.");
  if (method.additive) {
    all.push(
      `A row's signed terms${order > 1 ? " of all orders together" : ""}, charted or not, ` +
        "add up to the model's output less the base value.",
    );
  } else if (method.index === "shapley") {
    all.push("These terms do not add up to the prediction. Those of --index k-sii or fsi do.");
  }
  if (band && signed) {
    const lower = arrays.lower?.length ? ` Only order ${order} has them.` : "";
    all.push(`± gives ${describeBand(band)}.${lower}`);
  } else if (band) {
    all.push(
      "Bands over the background are charted for one row and output, and are in JSON and CSV.",
    );
  }
  return all;
}

export function drawInteractions(result: InteractionsOutline, view: ViewOptions): string {
  const { screen } = view;
  const { outputs, rowCount, order, arrays } = result;
  const output = outputs.length === 1 ? 0 : view.output;
  const focus = { output, signed: rowCount === 1 && output !== undefined };
  const chart = (terms: TermArrays, size: number) => termsChart(result, terms, size, focus, view);
  const lower = (arrays.lower ?? [])
    .map((terms, at) => ({ terms, size: at + 1 }))
    .filter(({ terms }) => terms.termStrength.length > 0)
    .reverse()
    .map(({ terms, size }) => [...heading(`Order ${size}`, screen), ...chart(terms, size)]);
  const highest = [
    ...heading(title(result, focus), screen),
    ...(lower.length > 0 ? ["", ...heading(`Order ${order}`, screen)] : []),
    ...chart(arrays, order),
  ];
  return page([highest, ...lower, ...closing(result, rowCount, remarks(result, focus), screen)]);
}
