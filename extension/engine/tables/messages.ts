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
  const place = table.lineOf
    ? `${table.lineName ?? "line"} ${table.lineOf(row)}`
    : `row ${row + (table.firstRow ?? 0)}`;
  return new InputError(
    "bad-value",
    `${table.file}, ${place}, ${nameColumn(table, column)}: ${problem}`,
  );
}

export function badLine(file: string, line: number, problem: string): InputError {
  return new InputError("damaged-table", `${file}, line ${line}: ${problem}`);
}

export function noRows(file: string): InputError {
  return new InputError("damaged-table", `${file} has no rows. Choose a table with at least one.`);
}

export function damaged(file: string, format: string, problem: string): InputError {
  return new InputError(
    "damaged-table",
    `${file} is damaged or cut short, and cannot be read as ${format}: ${problem}. ` +
      "Copy it or write it again.",
  );
}

/** For decoding binary data, where any failure, also a library's, comes from the bytes. */
export function blamingFile<Result>(file: string, format: string, decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw damaged(file, format, (error as Error).message.replace(/\.$/, ""));
  }
}
