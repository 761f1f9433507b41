// Which column feeds which feature.
import { InputError } from "../errors.js";
import type { Model } from "../models/model.js";
import { tidy } from "./cells.js";
import { isIndexName, looksLikeData, selectByPosition } from "./match-position.js";
import { selectSparse } from "./match-sparse.js";
import { badCell, nameColumn, quote, quoteSome } from "./messages.js";
import { nearestName } from "./near-names.js";
import { respell } from "./respell.js";
import type { Column, Table } from "./table.js";

/** How well a table's names fit a model. A model without names fits by the count of columns. */
export function matchColumns(
  model: Model,
  names: readonly string[],
): { found: number; missing: string[] } {
  const candidates = findByName(model, names);
  const wanted = model.features.map(({ name }) => name);
  const unnamedFit = names.length - Number(isIndexName(names[0])) === wanted.length;
  const missing =
    !model.hasFeatureNames && unnamedFit ? [] : wanted.filter((_, f) => candidates[f].length === 0);
  return { found: wanted.length - missing.length, missing };
}

/** @returns The column of each of the model's features. */
export function selectColumns(
  model: Model,
  table: Table,
  target?: string,
): { columns: Column[]; warnings: string[] } {
  if (table.sparse) return selectSparse(model, table, table.sparse);
  const { columns: found, warnings } = findColumns(model, table, target);
  const columns = found.map((column, f) => {
    if (column.fault) throw unreadable(table, column, column.fault);
    const respelled = respell(column, model.features[f]);
    if (respelled)
      warnings.push(`${table.file}, ${nameColumn(table, column)}: ${respelled.warning}`);
    return respelled?.column ?? column;
  });
  return { columns, warnings };
}

function unreadable(table: Table, column: Column, { row, problem }: NonNullable<Column["fault"]>) {
  if (row !== undefined) return badCell(table, column, row, problem);
  return new InputError("bad-value", `${table.file}, ${nameColumn(table, column)}: ${problem}`);
}

function findColumns(
  model: Model,
  table: Table,
  target: string | undefined,
): { columns: Column[]; warnings: string[] } {
  const names = table.columns.map(({ name }) => name);
  const targetAt = target === undefined || table.outcome ? -1 : findColumn(table, target);
  if (!table.hasHeader) return selectByPosition(model, table, targetAt);

  const candidates = findByName(model, names);
  const missing = model.features.filter((_, f) => candidates[f].length === 0);
  if (missing.length > 0) {
    if (!model.hasFeatureNames) return selectByPosition(model, table, targetAt);
    const used = new Set(candidates.flat());
    const spare = names.filter((_, position) => !used.has(position));
    throw missingColumns(
      table,
      missing.map(({ name }) => name),
      spare,
    );
  }

  const taken = new Set<number>();
  const columns = model.features.map(({ name }, f) => {
    const [position, second] = candidates[f];
    if (second !== undefined) {
      throw new InputError(
        "damaged-table",
        `${table.file} has more than one column for the feature ${quote(name)}: columns ` +
          `${position + 1} and ${second + 1}. Remove or rename one.`,
      );
    }
    if (taken.has(position)) {
      throw new InputError(
        "missing-column",
        `${table.file} has one column, ${quote(names[position])}, for two of the model's features. ` +
          "Order the columns as in training, remove the header and pass --no-header.",
      );
    }
    taken.add(position);
    return table.columns[position];
  });
  return { columns, warnings: caseWarnings(model, table, columns) };
}

/** Names that differ in case are usually one column, but R's row index "X" is not the feature "x". */
function caseWarnings(model: Model, table: Table, columns: readonly Column[]): string[] {
  const letters = (name: string) =>
    spelledAsBy(model, tidy(name.replace(/^# /, ""))).replaceAll(" ", "_");
  const recased = columns
    .map(({ name }) => name)
    .filter(
      (name, f) =>
        name !== model.features[f].name && letters(name) !== letters(model.features[f].name),
    );
  if (recased.length === 0) return [];
  return [`${table.file}: ${quoteSome(recased)} matched the model's names only by ignoring case.`];
}

/** A column's name as the model's file would have stored it. */
function spelledAsBy(model: Model, name: string): string {
  if (model.namesAreIdentifiers) return name.replace(/[^\p{L}\p{N}_+]|^(?=\d)/gu, "_");
  return model.namesLostSpaces ? name.replaceAll(" ", "_") : name;
}

/** @returns For each feature, the positions of the columns that could be meant. */
function findByName(model: Model, names: readonly string[]): number[][] {
  const spelled = (name: string) => spelledAsBy(model, name);
  const tidied = (name: string) => spelled(tidy(name)).toLowerCase();
  const wanted = new Set(model.features.map(({ name }) => name));
  const exact = new Map<string, number[]>();
  const loose = new Map<string, number[]>();
  names.forEach((name, position) => {
    // A column that is exactly one feature's is never lent to another.
    const [index, key] = wanted.has(spelled(name)) ? [exact, spelled(name)] : [loose, tidied(name)];
    const positions = index.get(key);
    if (positions) positions.push(position);
    else index.set(key, [position]);
  });
  // NumPy writes its header as a comment.
  const uncommented = names[0]?.startsWith("# ") ? tidied(names[0].slice(1)) : undefined;
  return model.features.map(
    ({ name }) =>
      exact.get(name) ?? loose.get(tidied(name)) ?? (tidied(name) === uncommented ? [0] : []),
  );
}

/** @param option The one that names the column. */
export function findColumn(table: Table, target: string, option = "--target"): number {
  const names = table.columns.map(({ name }) => name);
  const position = names.findIndex((name) => name.trim() === target.trim());
  if (position >= 0) return position;
  const near = nearestName(target, names);
  let remedy = near ? `Did you mean ${quote(near)}?` : `Its columns are ${quoteSome(names, 10)}.`;
  if (!table.hasHeader) remedy = `Without a header, give a position from 0 to ${names.length - 1}.`;
  throw new InputError(
    "missing-column",
    `${table.file} has no column ${quote(target)}, which ${option} names. ${remedy}`,
  );
}

function missingColumns(table: Table, missing: string[], spare: string[]): InputError {
  const guesses = missing.slice(0, 5).flatMap((name) => {
    const near = nearestName(name, spare);
    return near ? [`${quote(near)} to ${quote(name)}`] : [];
  });
  let remedy = "Rename a column or choose another table.";
  if (guesses.length > 0) {
    remedy = `If they are the same, rename ${guesses.join(", ")}.`;
  } else if (spare.length === table.columns.length && !table.headerMayBeData) {
    remedy = `Its columns are ${quoteSome(spare)}. ${remedy}`;
  } else if (spare.length === table.columns.length) {
    remedy = `Its first line holds ${quoteSome(spare)}. ${
      looksLikeData(spare)
        ? "If that is data, pass --no-header to match columns by position."
        : "Make the column names its first line, or choose another table."
    }`;
  }
  // The wrong sheet, header or encoding may be the cause.
  remedy = [remedy, ...(table.warnings ?? [])].join(" ");
  return new InputError(
    "missing-column",
    `${table.file} has no ${missing.length === 1 ? "column" : "columns"} ` +
      `${quoteSome(missing, 10)}, which the model needs. ${remedy}`,
  );
}
