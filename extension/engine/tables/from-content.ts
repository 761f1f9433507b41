// Tables that a client holds in memory and sends as arrays, such as a notebook's data frames.
import { InputError } from "../errors.js";
import type { ColumnContent, SentTable, TableContent } from "../protocol/sources.js";
import { encodeText, once } from "./cells.js";
import { checkTableLimit } from "./limits.js";
import { noRows } from "./messages.js";
import type { Column, SparseEntries, Table } from "./table.js";
import { BOOLEAN, FLOAT32, FLOAT64, INTEGER } from "./typed/cell-types.js";
import { unreadableColumn } from "./typed/read.js";

const CELL_TYPES = { float64: FLOAT64, float32: FLOAT32, integer: INTEGER, boolean: BOOLEAN };

type Sparse = Extract<TableContent, { layout: "sparse" }>;

export function tableFromContent(
  content: TableContent,
  { name: file, header, absent }: Pick<SentTable, "name" | "header" | "absent">,
): Table {
  const { rowCount } = content;
  if (rowCount === 0) throw noRows(file);
  if (content.layout === "sparse") {
    const sparse = { ...entriesOf(content, file), absent };
    return {
      file,
      hasHeader: false,
      isNameless: true,
      holdsCodes: true,
      rowCount,
      columns: [],
      sparse,
    };
  }
  const hasHeader = content.hasNames && header !== false;
  const columns = content.columns.map((column, at) =>
    toColumn(hasHeader ? column : { ...column, name: String(at) }, rowCount, file),
  );
  const { hasNames, holdsCodes } = content;
  return { file, hasHeader, isNameless: !hasNames, holdsCodes, rowCount, columns };
}

function malformed(file: string, problem: string): InputError {
  return new InputError("damaged-table", `${file} is not well formed: ${problem}.`);
}

function allLabelled(codes: Int32Array, labelCount: number): boolean {
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] < -1 || codes[row] >= labelCount) return false;
  }
  return true;
}

function toColumn(column: ColumnContent, rowCount: number, file: string): Column {
  const { name } = column;
  if (column.type === "unreadable") return unreadableColumn({ name }, column, rowCount);
  if ((column.type === "text" ? column.codes : column.values).length !== rowCount) {
    throw malformed(file, "its columns differ in length");
  }
  if (column.type === "text") {
    const { codes, labels, isLiteral, isCategory, modelCodes } = column;
    const isWhole = (modelCodes ?? labels).length === labels.length;
    if (!isWhole || !allLabelled(codes, labels.length))
      throw malformed(file, "a code has no label");
    return { kind: "text", name, codes, labels, isLiteral, isCategory, modelCodes };
  }
  const values =
    column.values instanceof Float64Array ? column.values : new Float64Array(column.values);
  const { toText } = CELL_TYPES[column.type];
  const asText = once(() => {
    const distinct = encodeText(name, rowCount, (row) => values[row]);
    return { ...distinct, labels: distinct.labels.map((label) => toText(Number(label))) };
  });
  return { kind: "number", name, values, asText };
}

function entriesOf({ rowCount, starts, rows, values }: Sparse, file: string): SparseEntries {
  const columnCount = starts.length - 1;
  const isOrdered = starts.every((start, at) => start >= (at === 0 ? 0 : starts[at - 1]));
  const isInside = rows.every((row) => row >= 0 && row < rowCount);
  const isWhole = starts[columnCount] === rows.length && rows.length === values.length;
  if (!(isOrdered && isInside && isWhole)) throw malformed(file, "an entry lies outside it");
  checkTableLimit(file, "cells held at once", rowCount * columnCount);

  const entriesByRow = new Int32Array(rowCount);
  for (const row of rows) entriesByRow[row]++;
  return {
    columnCount,
    firstIndex: 0,
    lowestIndex: 0,
    highestIndex: columnCount - 1,
    indexCount: columnCount,
    fewestEntries: entriesByRow.reduce((least, entries) => Math.min(least, entries)),
    column(index, absentValue) {
      const cells = new Float64Array(rowCount).fill(absentValue);
      for (let at = starts[index]; at < starts[index + 1]; at++) cells[rows[at]] = values[at];
      return { kind: "number", name: String(index), values: cells };
    },
  };
}
