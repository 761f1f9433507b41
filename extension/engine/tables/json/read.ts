// JSON Lines, and an array of records.
import { StringDecoder } from "node:string_decoder";
import { InputError } from "../../errors.js";
import { checkTableLimit } from "../limits.js";
import { type Report, reportPart, type TableReader, unreported } from "../reader.js";
import { batchesOfRows, type Row } from "../rows/read.js";
import type { Text, TextFile } from "../text/encoding.js";
import { NESTED, RecordParser } from "./records.js";

export function looksLikeJson(head: string): boolean {
  return /^\s*(\[\s*)?(\{\s*\}[\s,]*)*\{\s*"([^"\\]|\\.)*"\s*:/.test(head);
}

/** @param useNames False matches the columns by position, in the order of first appearance. */
export function readJson(source: TextFile, useNames: boolean): TableReader {
  const { file } = source;
  let text: Text | undefined;
  let keys: string[] = [];
  return {
    async names() {
      const parser = new RecordParser(file);
      for await (const rows of parse(await source.decodeByHead(), parser, unreported)) {
        if (rows.length > 0) break;
      }
      return [...parser.columns.keys()];
    },
    batches: batchesOfRows({
      file,
      hasPointsOnly: true,
      async *rows(report) {
        text ??= await source.decode(reportPart(report, 0, 0.1));
        const parser = new RecordParser(file);
        yield* parse(text, parser, reportPart(report, 0.1, 1));
        keys = [...parser.columns.keys()];
      },
      heading: async () => ({
        names: useNames ? keys : keys.map((_, at) => String(at)),
        hasHeader: useNames,
        warnings: text?.warnings,
      }),
    }),
  };
}

async function* parse(text: Text, parser: RecordParser, report: Report): AsyncGenerator<Row[]> {
  const { file } = text;
  const decoder = new StringDecoder();
  let isFirst = true;
  const checked = (rows: Row[]) => {
    checkTableLimit(file, "columns", parser.columns.size);
    checkTableLimit(file, "characters in one JSON record", parser.pending);
    if (isFirst && rows.length > 0) refuseColumnwise(rows[0], file);
    isFirst &&= rows.length === 0;
    return rows;
  };
  let waiting = "";
  for await (const piece of text.pieces(report)) {
    waiting += decoder.write(piece);
    // Trying a long record again with every piece would take quadratic time.
    if (waiting.length < parser.pending) continue;
    yield checked(parser.parse(waiting, false));
    waiting = "";
  }
  yield checked(parser.parse(waiting + decoder.end(), true));
}

function refuseColumnwise({ cells }: Row, file: string): void {
  if (cells.length === 0 || !cells.every((cell) => cell === NESTED)) return;
  throw new InputError(
    "damaged-table",
    `${file} is JSON, but its objects hold lists or other objects instead of a row's cells. ` +
      'Write one object for each row, as pandas does with orient="records".',
  );
}
