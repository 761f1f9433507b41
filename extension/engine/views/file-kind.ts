// Whether a file holds a model, a table or neither, by its first bytes.
import { HEAD_BYTES, readFileHead } from "../file-head.js";
import { looksLikeModel } from "../models/load.js";
import { looksLikeLibsvm } from "../tables/libsvm/lines.js";

export type FileKind = "model" | "table";

/** Text of one column, or below a title, can only be told from prose by its name. */
const TABLE_NAME = /\.(csv|tsv|xls[xm]|jsonl|ndjson)(\.(gz|bz2|xz|zst|zip))?$/i;
const BINARY_TABLE = /^(PAR1[^\t\r\n -\xff]|ARROW1\0|\xff{4}.{3}\0|\x93NUMPY)/s;
const WORKBOOK = /^PK[^ -~]{2}.*xl\/(workbook|worksheets)/s;
const RECORDS = /^\s*(\[\s*\{\s*"|\{\s*"[^\n]*\}\s*\n\s*\{)/;
const SEPARATORS = [",", "\t", ";", "|", / +/];
const LINES = 8;

/** A pickle names the module of each object in it, or else holds a booster's own bytes. */
const MODEL_MODULE = /xgboost|lightgbm|catboost|sklearn|learner|max_feature_idx|CBM1/;

function isGrid(head: string): boolean {
  // The last line may have been cut short.
  const lines = head
    .replace(/"[^"]*"/g, "q")
    .split(/\r\n?|\n/, LINES + 1)
    .slice(0, -1)
    .filter((line) => line.trim());
  if (lines.length < 2 || head.includes("\0") || /^\s*[{[<]/.test(head)) return false;
  return SEPARATORS.some((separator) => {
    const [width, ...others] = lines.map((line) => line.split(separator).length);
    return width > 1 && others.every((other) => other === width) && /\d/.test(lines[1]);
  });
}

/** Loading the file has the last word. */
export async function kindOf(path: string): Promise<FileKind | undefined> {
  const { head, isCompressed } = await readFileHead(path, "model");
  if (BINARY_TABLE.test(head) || WORKBOOK.test(head)) return "table";
  const isWholePickle = head[0] === "\x80" && head.endsWith(".") && head.length < HEAD_BYTES;
  if (isWholePickle && !isCompressed && !MODEL_MODULE.test(head)) return undefined;
  if (await looksLikeModel(path)) return "model";
  const isTable =
    TABLE_NAME.test(path) || RECORDS.test(head) || looksLikeLibsvm(head) || isGrid(head);
  return isTable ? "table" : undefined;
}
