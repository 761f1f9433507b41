import { InputError } from "../errors.js";
import type { Column, Table } from "./table.js";

/** Escaped and cut short, since a cell may hold anything. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

export function quoteSome(texts: readonly string[], limit = 5): string {
  const shown = texts.slice(0, limit).map(quote).join(", ");
  return texts.length > limit ? `${shown} and ${texts.length - limit} more` : shown;
}

export function nameColumn(table: Table, column: Column): string {
  return table.hasHeader ? `column ${quote(column.name)}` : `column ${column.name} (from 0)`;
}

export function badCell(table: Table, column: Column, row: number, problem: string): InputError {
  const place = table.lineOf ? `line ${table.lineOf(row)}` : `row ${row + (table.firstRow ?? 0)}`;
  return new InputError(
    "bad-value",
    `${table.file}, ${place}, ${nameColumn(table, column)}: ${problem}`,
  );
}
