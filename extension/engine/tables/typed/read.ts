// Batches from formats whose columns have types: Parquet, Arrow and NumPy's.
import { deferredText, encodeText, once } from "../cells.js";
import { checkTableLimit } from "../limits.js";
import { blamingFile, noRows } from "../messages.js";
import { rowsPerBatch, type TableReader } from "../reader.js";
import type { Column, TextColumn } from "../table.js";
import type { CellType, Raw } from "./cell-types.js";

/** Consecutive cells of one column, such as a page. */
export interface Run {
  readonly length: number;
  /** Null is a missing value. */
  at(row: number): Raw | null;
}

/** How a column's cells are read, or what it holds that no model can use, such as "lists". */
export type Cells =
  | { readonly type: CellType; runs(): Iterator<Run> }
  | { readonly holds: string; readonly remedy?: string };

export interface TypedColumn {
  readonly name: string;
  readonly isIndex?: boolean;
  readonly cells: Cells;
}

export interface TypedTable {
  readonly columns: readonly TypedColumn[];
  readonly isNameless?: boolean;
  /** Columns are read side by side, this many rows at a time. */
  readonly stepRows?: number;
  countRows(): number;
}

interface Slice {
  readonly run: Run;
  readonly start: number;
  readonly end: number;
}

type Guard = <Result>(decode: () => Result) => Result;

export const STEP_ROWS = 2 ** 16;

/** @param useNames False matches the columns by position. */
export function readTyped(
  file: string,
  format: string,
  useNames: boolean,
  open: () => TypedTable,
): TableReader {
  const guard: Guard = (decode) => blamingFile(file, format, decode);
  const table = guard(open);
  const { isNameless, stepRows = STEP_ROWS } = table;
  const hasHeader = useNames && !isNameless;
  const columns = hasHeader
    ? table.columns
    : table.columns.filter(({ isIndex }) => !isIndex).map((c, at) => ({ ...c, name: String(at) }));
  return {
    names: async () => columns.map(({ name }) => name),
    async *batches(cells, report) {
      const total = guard(() => table.countRows());
      if (total === 0 || columns.length === 0) throw noRows(file);
      const batchRows = Math.min(total, rowsPerBatch(cells, columns.length));
      checkTableLimit(file, "cells held at once", batchRows * columns.length);
      const cursors = columns.map(({ cells }) =>
        "runs" in cells ? new Cursor(cells.runs()) : undefined,
      );
      for (let firstRow = 0; firstRow < total; firstRow += batchRows) {
        const rowCount = Math.min(batchRows, total - firstRow);
        const slices = columns.map((): Slice[] => []);
        for (let done = 0; done < rowCount; done += stepRows) {
          await report((firstRow + done) / total);
          const count = Math.min(stepRows, rowCount - done);
          guard(() => {
            for (const [at, cursor] of cursors.entries()) cursor?.take(count, slices[at]);
          });
        }
        const made = guard(() => columns.map((c, at) => toColumn(c, slices[at], rowCount, guard)));
        yield { file, hasHeader, isNameless, rowCount, firstRow, columns: made };
      }
    },
  };
}

class Cursor {
  private run: Run | undefined;
  private used = 0;

  constructor(private readonly runs: Iterator<Run>) {}

  take(count: number, slices: Slice[]): void {
    for (let left = count; left > 0; ) {
      if (!this.run || this.used === this.run.length) {
        const next = this.runs.next();
        if (next.done) throw new Error("a column has fewer rows than the table");
        [this.run, this.used] = [next.value, 0];
      }
      const end = Math.min(this.run.length, this.used + left);
      if (end > this.used) slices.push({ run: this.run, start: this.used, end });
      left -= end - this.used;
      this.used = end;
    }
  }
}

function toColumn(
  { name, isIndex, cells }: TypedColumn,
  slices: readonly Slice[],
  rowCount: number,
  guard: Guard,
): Column {
  const role = isIndex ? "index" : undefined;
  if ("holds" in cells) return unreadableColumn({ name, role }, cells, rowCount);
  const { toNumber, toText } = cells.type;
  const asText = once(() => guard(() => spell(name, slices, rowCount, toText)));
  if (!toNumber) return deferredText({ name, role }, asText);
  const values = new Float64Array(rowCount);
  let row = 0;
  for (const { run, start, end } of slices) {
    for (let at = start; at < end; at++) {
      const raw = run.at(at);
      values[row++] = raw === null ? Number.NaN : toNumber(raw);
    }
  }
  return { kind: "number", name, role, values, asText };
}

export function unreadableColumn(
  traits: Pick<Column, "name" | "role">,
  { holds, remedy = "Convert it as it was for training." }: Extract<Cells, { holds: string }>,
  rowCount: number,
): Column {
  const problem = `the column holds ${holds}, which a model cannot read. ${remedy}`;
  return deferredText({ ...traits, fault: { problem } }, () =>
    encodeText(traits.name, rowCount, () => null),
  );
}

function spell(
  name: string,
  slices: readonly Slice[],
  rowCount: number,
  toText: CellType["toText"],
): TextColumn {
  let slice = 0;
  let at = slices[0].start;
  return encodeText(name, rowCount, () => {
    if (at === slices[slice].end) at = slices[++slice].start;
    const raw = slices[slice].run.at(at++);
    return raw === null || Number.isNaN(raw) ? null : toText(raw);
  });
}

/** A dictionary's entries, each decoded once and only if it is used. */
export function dictionaryOf(entries: Run, type: CellType): (code: number) => Raw | null {
  const texts: (string | undefined)[] = [];
  return (code) => {
    if (!(code >= 0 && code < entries.length)) throw new Error("a code is not in its dictionary");
    const known = texts[code];
    if (known !== undefined) return known;
    const raw = entries.at(code);
    if (!(raw instanceof Uint8Array)) return raw;
    texts[code] = type.toText(raw);
    return texts[code];
  };
}
