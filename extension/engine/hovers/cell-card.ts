// What to say of a place in a table's text.
import { InputError } from "../errors.js";
import type { Theme } from "../protocol/hover-requests.js";
import { selectColumns } from "../tables/match.js";
import type { CellCard, HoverCard, Line, Span } from "./data.js";
import { describeRank, ranksPicture } from "./ranks.js";
import { rowCard } from "./row-card.js";
import { type Case, sampleOf } from "./sampled.js";
import { type Cell, cellsOfHeader, cellsOfRow, rowAt, type TextTable } from "./text-table.js";
import { brief, warningsOf } from "./words.js";

interface Pointer {
  readonly line: number;
  readonly character: number;
  readonly theme: Theme;
  readonly rowLimit: number;
}

/** For each feature, the position of its column. */
export function columnsOf({ model, table, options }: Case): number[] {
  const positions = new Map(table.columns.map((column, at) => [column, at]));
  // A respelled column is a copy.
  return selectColumns(model, table, options.target).columns.map(
    (column) =>
      positions.get(column) ?? table.columns.findIndex(({ name }) => name === column.name),
  );
}

/** The command line would work out the file's encoding, and so read other labels than the editor. */
export function refuseGarbled(cells: readonly (Cell | undefined)[], file: string): void {
  const garbled = cells.find((cell) => cell?.text.includes("\ufffd"));
  if (!garbled) return;
  throw new InputError(
    "bad-value",
    `${file}, line ${garbled.span[0] + 1}: the editor could not decode some letters. ` +
      'Run "Change File Encoding" and reopen the file with its own encoding.',
  );
}

/** A separator counts with the cell before it, so that an empty cell can be pointed at. */
function holds([firstLine, start, lastLine, end]: Span, { line, character }: Pointer): boolean {
  const isAfterStart = line > firstLine || (line === firstLine && character >= start);
  return isAfterStart && (line < lastLine || (line === lastLine && character <= end));
}

async function headerCard(subject: Case, feature: number, pointer: Pointer): Promise<HoverCard> {
  const { heading } = subject;
  const { ranking, explained } = await sampleOf(subject, pointer.rowLimit);
  return {
    lines: describeRank(ranking, feature, heading),
    picture: ranksPicture(ranking, subject, pointer.theme, feature),
    warnings: warningsOf(subject, explained.rows),
    focus: { feature: explained.features[feature].name },
  };
}

export async function cellCard(
  subject: Case,
  text: TextTable,
  pointer: Pointer,
): Promise<CellCard | null> {
  const { table } = text;
  const row = rowAt(text, pointer.line);
  const cells = row < 0 ? cellsOfHeader(text) : cellsOfRow(text, row);
  const column = cells.findIndex((cell) => cell && holds(cell.span, pointer));
  const span = cells[column]?.span;
  if (!span) return null;

  const columns = columnsOf(subject);
  const feature = columns.indexOf(column);
  const name = (table.hasHeader && brief(table.columns[column].name.trim())) || "This column";
  const unused: Line = [{ strong: name }, " is not one of the model\u2019s features."];
  if (row < 0) {
    if (feature < 0) return { lines: [unused], warnings: [], focus: {}, span };
    return { ...(await headerCard(subject, feature, pointer)), span };
  }
  refuseGarbled(
    columns.map((at) => cells[at]),
    table.file,
  );
  if (feature >= 0) return { ...(await rowCard(subject, row, { ...pointer, feature })), span };
  const card = await rowCard(subject, row, pointer);
  return { ...card, lines: [unused, ...card.lines], span };
}
