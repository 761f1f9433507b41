// A table's columns as features in their own right, where no model says how to read them.
import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import { ForestBuilder } from "../models/builder.js";
import type { Feature, Model } from "../models/model.js";
import { TARGET_UNITS } from "../models/outputs.js";
import { bindTable } from "../tables/bind.js";
import { parseCell, spellsMissing, tidy } from "../tables/cells.js";
import { findColumn } from "../tables/match.js";
import { isIndexName } from "../tables/match-position.js";
import { badCell, quote, quoteSome } from "../tables/messages.js";
import { numbersOf } from "../tables/outcome.js";
import type { Column, Matrix, Table, TextColumn } from "../tables/table.js";

/** Beyond so many labels, text that is mostly numbers or hardly ever repeats is no category. */
export const FEW_LABELS = 20;

export interface Columns {
  /** Without trees. It gives the features, so that all that takes a model can take these. */
  readonly model: Model;
  readonly matrix: Matrix;
  /** Their places in the table. */
  readonly positions: readonly number[];
}

function labelsOf({ labels, isLiteral }: TextColumn): string[] {
  if (isLiteral) return [...new Set(labels)];
  return [...new Set(labels.filter((label) => !spellsMissing(label)).map(tidy))];
}

function featureOf(column: Column): Feature {
  const { name } = column;
  if (column.kind === "number" || column.fault) return { name, kind: "numeric" };
  const labels = labelsOf(column);
  const numbers = labels.filter((label) => parseCell(label) !== undefined).length;
  // A stray word among numbers is then reported with its line, not taken for a category.
  const isSpoilt = labels.length > FEW_LABELS && numbers > labels.length / 2;
  const isNumeric = !column.isCategory && (isSpoilt || numbersOf(column) !== undefined);
  return isNumeric ? { name, kind: "numeric" } : { name, kind: "categorical", labels };
}

const WITH_UNIT = /^[^\p{L}\d]{0,3}\d[\d.,]*\s*\D{0,8}$/u;

/** No model says what the categories are, so a slip of the hand would silently be one more. */
function doubtsAbout({ name, labels }: Feature, { file }: Table): string[] {
  if (!labels) return [];
  const where = `${file}, column ${quote(name)}`;
  const measures = labels.filter((label) => WITH_UNIT.test(label));
  if (labels.length > FEW_LABELS && measures.length > labels.length / 2) {
    return [
      `${where}: cells such as ${quote(measures[0])} were read as categories. If they are numbers, remove their units.`,
    ];
  }
  const spellings = new Map<string, string>();
  for (const label of labels) {
    const plain = label.normalize("NFKC").toLowerCase().replace(/\.$/, "");
    const earlier = spellings.get(plain);
    if (earlier !== undefined)
      return [`${where}: ${quote(earlier)} and ${quote(label)} count as two categories.`];
    spellings.set(plain, label);
  }
  return [];
}

export function isRowIndex(table: Table, column: Column, position: number): boolean {
  return column.role === "index" || (table.hasHeader && position === 0 && isIndexName(column.name));
}

function namesRows(table: Table, column: Column, position: number): boolean {
  if (isRowIndex(table, column, position)) return true;
  const count = featureOf(column).labels?.length ?? 0;
  return count > FEW_LABELS && count > table.rowCount / 2;
}

/** Every column but those given, and those that only name the rows. */
export function otherColumns(
  table: Table,
  taken: readonly Column[],
): { columns: Column[]; warnings: string[] } {
  if (table.sparse) {
    throw new InputError(
      "bad-option",
      `${table.file} is sparse, and only a model can say what its columns are. Give the model, or a dense table.`,
    );
  }
  const left = table.columns.filter(
    (column) => !taken.includes(column) && column.role !== "padding",
  );
  const naming = left.filter((column) => namesRows(table, column, table.columns.indexOf(column)));
  const columns = left.filter((column) => !naming.includes(column));
  if (columns.length === 0) {
    throw new InputError(
      "missing-column",
      `${table.file} has no column to learn from beside the target.`,
    );
  }
  const names = quoteSome(naming.map(({ name }) => name));
  const warning = `${table.file}: ${formatCount(naming.length, "column")} that only names the rows was left out: ${names}.`;
  return { columns, warnings: naming.length > 0 ? [warning] : [] };
}

export function namedColumns(table: Table, names: unknown, option: string): Column[] {
  if (!Array.isArray(names) || names.some((name) => typeof name !== "string")) {
    throw new InputError("bad-option", `Give ${option} a list of the columns' names.`);
  }
  return [...new Set(names.map((name) => table.columns[findColumn(table, name, option)]))];
}

export function readColumns(
  table: Table,
  columns: readonly Column[],
  rows: readonly number[],
): Columns {
  const features = columns.map(featureOf);
  const { file } = table;
  const model: Model = {
    origin: {
      file,
      library: "ShapLens",
      encoding: "table",
      objective: "no model",
      algorithm: "learner",
    },
    features,
    hasFeatureNames: true,
    unseenLabels: "missing",
    outputs: ["prediction"],
    ...TARGET_UNITS,
    intercept: [0],
    forest: new ForestBuilder(file, {
      featureCount: features.length,
      outputCount: 1,
      nodeCapacity: 0,
    }).finish(),
    warnings: [],
  };
  const matrix = bindTable(
    model,
    { ...table, sparse: undefined, hasHeader: true, holdsCodes: false, columns },
    { rows },
  );
  const names = table.columns.map(({ name }) => name);
  // A respelled column is a copy.
  const positions = columns.map((column) =>
    table.columns.includes(column) ? table.columns.indexOf(column) : names.indexOf(column.name),
  );
  const warnings = [...matrix.warnings, ...features.flatMap((one) => doubtsAbout(one, table))];
  return { model, matrix: { ...matrix, warnings }, positions };
}

/** For methods that take distances between cells, which must be finite too. */
export function requireFinite(
  table: Table,
  column: Column,
  cells: Float64Array,
  rows: readonly number[],
): void {
  const at = cells.findIndex((cell) => Math.abs(cell) > 1e300);
  if (at < 0) return;
  const problem = `${cells[at]} is too large to measure a distance from. Correct the cell, or leave it empty.`;
  throw badCell(table, column, rows[at], problem);
}

/** Renumbers categories in place from the most frequent, and merges those past `most`. @returns The old codes kept apart. */
export function lumpRare(codes: Float64Array, most: number): { kept: number[]; isLumped: boolean } {
  const counts = new Map<number, number>();
  for (const code of codes) if (!Number.isNaN(code)) counts.set(code, (counts.get(code) ?? 0) + 1);
  const all = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([code]) => code);
  const kept = all.length > most ? all.slice(0, most - 1) : all;
  const renumbered = new Map(kept.map((code, at) => [code, at]));
  for (const [row, code] of codes.entries()) {
    if (!Number.isNaN(code)) codes[row] = renumbered.get(code) ?? kept.length;
  }
  return { kept, isLumped: kept.length < all.length };
}
