import { InputError } from "../errors.js";

const SAVE_AS_CSV = "Save it as CSV or TSV.";
const MODEL_FIRST = "Give the model first and the table second.";

const OTHER_FORMATS: [starts: (head: string) => boolean, what: string, remedy: string][] = [
  [(head) => head.startsWith("PK\x03\x04"), "an Excel workbook or a zip archive", SAVE_AS_CSV],
  [(head) => head.startsWith("\xd0\xcf\x11\xe0"), "an Excel workbook", SAVE_AS_CSV],
  [(head) => head.startsWith("PAR1\x15"), "a Parquet file", SAVE_AS_CSV],
  [(head) => head.startsWith("ARROW1\0"), "an Arrow or Feather file", SAVE_AS_CSV],
  [(head) => head.startsWith("\x93NUMPY"), "a NumPy array", SAVE_AS_CSV],
  [(head) => head[0] === "\x80" && head[1] <= "\x05", "a Python pickle", SAVE_AS_CSV],
  [(head) => /^tree\r?\nversion=|^\{(\s*"|L\0+.)learner/.test(head), "a model", MODEL_FIRST],
  [(head) => /^\s*(\[\s*)?\{\s*"[^"]*"\s*:/.test(head), "JSON", SAVE_AS_CSV],
];

/** Names a format that is not read, which is more use than a complaint about its first line. */
export function refuseOtherFormats(bytes: Buffer, file: string): void {
  const head = bytes.toString("latin1", 0, 256);
  const found = OTHER_FORMATS.find(([starts]) => starts(head));
  if (!found) return;
  const [, what, remedy] = found;
  throw new InputError("damaged-table", `${file} is ${what}, not a CSV or TSV table. ${remedy}`);
}

export function refuseBinary(text: Buffer, file: string): void {
  if (!text.subarray(0, 2 ** 16).includes(0)) return;
  throw new InputError(
    "damaged-table",
    `${file} is not a table: it holds binary data. Give a CSV or TSV file, after the model.`,
  );
}
