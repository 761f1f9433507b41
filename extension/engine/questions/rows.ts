import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Table } from "../tables/table.js";
import type { RowSelection } from "./options.js";
import { badOption } from "./settings.js";

const FORMS = 'row numbers from 0, such as "0:100" (the end is excluded) or "3,17"';

/** What messages need of a table. */
type Extent = Pick<Table, "file" | "rowCount">;

/** It may run past the table's end, as a Python slice may. Its first row must exist. */
export type Span = readonly [first: number, end: number];

export function requireRows(table: Extent): void {
  if (table.rowCount > 0) return;
  throw new InputError("damaged-table", `${table.file} has no rows. Choose a table with data.`);
}

export function selectRows(table: Table, selection?: RowSelection): number[] {
  requireRows(table);
  const spans = parseSelection(selection);
  requireSpans(table, spans);
  const rows: number[] = [];
  for (const [first, end] of spans) {
    for (let row = first; row < Math.min(end, table.rowCount); row++) rows.push(row);
  }
  return rows;
}

export function parseSelection(selection: RowSelection = ":"): Span[] {
  const spans: Span[] = [];
  if (typeof selection === "string") {
    for (const part of selection.split(",")) spans.push(parseRange(part.trim(), selection));
  } else if (typeof selection?.[Symbol.iterator] === "function") {
    for (const row of selection) {
      if (!Number.isInteger(row) || row < 0) throw badOption("rows", row, FORMS);
      spans.push([row, row + 1]);
    }
  }
  if (spans.length === 0) throw badOption("rows", JSON.stringify(selection), `a list of ${FORMS}`);
  return spans;
}

function parseRange(part: string, whole: string): Span {
  if (/^\d+$/.test(part)) return [Number(part), Number(part) + 1];
  const match = /^(\d*):(\d*)$/.exec(part);
  const first = Number(match?.[1]);
  const end = match?.[2] ? Number(match[2]) : Number.POSITIVE_INFINITY;
  if (!(first < end)) throw badOption("rows", whole, FORMS);
  return [first, end];
}

export function requireSpans(table: Extent, spans: readonly Span[]): void {
  const row = spans.find(([first]) => first >= table.rowCount)?.[0];
  if (row === undefined) return;
  throw new InputError(
    "bad-option",
    `${table.file} has ${formatCount(table.rowCount, "row")}, so there is no row ${row}. ` +
      `Choose rows from 0 to ${table.rowCount - 1}.`,
  );
}
