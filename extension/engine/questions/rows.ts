import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Table } from "../tables/table.js";
import type { RowSelection } from "./options.js";
import { badOption } from "./settings.js";

const FORMS = 'row numbers from 0, such as "0:100" (the end is excluded) or "3,17"';

export function requireRows(table: Table): void {
  if (table.rowCount > 0) return;
  throw new InputError("damaged-table", `${table.file} has no rows. Choose a table with data.`);
}

/** A range may run past the table's end, as a Python slice may. A single row must exist. */
export function selectRows(table: Table, selection: RowSelection = ":"): number[] {
  requireRows(table);
  const rows: number[] = [];
  if (typeof selection === "string") {
    for (const part of selection.split(",")) {
      const [first, end] = parseRange(part.trim(), selection);
      requireRow(table, first);
      for (let row = first; row < Math.min(end, table.rowCount); row++) rows.push(row);
    }
  } else if (typeof selection?.[Symbol.iterator] === "function") {
    for (const row of selection) rows.push(requireRow(table, row));
  }
  if (rows.length === 0) throw badOption("rows", JSON.stringify(selection), `a list of ${FORMS}`);
  return rows;
}

function parseRange(part: string, whole: string): [first: number, end: number] {
  if (/^\d+$/.test(part)) return [Number(part), Number(part) + 1];
  const match = /^(\d*):(\d*)$/.exec(part);
  const first = Number(match?.[1]);
  const end = match?.[2] ? Number(match[2]) : Number.POSITIVE_INFINITY;
  if (!(first < end)) throw badOption("rows", whole, FORMS);
  return [first, end];
}

function requireRow(table: Table, row: number): number {
  if (!Number.isInteger(row) || row < 0) throw badOption("rows", row, FORMS);
  if (row < table.rowCount) return row;
  throw new InputError(
    "bad-option",
    `${table.file} has ${formatCount(table.rowCount, "row")}, so there is no row ${row}. ` +
      `Choose rows from 0 to ${table.rowCount - 1}.`,
  );
}
