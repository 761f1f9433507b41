import { setImmediate } from "node:timers/promises";
import { InputError } from "../errors.js";
import { readInputFile, readInputHead, toUtf8ByMark } from "../files.js";
import { formatCount } from "../format.js";
import type { WorkOptions } from "../work.js";
import { type DraftColumn, draftColumn, settleColumns } from "./delimited/columns.js";
import { openGrid } from "./delimited/dialect.js";
import { decodeText } from "./delimited/encoding.js";
import type { Grid } from "./delimited/grid.js";
import { refuseOtherFormats } from "./refusals.js";
import type { Table } from "./table.js";

export interface LoadTableOptions extends WorkOptions {
  /** False when the first line is data. Columns are then named "0", "1" and so on. */
  header?: boolean;
}

const RECORDS_PER_STEP = 20_000;
const HEAD_BYTES = 2 ** 16;
const MAX_HEAD_BYTES = 2 ** 24;

/** Reads a CSV or TSV file, finding its encoding and its separator. */
export async function loadTable(path: string, options: LoadTableOptions = {}): Promise<Table> {
  const { header: hasHeader = true, signal, onProgress } = options;
  const report = async (fraction: number) => {
    onProgress?.(fraction);
    // Lets a cancellation arrive.
    await setImmediate();
    signal?.throwIfAborted();
  };

  const raw = await readInputFile(path, "table", signal);
  refuseOtherFormats(raw, path);
  const { bytes, guessed } = decodeText(raw, path);
  const grid = openGrid(bytes, path);
  while (!grid.done) {
    grid.scan(RECORDS_PER_STEP);
    await report(grid.fractionScanned / 2);
  }
  const firstRecord = hasHeader ? 1 : 0;
  if (grid.recordCount <= firstRecord) throw noRows(grid, path);

  const drafts: DraftColumn[] = [];
  for (const [index, name] of grid.texts(0).entries()) {
    drafts.push(draftColumn(grid, index, hasHeader ? name : String(index), firstRecord));
    await report(0.5 + drafts.length / grid.columnCount / 2);
  }

  const warnings = emptyRowWarnings(grid, firstRecord, path);
  if (guessed) {
    warnings.push(
      `${path} is not UTF-8 and was read as ${guessed}. If a name or a label looks wrong, ` +
        "save the file as UTF-8.",
    );
  }
  return {
    file: path,
    hasHeader,
    rowCount: grid.recordCount - firstRecord,
    columns: settleColumns(drafts, grid.delimiter),
    lineOf: (row) => grid.lineAt(grid.start(firstRecord + row, 0)),
    warnings,
  };
}

/** The names in a table's first line, read from the file's head alone. */
export async function readColumnNames(path: string): Promise<string[]> {
  for (let size = HEAD_BYTES; ; size *= 16) {
    const raw = await readInputHead(path, "table", size);
    refuseOtherFormats(raw, path);
    const isWhole = raw.length < size;
    const head = toUtf8ByMark(raw);
    // A character that the cut splits would make UTF-8 look like a legacy code page.
    const lineEnd = Math.max(head.lastIndexOf("\n"), head.lastIndexOf("\r"));
    if (!isWhole && lineEnd < 0 && size < MAX_HEAD_BYTES) continue;
    const lines = isWhole || lineEnd < 0 ? head : head.subarray(0, lineEnd);
    const grid = openGrid(decodeText(lines, path).bytes, path);
    grid.scan(1);
    if (grid.recordCount === 0) throw noRows(grid, path);
    return grid.texts(0);
  }
}

function noRows(grid: Grid, file: string): InputError {
  return new InputError(
    "damaged-table",
    grid.recordCount === 0
      ? `${file} is empty. Choose a table with a header and at least one row.`
      : `${file} has a header but no rows. Add rows, or pass --no-header if that line is data.`,
  );
}

/** Such rows stay, as in pandas, so that row numbers agree with it. */
function emptyRowWarnings(grid: Grid, firstRecord: number, file: string): string[] {
  const separators = grid.columnCount - 1;
  const starts: number[] = [];
  for (let record = firstRecord; record < grid.recordCount; record++) {
    const start = grid.start(record, 0);
    if (grid.end(record, separators) - start === separators) starts.push(start);
  }
  if (starts.length === 0) return [];
  return [
    `${file} has ${formatCount(starts.length, "row")} of empty cells only, the first on line ` +
      `${grid.lineAt(starts[0])}. Such a row is explained as one with every value missing.`,
  ];
}
