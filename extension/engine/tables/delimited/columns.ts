import { type DecimalMark, encodeText } from "../cells.js";
import type { Column, TextColumn } from "../table.js";
import { COMMA, SEMICOLON } from "./dialect.js";
import type { Grid } from "./grid.js";
import { examineMark, type MarkUse, readNumbers } from "./numbers.js";

/** A column whose decimal mark has yet to be weighed against the rest of the file. */
export interface DraftColumn {
  readonly column: Column;
  readonly mark?: DecimalMark;
  readonly use?: MarkUse;
}

export function draftColumn(
  grid: Grid,
  index: number,
  name: string,
  firstRecord: number,
): DraftColumn {
  let text: TextColumn | undefined;
  const asText = () => {
    text ??= encodeText(
      name,
      grid.recordCount - firstRecord,
      (row) => grid.text(firstRecord + row, index) || null,
    );
    return text;
  };
  const marks: DecimalMark[] = grid.delimiter === COMMA ? ["."] : [".", ","];
  for (const mark of marks) {
    const values = readNumbers(grid, index, firstRecord, mark);
    if (!values) continue;
    const use = marks.length > 1 ? examineMark(grid, index, firstRecord, mark) : undefined;
    return { column: { kind: "number", name, values, asText }, mark, use };
  }
  return { column: asText() };
}

/** A column of cells like "1,250" follows the file's other columns, if they agree on a mark. */
export function settleColumns(drafts: readonly DraftColumn[], delimiter: number): Column[] {
  const proven = new Set(drafts.filter(({ use }) => use?.proven).map(({ mark }) => mark));
  // Semicolons come from places that write decimal commas, so there a point cannot be presumed.
  if (proven.size === 0 && delimiter !== SEMICOLON) proven.add(".");
  return drafts.map(({ column, mark, use }) => {
    const settled = !use?.doubtfulCell || (proven.size === 1 && proven.has(mark));
    return settled || column.kind === "text"
      ? column
      : { ...column, doubtfulCell: use.doubtfulCell };
  });
}
