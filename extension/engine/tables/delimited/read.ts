// CSV and TSV. A first pass settles what the columns are and a second converts their cells.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { type DecimalMark, deferredText, encodeText, once } from "../cells.js";
import { PIECE_BYTES } from "../content.js";
import { badLine } from "../messages.js";
import { parseGrouped } from "../notation.js";
import {
  type LoadTableOptions,
  type Report,
  reportPart,
  rowsPerBatch,
  surveyedOnce,
  type TableReader,
} from "../reader.js";
import { changedMeanwhile } from "../source.js";
import type { Column, Table } from "../table.js";
import type { Text, TextFile } from "../text/encoding.js";
import { ColumnSurvey, settleMarks } from "./columns.js";
import { findLayout, type Layout } from "./dialect.js";
import type { Grid } from "./grid.js";
import { scanGrids } from "./grids.js";
import { readNumbers } from "./numbers.js";
import { readHead } from "./sample.js";

/** Long cells, such as documents, must not make a batch large. */
const MOST_BATCH_BYTES = 2 ** 25;
const CELLS_PER_REPORT = 2 ** 18;

interface Findings {
  readonly text: Text;
  readonly layout: Layout;
  readonly hasHeader: boolean;
  readonly columns: readonly ColumnSurvey[];
  readonly rowCount: number;
  readonly byteCount: number;
  readonly warnings: readonly string[];
}

export function readDelimited(file: TextFile, options: LoadTableOptions): TableReader {
  const surveyed = surveyedOnce((report) => survey(file, options, report));
  return {
    names: async () => [...findLayout(await readHead(await file.decodeByHead()), options).names],
    async *batches(cells, wholeReport) {
      const [findings, report] = await surveyed(wholeReport);
      const { text, layout, columns, rowCount, byteCount } = findings;
      const isWhole = cells === Number.POSITIVE_INFINITY;
      const records = rowsPerBatch(cells, columns.length);
      const bytes = isWhole ? cells : MOST_BATCH_BYTES;
      const share = Math.min(1, records / rowCount, bytes / byteCount);
      const expectedRecords = Math.ceil(share * rowCount);
      const expectedBytes = Math.ceil(share * byteCount) + 2 * PIECE_BYTES;
      const size = { records, bytes, expectedRecords, expectedBytes };
      const scanned = isWhole ? 0.4 : 1;
      let firstRow = 0;
      for await (const grid of scanGrids(text, layout, size, reportPart(report, 0, scanned))) {
        if (grid.recordCount === 0) continue;
        yield await toTable(
          findings,
          grid,
          firstRow,
          isWhole ? reportPart(report, scanned, 1) : undefined,
        );
        firstRow += grid.recordCount;
      }
      if (firstRow !== rowCount) throw changedMeanwhile(text.file);
    },
  };
}

