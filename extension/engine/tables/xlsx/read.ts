// Finds the table in a workbook: its sheet, its header and its first column.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import type { Model } from "../../models/model.js";
import { findHeader, SAMPLE_ROWS, titleWarnings } from "../header.js";
import { matchColumns } from "../match.js";
import { noRows, quote, quoteSome } from "../messages.js";
import { type LoadTableOptions, type TableReader, unreported } from "../reader.js";
import { batchesOfRows, type Row } from "../rows/read.js";
import type { Archive } from "../zip.js";
import { readSheet } from "./sheet.js";
import { readWorkbook, type Sheet, type Workbook } from "./workbook.js";

export async function readXlsx(
  archive: Archive,
  file: string,
  { header: hasHeader = true, sheet: wanted, model }: LoadTableOptions,
): Promise<TableReader> {
  const book = await readWorkbook(archive, file);
  const { sheet, warnings } =
    wanted === undefined
      ? await chooseSheet(book, hasHeader, model)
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

/** The first visible sheet that has the model's columns, or else the first with data. */
async function chooseSheet(book: Workbook, hasHeader: boolean, model: Model | undefined) {
  const { file, sheets } = book;
  const filled: Sheet[] = [];
  let first: Sheet | undefined;
  let fitting: Sheet | undefined;
  const goesByNames = hasHeader && model?.hasFeatureNames;
  for (const sheet of sheets.filter(({ isVisible }) => isVisible)) {
    if (first && filled.length > MOST_OTHER_SHEETS) break;
    const rows = await firstRows(book, sheet, goesByNames && !fitting ? SAMPLE_ROWS : 2);
    if (rows.length > 0) filled.push(sheet);
    if (rows.length < (hasHeader ? 2 : 1)) continue;
    first ??= sheet;
    if (!goesByNames || fitting) continue;
    const { texts } = withGaps(rows);
    if (matchColumns(model, texts[findHeader(texts)]).missing.length === 0) fitting = sheet;
  }
  const chosen = fitting ?? first;
  if (chosen) {
    const others = filled.filter((sheet) => sheet !== chosen).map(({ name }) => name);
    const warning =
      `${file}: the sheet ${quote(chosen.name)} was read, and not ${quoteSome(others)}. ` +
      "Choose one with --sheet.";
    return { sheet: chosen, warnings: others.length > 0 ? [warning] : [] };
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
