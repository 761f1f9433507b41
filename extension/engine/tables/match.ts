// Which column feeds which feature.
import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { parseNumber } from "../numbers.js";
import { spellsMissing, tidy } from "./cells.js";
import { quote, quoteSome } from "./messages.js";
import { nearestName } from "./near-names.js";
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
  const names = table.columns.map(({ name }) => name);
  const targetAt = target === undefined ? -1 : findTarget(table, names, target);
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
  const letters = (name: string) => tidy(name).replaceAll(" ", "_");
  const recased = columns
    .map(({ name }) => name)
    .filter(
      (name, f) =>
        name !== model.features[f].name && letters(name) !== letters(model.features[f].name),
    );
  if (recased.length === 0) return [];
  return [`${table.file}: ${quoteSome(recased)} matched the model's names only by ignoring case.`];
}

/** @returns For each feature, the positions of the columns that could be meant. */
function findByName(model: Model, names: readonly string[]): number[][] {
  const spelled = (name: string) => (model.namesLostSpaces ? name.replaceAll(" ", "_") : name);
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
  return model.features.map(({ name }) => exact.get(name) ?? loose.get(tidied(name)) ?? []);
}

function findTarget(table: Table, names: readonly string[], target: string): number {
  const position = names.findIndex((name) => name.trim() === target.trim());
  if (position >= 0) return position;
  const near = nearestName(target, names);
  let remedy = near ? `Did you mean ${quote(near)}?` : `Its columns are ${quoteSome(names, 10)}.`;
  if (!table.hasHeader) remedy = `Without a header, give a position from 0 to ${names.length - 1}.`;
  throw new InputError(
    "missing-column",
    `${table.file} has no column ${quote(target)}, which --target names. ${remedy}`,
  );
}

/** pandas and R write their row index first, under no name. */
function isIndexName(name: string | undefined): boolean {
  return name === "" || name === "Unnamed: 0";
}

function selectByPosition(
  model: Model,
  table: Table,
  targetAt: number,
): { columns: Column[]; warnings: string[] } {
  const columns = table.columns.filter(
    ({ name }, position) => position !== targetAt && !(position === 0 && isIndexName(name)),
  );
  const names = columns.map(({ name }) => name);
  // pandas heads the columns of a plain array 0, 1, 2 and so on.
  const isCounting = names.length > 0 && names.every((name, position) => name === String(position));
  if (table.hasHeader && !isCounting && looksLikeData(table.columns.map(({ name }) => name))) {
    throw new InputError(
      "damaged-table",
      `${table.file} starts with ${quoteSome(names)}, which looks like data, not column names. ` +
        "Pass --no-header, or add a header whose names are not numbers.",
    );
  }

  const wanted = model.features.length;
  if (columns.length !== wanted) {
    const reason = table.hasHeader ? "the model has no feature names" : "the table has no header";
    const remedy =
      columns.length === wanted + 1 && targetAt < 0
        ? "If one is the outcome, name it with --target."
        : "Give exactly the columns of training, in their order.";
    throw new InputError(
      "missing-column",
      `${table.file} has ${formatCount(columns.length, "column")}` +
        `${columns.length < table.columns.length ? " besides its index or target" : ""}, but the ` +
        `model needs ${wanted}. They are matched by position, as ${reason}. ${remedy}`,
    );
  }
  if (!table.hasHeader) return { columns, warnings: [] };
  const warning =
    `The model has no feature names, so the columns ${quoteSome(names)} were matched by ` +
    "position. Check that this is their order in training.";
  const ifData = isCounting ? " If that first line is data, pass --no-header." : "";
  return { columns, warnings: [warning + ifData] };
}

function looksLikeData(names: readonly string[]): boolean {
  const isNumber = (name: string) => parseNumber(name.trim().replace(",", ".")) !== undefined;
  return names.some(isNumber) || names.every(spellsMissing);
}

function missingColumns(table: Table, missing: string[], spare: string[]): InputError {
  const guesses = missing.slice(0, 5).flatMap((name) => {
    const near = nearestName(name, spare);
    return near ? [`${quote(near)} to ${quote(name)}`] : [];
  });
  let remedy = "Rename a column or choose another table.";
  if (guesses.length > 0) {
    remedy = `If they are the same, rename ${guesses.join(", ")}.`;
  } else if (spare.length === table.columns.length) {
    remedy = `Its first line holds ${quoteSome(spare)}. ${
      looksLikeData(spare)
        ? "If that is data, pass --no-header to match columns by position."
        : "Make the column names its first line, or choose another table."
    }`;
  }
  return new InputError(
    "missing-column",
    `${table.file} has no ${missing.length === 1 ? "column" : "columns"} ` +
      `${quoteSome(missing, 10)}, which the model needs. ${remedy}`,
  );
}
