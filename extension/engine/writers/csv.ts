import type { ModelSummary } from "../models/summary.js";
import type {
  ExplanationData,
  Importance,
  InteractionsData,
  TermArrays,
} from "../questions/results.js";
import { cellOf } from "../questions/values.js";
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

const BAND_COLUMNS = ["low", "high", "level", "source"];

function explanationHeader({ features, band }: ExplanationData): string[] {
  const taken = new Set(features);
  const unused = (name: string): string => {
    if (taken.has(name)) return unused(`${name}_`);
    taken.add(name);
    return name;
  };
  const leading = ["row", "output", "base", "margin", "prediction"];
  const limits = features.flatMap((name) => [`${name}_low`, `${name}_high`]);
  const trailing = band ? [...limits, "level", "source"] : [];
  return [...leading.map(unused), ...features, ...trailing.map(unused)];
}

function* explanationRecords(result: ExplanationData): Generator<Cell[]> {
  yield explanationHeader(result);
  const { features, outputs, rows, base, band } = result;
  const { margin, prediction } = result.arrays;
  for (const [position, row] of rows.entries()) {
    for (const [output, name] of outputs.entries()) {
      const outcome = output * rows.length + position;
      const record = [row, name, base[output], margin[outcome], prediction[outcome]];
      const limits: number[] = [];
      for (let feature = 0; feature < features.length; feature++) {
        const { value, halfWidth } = cellOf(result, position, feature, output);
        record.push(value);
        if (halfWidth !== undefined) limits.push(value - halfWidth, value + halfWidth);
      }
      yield band ? [...record, ...limits, band.level, band.source] : record;
    }
  }
}

function* interactionRecords(result: InteractionsData): Generator<Cell[]> {
  const { order, arrays, band } = result;
  const members = Array.from({ length: order }, (_, member) => `feature_${member + 1}`);
  yield ["row", "output", ...members, "value", ...(band ? BAND_COLUMNS : [])];
  yield* termRecords(result, arrays, order);
  for (const [at, lower] of arrays.lower?.entries() ?? [])
    yield* termRecords(result, lower, at + 1);
}

/** A term of a lower order leaves its last features and its band empty. */
function* termRecords(
  { features, outputs, rows, order, band }: InteractionsData,
  { termStrength, termFeatures, termSeries, values, halfWidth }: TermArrays,
  size: number,
): Generator<Cell[]> {
  const bandCells = (at: number): Cell[] => {
    if (!band) return [];
    if (!halfWidth) return BAND_COLUMNS.map(() => undefined);
    return [values[at] - halfWidth[at], values[at] + halfWidth[at], band.level, band.source];
  };
  for (let term = 0; term < termStrength.length; term++) {
    const names = Array.from({ length: order }, (_, member) =>
      member < size ? features[termFeatures[term * size + member]] : undefined,
    );
    for (const [output, name] of outputs.entries()) {
      const series = termSeries[term * outputs.length + output];
      if (series < 0) continue;
      for (const [position, row] of rows.entries()) {
        const at = series * rows.length + position;
        yield [row, name, ...names, values[at], ...bandCells(at)];
      }
    }
  }
}

function* importanceRecords({ features, values, band }: Importance): Generator<Cell[]> {
  yield ["feature", "value", ...BAND_COLUMNS];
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
