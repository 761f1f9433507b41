// A column's cells as the numbers that a feature takes. Text is looked up once per distinct label.
import type { Feature, LabelList, Model, OtherLabels } from "../models/model.js";
import { encodeText, parseCellOrBoolean, spellsMissing, tidy } from "./cells.js";
import type { Column, TextColumn } from "./table.js";

/** Stands for a label that means nothing to the feature. */
const UNKNOWN = undefined;

export interface Decoding {
  readonly cells: TextColumn;
  /** Per label of `cells`: its number, NaN for missing, or `UNKNOWN`. */
  readonly numbers: readonly (number | undefined)[];
  /** Per label of `cells`: the code that stands in for `UNKNOWN`. Default: missing. */
  readonly otherCodes?: readonly number[];
}

export function decodeAsNumbers(column: Column): Decoding {
  const cells = distinctCells(column, false);
  return { cells, numbers: cells.labels.map(parseCellOrBoolean) };
}

export function decodeAsLabels(
  column: Column,
  { labels, labelType }: LabelList,
  others?: OtherLabels,
): Decoding {
  const hasLongIntegers = labels.some((label) => typeof numberKey(label) === "bigint");
  const cells = distinctCells(column, labelType === "text" || hasLongIntegers);
  const exact = new Map(labels.map((label, code) => [label, code]));
  const key = labelType === "text" ? tidy : numberKey;
  const loose = new Map<string | number | bigint | undefined, number | undefined>();
  labels.forEach((label, code) => {
    // Where tidying makes two labels one, a cell must spell its label exactly.
    loose.set(key(label), loose.has(key(label)) ? UNKNOWN : code);
  });
  loose.delete(undefined);
  // The model's own labels come first: "NA" is Namibia to a model that has it.
  const { isLiteral } = cells;
  const otherCodes = others && cells.labels.map((text) => others.codeOf(text, isLiteral));
  const lookUp = (text: string, at: number) => {
    const listed = exact.get(text) ?? (isLiteral ? undefined : loose.get(key(text)));
    if (listed !== undefined) return listed;
    const seen = otherCodes && others.wasSeen ? others.wasSeen(otherCodes[at]) : false;
    if (seen === false && !isLiteral && spellsMissing(text)) return Number.NaN;
    return seen === false ? UNKNOWN : otherCodes?.[at];
  };
  return { cells, numbers: cells.labels.map(lookUp), otherCodes };
}

/** A pipeline's steps get the table before the library does. */
export function takesCodes({ takesCodes, origin }: Model): boolean {
  return Boolean(takesCodes) && !origin.steps;
}

/** For a data frame's category column that the training library would not read by the model's labels. */
export function decodeByCodes(model: Model, feature: Feature, cells: Column): Decoding | undefined {
  if (cells.kind !== "text") return undefined;
  if (cells.modelCodes) {
    return { cells, numbers: Array.from(cells.modelCodes, (code) => (code < 0 ? UNKNOWN : code)) };
  }
  const hasLabels = feature.labels || feature.possibleLabels || feature.labelsLost;
  if (!cells.isCategory || hasLabels || !takesCodes(model)) return undefined;
  return { cells, numbers: [...cells.labels.keys()] };
}

/** Identifiers past 2^53 differ in digits that a double drops. */
function numberKey(text: string): number | bigint | undefined {
  const number = parseCellOrBoolean(text);
  if (!Number.isInteger(number) || Number.isSafeInteger(number)) return number;
  return BigInt(/^\s*([+-]?\d+)([.,]0*)?\s*$/.exec(text)?.[1] ?? (number as number));
}

function distinctCells(column: Column, keepSpelling: boolean): TextColumn {
  if (column.kind === "text") return column;
  if (keepSpelling && column.asText) return column.asText();
  return encodeText(column.name, column.values.length, (row) => column.values[row]);
}

/** @param rows Undefined for all. */
export function writeDecoded(
  { cells: { codes }, numbers, otherCodes }: Decoding,
  rows: readonly number[] | undefined,
  out: Float64Array,
): void {
  for (let r = 0; r < out.length; r++) {
    const code = codes[rows ? rows[r] : r];
    out[r] = code < 0 ? Number.NaN : (numbers[code] ?? otherCodes?.[code] ?? Number.NaN);
  }
}

/** The rows, among those given, whose label is unknown. */
export function unknownRows({ cells, numbers }: Decoding, rows?: readonly number[]): number[] {
  if (!numbers.includes(UNKNOWN)) return [];
  const unknown: number[] = [];
  for (let r = 0; r < (rows ?? cells.codes).length; r++) {
    const row = rows ? rows[r] : r;
    if (cells.codes[row] >= 0 && numbers[cells.codes[row]] === UNKNOWN) unknown.push(row);
  }
  return unknown;
}

/** The distinct cells among the given rows whose spelling is in doubt, an empty one being "". */
export function cellsAmong({ cells }: Decoding, rows?: readonly number[]): string[] {
  const codes = new Set(rows ? rows.map((row) => cells.codes[row]) : cells.codes);
  if (cells.isLiteral) return codes.has(-1) ? [""] : [];
  return Array.from(codes, (code) => cells.labels[code] ?? "");
}

export function hasKnownLabel({ numbers }: Decoding): boolean {
  return numbers.some((number) => number !== undefined && !Number.isNaN(number));
}

export function textAt({ cells }: Decoding, row: number): string {
  return cells.labels[cells.codes[row]];
}
