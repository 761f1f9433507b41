// Matching by position, where the model or the table has no names.
import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { parseNumber } from "../numbers.js";
import { spellsMissing } from "./cells.js";
import { quoteSome } from "./messages.js";
import type { Column, Table } from "./table.js";

/** pandas and R write their row index first, under no name. */
export function isIndexName(name: string | undefined): boolean {
  return name === "" || name === "Unnamed: 0" || name === "__index_level_0__";
}

export function selectByPosition(
  model: Model,
  table: Table,
  targetAt: number,
): { columns: Column[]; warnings: string[] } {
  const wanted = model.features.length;
  const given = table.columns.filter(
    ({ name, role }, position) =>
      position !== targetAt && role !== "index" && !(position === 0 && isIndexName(name)),
  );
  const unpadded = given.filter(({ role }) => role !== "padding");
  const columns = given.length > wanted && unpadded.length === wanted ? unpadded : given;
  const names = columns.map(({ name }) => name);
  // pandas heads the columns of a plain array 0, 1, 2 and so on.
  const isCounting = names.length > 0 && names.every((name, position) => name === String(position));
  if (
    table.headerMayBeData &&
    !isCounting &&
    looksLikeData(table.columns.map(({ name }) => name))
  ) {
    throw new InputError(
      "damaged-table",
      `${table.file} starts with ${quoteSome(names)}, which looks like data, not column names. ` +
        "Pass --no-header, or add a header whose names are not numbers.",
    );
  }

  if (columns.length !== wanted) {
    const reason = table.hasHeader ? "the model has no feature names" : "the table has no header";
    let remedy = "Give exactly the columns of training, in their order.";
    if ([columns, unpadded].some(({ length }) => length === wanted + 1) && targetAt < 0) {
      remedy = "If one is the outcome, name it with --target.";
    } else if (table.isNameless && columns.length === 1) {
      remedy += " If the array is one row, save it with reshape(1, -1).";
    }
    throw new InputError(
      "missing-column",
      `${table.file} has ${formatCount(columns.length, "column")}` +
        `${columns.length < table.columns.length ? " besides its index or target" : ""}, but the ` +
        `model needs ${wanted}. They are matched by position, as ${reason}. ${remedy}`,
    );
  }
  if (!table.hasHeader) return { columns, warnings: unnamedWarnings(model, table, given.length) };
  const warning =
    `The model has no feature names, so the columns ${quoteSome(names)} were matched by ` +
    "position. Check that this is their order in training.";
  const ifData =
    isCounting && table.headerMayBeData ? " If that first line is data, pass --no-header." : "";
  return { columns, warnings: [warning + ifData] };
}

export function looksLikeData(names: readonly string[]): boolean {
  const isNumber = (name: string) => parseNumber(name.trim().replace(",", ".")) !== undefined;
  return names.some(isNumber) || names.every(spellsMissing);
}

function unnamedWarnings(
  { features, hasFeatureNames }: Model,
  table: Table,
  given: number,
): string[] {
  const warnings: string[] = [];
  if (given > features.length) {
    warnings.push(
      `${table.file}: left out ${formatCount(given - features.length, "empty column")}.`,
    );
  }
  if (table.isNameless && hasFeatureNames) {
    const names = quoteSome(features.map(({ name }) => name));
    warnings.push(
      `${table.file} has no column names, so its columns were taken to be ${names}, in that order.`,
    );
  }
  return warnings;
}
