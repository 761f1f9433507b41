import { InputError } from "../errors.js";
import { encodeText } from "./cells.js";
import { quote } from "./messages.js";
import type { Column, Table } from "./table.js";

export type ColumnValues = ArrayLike<number> | readonly (string | number | null)[];

/**
 * Makes a table of arrays, which it copies. NaN and null are missing.
 * @param file The name that messages use.
 */
export function tableFromColumns(columns: Record<string, ColumnValues>, file = "The table"): Table {
  const entries = Object.entries(columns);
  const rowCount = entries[0]?.[1].length ?? 0;
  if (rowCount === 0) {
    throw new InputError("damaged-table", `${file} has no rows. Give each column some values.`);
  }
  for (const [name, values] of entries) {
    if (values.length === rowCount) continue;
    throw new InputError(
      "damaged-table",
      `${file} has ${values.length} values in column ${quote(name)} and ${rowCount} in ` +
        `${quote(entries[0][0])}. Give every column the same length.`,
    );
  }
  return {
    file,
    hasHeader: true,
    rowCount,
    columns: entries.map(([name, values]) => toColumn(name, values)),
  };
}

function toColumn(name: string, cells: ColumnValues): Column {
  const values = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row] ?? Number.NaN;
    if (typeof cell !== "number") return encodeText(name, cells.length, (r) => cells[r] ?? null);
    values[row] = cell;
  }
  return { kind: "number", name, values };
}
