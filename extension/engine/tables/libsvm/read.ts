// LIBSVM's entries stay sparse until a model says which columns there are.
import { encodeText, once } from "../cells.js";
import type { Content } from "../content.js";
import { noRows } from "../messages.js";
import {
  type LoadTableOptions,
  type Report,
  rowsPerBatch,
  surveyedOnce,
  type TableReader,
  unreported,
} from "../reader.js";
import { changedMeanwhile } from "../source.js";
import type { Column, NumberColumn, SparseEntries, Table } from "../table.js";
import { readRows, type SparseRow } from "./lines.js";

type Extent = Omit<SparseEntries, "column">;

/**
 * Only the indices that occur in a batch count as its columns, since matching a wide model costs as
 * much for a few rows as for many. But bound to the model, the rows are dense.
 */
const MOST_BOUND_CELLS = 2 ** 23;

export function readLibsvm(text: Content, head: string, options: LoadTableOptions): TableReader {
  // scikit-learn writes this when it is given a comment to write.
  const declared = /^# Column indices are (zero|one)-based/m.exec(head)?.[1];
  const firstIndex = options.firstIndex ?? (declared ? (declared === "zero" ? 0 : 1) : undefined);
  const surveyed = surveyedOnce((report) => survey(text, report));
  return {
    async names() {
      for await (const rows of readRows(text, unreported)) {
        const indices = new Set(rows.flatMap((row) => row.indices));
        if (indices.size > 0) return ["label", ...[...indices].sort((a, b) => a - b).map(String)];
      }
      throw noRows(text.file);
    },
    async *batches(cells, wholeReport) {
      const [{ total, indices, ...found }, report] = await surveyed(wholeReport);
      const extent = { ...found, firstIndex, absent: options.absent };
      const batchRows = rowsPerBatch(Math.max(cells, MOST_BOUND_CELLS), extent.highestIndex + 1);
      let batch = new Entries();
      let firstRow = 0;
      for await (const rows of readRows(text, report)) {
        for (const row of rows) {
          batch.add(row);
          const rowCount = batch.lines.length;
          const hasRoom = rowCount < Math.min(batchRows, rowsPerBatch(cells, batch.indexCount));
          if (hasRoom && firstRow + rowCount !== total) continue;
          yield toTable(text.file, batch, firstRow, indices, extent);
          firstRow += rowCount;
          batch = new Entries();
        }
      }
      if (firstRow !== total) throw changedMeanwhile(text.file);
    },
  };
}

async function survey(text: Content, report: Report) {
  const seen = new Set<number>();
  let total = 0;
  let fewestEntries = Number.POSITIVE_INFINITY;
  for await (const rows of readRows(text, report)) {
    for (const { indices } of rows) {
      for (const index of indices) seen.add(index);
      fewestEntries = Math.min(fewestEntries, indices.length);
    }
    total += rows.length;
  }
  if (seen.size === 0) throw noRows(text.file);
  const indices = Int32Array.from(seen).sort();
  return {
    total,
    indices,
    indexCount: seen.size,
    fewestEntries,
    lowestIndex: indices[0],
    highestIndex: indices[seen.size - 1],
  };
}

/** A batch's entries, those of each index chained from the last to the first. */
class Entries {
  readonly lines: number[] = [];
  readonly labels: string[] = [];
  private readonly lastOf = new Map<number, number>();
  /** Per entry: its value, its row and where the entry before it is. */
  private store = new Float64Array(48);
  private used = 0;

  get indexCount(): number {
    return this.lastOf.size;
  }

  add({ line, label, indices, values }: SparseRow): void {
    if (this.used + 3 * indices.length > this.store.length) {
      const larger = new Float64Array(2 * (this.used + 3 * indices.length));
      larger.set(this.store);
      this.store = larger;
    }
    for (const [at, index] of indices.entries()) {
      this.store[this.used] = values[at];
      this.store[this.used + 1] = this.lines.length;
      this.store[this.used + 2] = this.lastOf.get(index) ?? -1;
      this.lastOf.set(index, this.used);
      this.used += 3;
    }
    this.lines.push(line);
    this.labels.push(label);
  }

  valuesOf(index: number, absent: number): Float64Array | undefined {
    const { store } = this;
    let at = this.lastOf.get(index);
    if (at === undefined) return undefined;
    const values = new Float64Array(this.lines.length).fill(absent);
    for (; at >= 0; at = store[at + 2]) values[store[at + 1]] = store[at];
    return values;
  }
}

function toTable(
  file: string,
  entries: Entries,
  firstRow: number,
  indices: Int32Array,
  extent: Extent,
): Table {
  const { lines, labels } = entries;
  const rowCount = lines.length;
  // Most columns of a wide file have no entry in a batch, and share one array.
  const blanks = new Map<number, Float64Array>();
  const column = (index: number, absent: number): NumberColumn => {
    if (!blanks.has(absent)) blanks.set(absent, new Float64Array(rowCount).fill(absent));
    const values = entries.valuesOf(index, absent) ?? (blanks.get(absent) as Float64Array);
    return { kind: "number", name: String(index), values };
  };
  const deferred = (index: number): Column => {
    const made = once(() => column(index, Number.NaN));
    return {
      kind: "number",
      name: String(index),
      get values() {
        return made().values;
      },
    };
  };
  const columns = once(() => [
    encodeText("label", rowCount, (row) => labels[row] || null),
    ...Array.from(indices, deferred),
  ]);
  return {
    file,
    hasHeader: false,
    isNameless: true,
    rowCount,
    firstRow,
    get columns() {
      return columns();
    },
    lineOf: (row) => lines[row],
    sparse: { ...extent, column },
  };
}
