import type { ModelSummary } from "../models/summary.js";
import type { ExplanationData, Importance, InteractionsData } from "../questions/results.js";
import { inChunks } from "./chunks.js";

export type Cell = string | number | undefined;

const FORMULA = /^(\s*[=+\-@]|[\t\r])/;
const PLAIN_NUMBER = /^[+-]?\d+(\.\d+)?$/;
// Spreadsheets in many locales split on semicolons and tabs too.
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  // Names come from other people's files. The apostrophe keeps a spreadsheet from running one.
  const text = FORMULA.test(cell) && !PLAIN_NUMBER.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function* lines(records: Iterable<readonly Cell[]>): Generator<string> {
  for (const record of records) yield `${record.map(formatCell).join(",")}\n`;
}

/** Numbers are written in the shortest form that reads back as the same double. */
export function csvChunks(records: Iterable<readonly Cell[]>): Iterable<string> {
  return inChunks(lines(records));
}

/** A header and the records below it. */
export function resultRecords(
  result: ExplanationData | InteractionsData | Importance,
): Iterable<Cell[]> {
  switch (result.question) {
    case "explain":
      return explanationRecords(result);
    case "interactions":
      return interactionRecords(result);
    case "importance":
      return importanceRecords(result);
  }
}

function unlike(name: string, taken: readonly string[]): string {
  return taken.includes(name) ? unlike(`${name}_`, taken) : name;
}

function* explanationRecords(result: ExplanationData): Generator<Cell[]> {
  const { features, outputs, rows, base, arrays } = result;
  const leading = ["row", "output", "base", "margin", "prediction"];
  yield [...leading.map((name) => unlike(name, features)), ...features];
  for (const [position, row] of rows.entries()) {
    for (const [output, name] of outputs.entries()) {
      const at = output * rows.length + position;
      const record = [row, name, base[output], arrays.margin[at], arrays.prediction[at]];
      for (let feature = 0; feature < features.length; feature++) {
        record.push(arrays.values[(output * features.length + feature) * rows.length + position]);
      }
      yield record;
    }
  }
}

function* interactionRecords(result: InteractionsData): Generator<Cell[]> {
  const { features, outputs, rows, order, arrays } = result;
  const members = Array.from({ length: order }, (_, member) => `feature_${member + 1}`);
  yield ["row", "output", ...members, "value"];
  for (let term = 0; term < arrays.termStrength.length; term++) {
    const positions = arrays.termFeatures.subarray(term * order, (term + 1) * order);
    const names = Array.from(positions, (feature) => features[feature]);
    for (const [output, name] of outputs.entries()) {
      const series = arrays.termSeries[term * outputs.length + output];
      if (series < 0) continue;
      for (const [position, row] of rows.entries()) {
        yield [row, name, ...names, arrays.values[series * rows.length + position]];
      }
    }
  }
}

function* importanceRecords({ features, values, band }: Importance): Generator<Cell[]> {
  yield ["feature", "value", "low", "high", "level", "source"];
  for (const [feature, name] of features.entries()) {
    const limits = [band?.low[feature], band?.high[feature]];
    yield [name, values[feature], ...limits, band?.level, band?.source];
  }
}

export function* summaryRecords({ featureDetails }: ModelSummary): Generator<Cell[]> {
  yield ["feature", "kind", "categories", "splits"];
  for (const { name, kind, labels, splits } of featureDetails) {
    yield [name, kind, labels?.length, splits];
  }
}
