// The separator, the header and where the rows start, all from the first lines.
import { InputError } from "../../errors.js";
import {
  couldBeNames,
  findHeader,
  headsValues,
  isFilled,
  isValue,
  MOST_TITLE_ROWS,
  standsApart,
  startsComment,
  titleWarnings,
} from "../header.js";
import { matchColumns } from "../match.js";
import type { LoadTableOptions } from "../reader.js";
import type { Shape } from "./grid.js";
import { type Head, type SampleRecord, sampleRecords } from "./sample.js";

export const COMMA = 0x2c;
export const SEMICOLON = 0x3b;
const SPACE = 0x20;
/** Commas come late, since beside tabs or semicolons they are usually decimal marks. */
const DELIMITERS = ["\t", ";", ",", "|"].map((delimiter) => delimiter.charCodeAt(0));
/** A delimiter fits if this many records agree. A ragged one further down is reported as such. */
const AGREEING_RECORDS = 50;

export interface Layout extends Shape {
  readonly width: NonNullable<Shape["width"]>;
  /** One for each column. Without a header, the first row's cells. */
  readonly names: readonly string[];
  /** Where the first row of data is looked for. */
  readonly body: { readonly offset: number; readonly line: number };
  /** Columns from this one on come from separators that end the rows, and must be empty. */
  readonly surplusFrom?: number;
  readonly warnings: readonly string[];
}

interface Trial {
  readonly file: string;
  readonly delimiter: number;
  readonly records: readonly SampleRecord[];
  readonly hasHeader: boolean;
}

export function findLayout(
  head: Head,
  { header: hasHeader = true, model }: LoadTableOptions,
): Layout {
  const { file, bytes } = head;
  // Excel obeys such a first line, and some programs write one for it.
  const declared = /^"?sep=([\t;,|])"?(\r\n?|\n)/i.exec(bytes.toString("latin1", 0, 9));
  const start = declared ? { offset: declared[0].length, line: 2 } : { offset: 0, line: 1 };
  const attempt = (delimiter: number): Trial => {
    return { file, delimiter, hasHeader, records: sampleRecords(head, delimiter, start) };
  };
  const present = DELIMITERS.filter((one) => one === COMMA || bytes.includes(one));
  const trials = (declared ? [declared[1].charCodeAt(0)] : present).map(attempt);
  if (trials[0].records.length === 0) {
    const remedy = "Choose a table with a header and at least one row.";
    throw new InputError("damaged-table", `${file} is empty. ${remedy}`);
  }

  const byCommas = trials.find(({ delimiter }) => delimiter === COMMA) ?? trials[0];
  const isOneColumn = agree(byCommas.records, 1);
  const hasColumns = ({ records }: Trial) =>
    model !== undefined && matchColumns(model, records[0].cells).missing.length === 0;
  for (const trial of trials) {
    const layout = asRectangle(trial);
    // A first line that names all of the model's features is no title, whatever lies below it.
    if (layout && model?.hasFeatureNames && hasColumns(trial)) return layoutAt(trial, 0);
    if (layout) return layout;
  }
  const fitsAsOne = isOneColumn && hasColumns(byCommas);
  for (const trial of fitsAsOne ? [] : trials) {
    const layout = asIrregular(trial);
    // One column of labels such as "a|b" is not two below a title.
    const mayBeLabels = isOneColumn && !trial.records.some(({ cells }) => cells.some(isValue));
    if (layout && !(mayBeLabels && layout.width.cells === 2)) return layout;
  }
  // Cells such as "1 2" or "030 1234" may be one column of labels.
  const needsColumns = model
    ? !fitsAsOne && (hasHeader || model.features.length > 1)
    : byCommas.records.some(({ cells }) => /\d\.\d/.test(cells[0]));
  const maySplit = !declared && (needsColumns || !isOneColumn);
  const spaced = maySplit ? asSpacedNumbers(attempt(SPACE)) : undefined;
  if (spaced) return spaced;

  // Where none fits, the likeliest one gives the most useful error.
  const widthOf = ({ records }: Trial) => records[0].cells.length;
  const widest = trials.reduce((a, b) => (widthOf(b) > widthOf(a) ? b : a));
  const trial = widthOf(widest) > 1 ? widest : byCommas;
  if (trial.records[0].fault) throw trial.records[0].fault;
  return layoutAt(
    trial,
    hasHeader && agree(trial.records, 1) ? findHeader(cellsOf(trial.records)) : 0,
  );
}

const cellsOf = (records: readonly SampleRecord[]) => records.map(({ cells }) => cells);

function agree(records: readonly SampleRecord[], width: number): boolean {
  return records
    .slice(0, AGREEING_RECORDS)
    .every(({ cells, fault }) => !fault && cells.length === width);
}

function asRectangle(trial: Trial): Layout | undefined {
  const { records, hasHeader } = trial;
  const width = records[0].cells.length;
  if (width < 2 || !agree(records, width)) return undefined;
  return layoutAt(trial, hasHeader ? findHeader(cellsOf(records)) : 0);
}

