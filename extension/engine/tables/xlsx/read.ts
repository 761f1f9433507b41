// Finds the table in a workbook: its sheet, its header and its first column.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { findHeader, SAMPLE_ROWS, titleWarnings } from "../header.js";
import { noRows, quote, quoteSome } from "../messages.js";
import { type LoadTableOptions, type TableReader, unreported } from "../reader.js";
import { batchesOfRows, type Row } from "../rows/read.js";
import type { Archive } from "../zip.js";
import { readSheet } from "./sheet.js";
import { readWorkbook, type Sheet, type Workbook } from "./workbook.js";

export async function readXlsx(
  archive: Archive,
  file: string,
  { header: hasHeader = true, sheet: wanted }: LoadTableOptions,
): Promise<TableReader> {
  const book = await readWorkbook(archive, file);
  const { sheet, warnings } =
    wanted === undefined
      ? await firstWithData(book, hasHeader ? 2 : 1)
      : { sheet: findSheet(book, wanted), warnings: [] };
  const sample = await firstRows(book, sheet, SAMPLE_ROWS);
  if (sample.length === 0) throw noRows(`${file}, sheet ${quote(sheet.name)},`);

  const { texts, lines } = withGaps(sample);
  const at = hasHeader ? findHeader(texts) : 0;
  const headerLine = hasHeader ? lines[at] : 0;
  warnings.push(...titleWarnings(file, texts.slice(0, at), `row ${headerLine}`));
  // Without a header, an empty first column may be a feature, and is kept.
  const table = sample.filter(({ line }) => line >= headerLine);
  const margin = hasHeader
    ? Math.min(...table.map(({ cells }) => cells.findIndex((cell) => cell !== undefined)))
    : 0;
  const names = texts[at].slice(margin);
  const gaps = { count: 0, first: 0 };
  return {
    names: async () => names,
    batches: batchesOfRows({
      file,
      async *rows(report) {
        let last = hasHeader ? headerLine : lines[0] - 1;
        gaps.count = 0;
        for await (const rows of readSheet(book, sheet, report)) {
          const below = rows.filter(({ line }) => line > headerLine);
          for (const { line } of below) {
            if (gaps.count === 0) gaps.first = last + 1;
            gaps.count += line - last - 1;
            last = line;
          }
          yield margin > 0
            ? below.map(({ line, cells }) => ({ line, cells: cells.slice(margin) }))
            : below;
        }
      },
      heading: async (width) => ({
        names: Array.from({ length: Math.max(width, names.length) }, (_, column) =>
          hasHeader ? (names[column] ?? "") : String(column),
        ),
        hasHeader,
        headerMayBeData: hasHeader,
        lineName: `sheet ${quote(sheet.name)}, row`,
        warnings: [...warnings, ...gapWarnings(file, gaps)],
      }),
    }),
  };
}

function gapWarnings(file: string, { count, first }: { count: number; first: number }): string[] {
  if (count === 0) return [];
  return [
    `${file}: skipped ${formatCount(count, "empty row")}, the first being row ${first} of the sheet. ` +
      "Row numbers in the results do not count them.",
  ];
}

/** The rows as text, with one blank row for each gap, since a gap often ends a title. */
function withGaps(rows: readonly Row[]): { texts: string[][]; lines: number[] } {
  const texts: string[][] = [];
  const lines: number[] = [];
  for (const { line, cells } of rows) {
    if (line - 1 > (lines.at(-1) ?? line)) {
      texts.push([]);
      lines.push(line - 1);
    }
    texts.push(
      Array.from(cells, (cell) => (typeof cell === "object" ? "#N/A" : String(cell ?? ""))),
    );
    lines.push(line);
  }
  return { texts, lines };
}

async function firstRows(book: Workbook, sheet: Sheet, count: number): Promise<Row[]> {
  const found: Row[] = [];
  for await (const rows of readSheet(book, sheet, unreported)) {
    found.push(...rows.slice(0, count - found.length));
    if (found.length === count) break;
  }
  return found;
}

async function firstWithData(book: Workbook, fewestRows: number) {
  const { file, sheets } = book;
  for (const [at, sheet] of sheets.entries()) {
    if (!sheet.isVisible || (await firstRows(book, sheet, fewestRows)).length < fewestRows)
      continue;
    const others: string[] = [];
    for (const other of sheets.slice(at + 1, at + 1 + MOST_OTHER_SHEETS)) {
      if (other.isVisible && (await firstRows(book, other, 1)).length > 0) others.push(other.name);
    }
    const warning =
      `${file}: the sheet ${quote(sheet.name)} was read, and not ${quoteSome(others)}. ` +
      "Choose one with --sheet.";
    return { sheet, warnings: others.length > 0 ? [warning] : [] };
  }
  const hidden = sheets.filter(({ isVisible }) => !isVisible).map(({ name }) => name);
  throw new InputError(
    "damaged-table",
    `${file} has no visible sheet with a header and rows. ` +
      (hidden.length > 0
        ? `To read a hidden one (${quoteSome(hidden)}), name it with --sheet.`
        : "Add rows, or pass --no-header if its one row is data."),
  );
}

const MOST_OTHER_SHEETS = 50;

/** A name comes first, since sheets are often named for years. */
function findSheet({ file, sheets }: Workbook, wanted: string | number): Sheet {
  const key = String(wanted).trim().toLowerCase();
  const named = sheets.find(({ name }) => name.trim().toLowerCase() === key);
  const numbered = /^\d+$/.test(key) ? sheets[Number(key) - 1] : undefined;
  const sheet = typeof wanted === "number" ? numbered : (named ?? numbered);
  if (sheet) return sheet;
  const names = quoteSome(
    sheets.map(({ name }) => name),
    20,
  );
  throw new InputError(
    "bad-option",
    `${file} has no sheet ${quote(String(wanted))}. Name one of ${names}, or give its number from 1.`,
  );
}