async function survey(
  file: TextFile,
  options: LoadTableOptions,
  report: Report,
): Promise<Findings> {
  const { header: hasHeader = true, emptyRows: wish } = options;
  // What is wrong with the first lines is said before a long file is read to its end.
  findLayout(await readHead(file.provisional), options);
  const text = await file.decode(reportPart(report, 0, 0.1));
  const skipsEmptyFrom = wish === "skip" ? 1 : undefined;
  const layout = { ...findLayout(await readHead(text), options), skipsEmptyFrom };
  const columns = layout.names.map(() => new ColumnSurvey());
  const emptyRows = new LineTally();
  const skipped = new LineTally();
  let trailing = new LineTally();
  const comments = new LineTally();
  const size = { records: 2 ** 31, bytes: 1, expectedRecords: 1, expectedBytes: 0 };
  let [rowCount, byteCount] = [0, 0];
  for await (const grid of scanGrids(text, layout, size, reportPart(report, 0.1, 1))) {
    for (const [at, column] of columns.entries())
      column.examine(grid, at, rowCount, layout.delimiter);
    checkSurplus(grid, layout, columns);
    const last = columns.length - 1;
    for (let row = 0; row < grid.recordCount; row++) {
      if (grid.end(row, last) - grid.start(row, 0) === last) {
        for (const tally of [emptyRows, trailing]) tally.add(grid.lineOf(row));
      } else if (trailing.count > 0) trailing = new LineTally();
    }
    for (const line of grid.skippedEmpty) skipped.add(line);
    for (const line of grid.comments) comments.add(line);
    rowCount += grid.recordCount;
    byteCount += grid.offset;
    size.expectedRecords = Math.ceil(1.1 * grid.recordCount);
  }
  // One such row may be pandas' row of missing values. Several at the end are a spreadsheet's litter.
  if (wish === undefined && trailing.count > 1 && trailing.count < rowCount) {
    layout.skipsEmptyFrom = trailing.first;
    skipped.first = Math.min(skipped.first || trailing.first, trailing.first);
    skipped.count += trailing.count;
    emptyRows.count -= trailing.count;
    rowCount -= trailing.count;
  }
  if (rowCount === 0) {
    const remedy = "Add rows, or pass --no-header if that line is data.";
    throw new InputError("damaged-table", `${text.file} has a header but no rows. ${remedy}`);
  }
  settleMarks(columns, layout.delimiter);
  const warnings = [
    ...layout.warnings,
    // Such rows stay, as in pandas, so that row numbers agree with it.
    ...emptyRows.describe(
      (count, line) =>
        `${text.file} has ${formatCount(count, "row")} of empty cells only, the first on line ` +
        `${line}. Such a row is explained as one with every value missing. To leave them out, set ` +
        'the option "emptyRows" to "skip".',
    ),
    ...skipped.describe(
      (count, line) =>
        `${text.file}: skipped ${formatCount(count, "row")} of empty cells only, the first on line ${line}.`,
    ),
    ...comments.describe(
      (count, line) =>
        `${text.file}: skipped ${formatCount(count, "comment line")}, the first on line ${line}.`,
    ),
    ...text.warnings,
  ];
  return { text, layout, hasHeader, columns, rowCount, byteCount, warnings };
}

class LineTally {
  count = 0;
  first = 0;

  add(line: number): void {
    if (this.count++ === 0) this.first = line;
  }

  describe(sentence: (count: number, firstLine: number) => string): string[] {
    return this.count === 0 ? [] : [sentence(this.count, this.first)];
  }
}

function checkSurplus(grid: Grid, layout: Layout, columns: readonly ColumnSurvey[]): void {
  for (let column = layout.surplusFrom ?? columns.length; column < columns.length; column++) {
    if (columns[column].isEmpty) continue;
    let row = 0;
    while (grid.text(row, column).trim() === "") row++;
    const problem = `the row fills more cells than the header's ${layout.surplusFrom}.`;
    throw badLine(layout.file, grid.lineOf(row), `${problem} Give every column a name.`);
  }
}

function readGrouped(file: string, grid: Grid, column: number, mark: DecimalMark): Float64Array {
  return Float64Array.from({ length: grid.recordCount }, (_, row) => {
    const value = parseGrouped(grid.text(row, column), mark);
    if (value === undefined) throw changedMeanwhile(file);
    return value;
  });
}

async function toTable(
  { layout, hasHeader, columns: surveys, warnings }: Findings,
  grid: Grid,
  firstRow: number,
  report?: Report,
): Promise<Table> {
  const rowCount = grid.recordCount;
  const doubtfulLines = new Map<number, number>();
  const columns: Column[] = [];
  for (const [at, survey] of surveys.entries()) {
    const { isText, isEmpty, mark, textMark, doubtfulCell: doubt } = survey;
    if (report && at % Math.ceil(CELLS_PER_REPORT / rowCount) === 0)
      await report(at / surveys.length);
    const name = hasHeader ? layout.names[at] : String(at);
    const asText = once(() => encodeText(name, rowCount, (row) => grid.text(row, at) || null));
    if (isText) {
      const asNumbers = textMark && once(() => readGrouped(layout.file, grid, at, textMark));
      columns.push(deferredText({ name, asNumbers }, asText));
      continue;
    }
    const values = readNumbers(grid, at, mark);
    if (!values) throw changedMeanwhile(layout.file);
    const role = isEmpty && (!hasHeader || name.trim() === "") ? "padding" : undefined;
    const doubtfulCell = doubt && { row: doubt.row - firstRow, text: doubt.text };
    if (doubt) doubtfulLines.set(doubt.row - firstRow, doubt.line);
    columns.push({ kind: "number", name, role, values, asText, doubtfulCell });
  }
  return {
    file: layout.file,
    hasHeader,
    headerMayBeData: hasHeader,
    rowCount,
    columns,
    firstRow,
    lineOf: (row) => doubtfulLines.get(row) ?? grid.lineOf(row),
    warnings,
  };
}