/** For files whose first lines are not as wide as their rows. */
function asIrregular(trial: Trial): Layout | undefined {
  const { records, hasHeader } = trial;
  for (let at = 0; at < Math.min(records.length, MOST_TITLE_ROWS + 1); at++) {
    const { cells: names, fault } = records[at];
    const isComment = startsComment(names);
    const below = records.slice(at + 1).filter(({ cells }) => cells.some(isFilled));
    const rows = below.filter(({ cells }) => !/^\s*(#|```)/.test(cells[0]));
    const width = (hasHeader ? (rows[0] ?? below[0])?.cells : names)?.length ?? 0;
    const fits = !fault && width > 1 && agree(rows, width);
    if (!hasHeader) {
      if (fits) return layoutAt(trial, at);
      if (isComment) continue;
      return undefined;
    }
    // Numbers above the supposed header are rows, so the file is ragged.
    if (at > 0 && names.length > 1 && names.every(isValue) && !couldBeNames(names)) break;
    if (!fits) continue;
    const onlyComments = records.slice(0, at).every(({ cells }) => startsComment(cells));
    if (!onlyComments && !couldBeNames(names)) continue;
    if (names.length === width) {
      const rest = records.slice(at).filter(({ cells }) => cells.length === width);
      const header = findHeader(cellsOf(rest));
      if (header === 0 && mayBeRowOfRaggedTable(records.slice(0, at), rest)) return undefined;
      return layoutAt(trial, records.indexOf(rest[header]));
    }
    // A title is as short of cells as a header can be, but has the real header below it.
    const isTitle = couldBeNames(rows[0]?.cells ?? []) && headsValues(cellsOf(rows), 0);
    if (isComment || isTitle || rows.length === 0) continue;
    const layout = withUnequalHeader(trial, at, rows);
    const isRow = mayBeRowOfRaggedTable(records.slice(0, at), [records[at], ...rows]);
    if (layout) return isRow ? undefined : layout;
  }
  return undefined;
}

/** Lines of several cells may be a header and a ragged row, unless a plain header follows them. */
function mayBeRowOfRaggedTable(
  above: readonly SampleRecord[],
  rest: readonly SampleRecord[],
): boolean {
  const rows = cellsOf(rest);
  // "#id,size" may be a header, if it is as wide as the rows.
  const isProse = ({ cells }: SampleRecord) =>
    cells.length === 1 ||
    /^\s*#[# ]/.test(cells[0]) ||
    (startsComment(cells) && cells.length !== rows.at(-1)?.length);
  if (above.every(isProse)) return false;
  const last = above[above.length - 1];
  const followsGap = rest[0].line > last.next.line || !last.cells.some(isFilled);
  const isSetOff = followsGap && standsApart(rows, 0);
  // A row may have one word, such as "unknown", among its numbers.
  return !isSetOff && !(headsValues(rows, 0) && (followsGap || !rows[0].some(isValue)));
}

function withUnequalHeader(
  trial: Trial,
  at: number,
  rows: readonly SampleRecord[],
): Layout | undefined {
  const layout = layoutAt(trial, at);
  const { names } = layout;
  const width = { cells: rows[0].cells.length, line: rows[0].line };
  const shared = Math.min(names.length, width.cells);
  if ([names, ...cellsOf(rows)].every((cells) => !cells.slice(shared).some(isFilled))) {
    const padded = Array.from({ length: width.cells }, (_, column) => names[column] ?? "");
    return { ...layout, width, names: padded, surplusFrom: shared };
  }
  const couldBeTitle = names.length === 1 && couldBeNames(rows[0].cells);
  if (names.length + 1 !== width.cells || couldBeTitle || !startWithRowNames(rows))
    return undefined;
  const warning =
    `${trial.file}: the header is one cell short, so the first column was taken to hold row ` +
    "names, as R writes them. If another column lacks its name, add it.";
  return { ...layout, width, names: ["", ...names], warnings: [...layout.warnings, warning] };
}

/** Any other first column could as well be data, with the missing name or a stray comma later. */
function startWithRowNames(rows: readonly SampleRecord[]): boolean {
  const firsts = rows.map(({ cells }) => cells[0]);
  if (new Set(firsts).size < rows.length || !firsts.every(isFilled)) return false;
  return (
    rows.every(({ startsQuoted }) => startsQuoted) ||
    !firsts.some(isValue) ||
    (rows.length > 2 && firsts.every((first, row) => first === String(row + 1)))
  );
}

/** As `numpy.savetxt` and R's `write.table` write. Words with spaces are one column. */
function asSpacedNumbers(trial: Trial): Layout | undefined {
  const layout = asRectangle(trial) ?? asIrregular(trial);
  const rows = trial.records.filter(
    ({ offset, cells }) => layout && offset >= layout.body.offset && !startsComment(cells),
  );
  const numbers = rows.flatMap(({ cells }) => cells.filter(isValue));
  return rows.length > 0 && numbers.length > 1.5 * rows.length ? layout : undefined;
}

function layoutAt({ file, delimiter, records, hasHeader }: Trial, at: number): Layout {
  const { cells, line, offset, next } = records[at];
  const skipped = cellsOf(records.slice(0, at));
  const comments = at > 0 ? [`${file}: the comments above line ${line} were skipped.`] : [];
  return {
    file,
    delimiter,
    width: { cells: cells.length, line },
    names: cells,
    body: hasHeader ? next : { offset, line },
    warnings: hasHeader ? titleWarnings(file, skipped, `line ${line}`) : comments,
  };
}
