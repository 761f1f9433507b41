// Naming a format that is not read is more use than a complaint about its first line.
import { InputError } from "../errors.js";

const SAVE_AS_TABLE = "Save it as CSV or Parquet.";
const SAVE_AS_XLSX = "Save it as .xlsx or CSV.";
const MODEL_FIRST = "Give the model first and the table second.";
const COMPOUND_FILE = "\xd0\xcf\x11\xe0";
const SAMPLE_BYTES = 2 ** 16;

type Refusal = [test: RegExp, what: string, remedy: string];

const OTHER_FORMATS: Refusal[] = [
  [/^FEA1.*\0/s, "a Feather file of version 1", "Save it as version 2, the default since 2020."],
  [/^PARE.*\0/s, "an encrypted Parquet file", "Save it without encryption."],
  [
    /^\x80[^\t\r\n -\xff]/,
    "a Python pickle",
    `${SAVE_AS_TABLE} If it is the model, give it first.`,
  ],
  [/^\x89HDF\r\n/, "an HDF5 file", SAVE_AS_TABLE],
  [/^SQLite format 3\0/, "an SQLite database", SAVE_AS_TABLE],
  [/^ORC.*\0/s, "an ORC file", SAVE_AS_TABLE],
  [/^%PDF-/, "a PDF document", SAVE_AS_TABLE],
  [/^\s*<(\?xml|!doctype|html|table)\b/i, "XML or HTML", SAVE_AS_XLSX],
  [/^tree\r?\nversion=|^\{(\s*"|L\0+.)learner|^CBM1.*\0|^binf.*\0/s, "a model", MODEL_FIRST],
  [
    /^\{\s*"(name"\s*:\s*"tree",\s*"version|(features_info|ctr_data)"\s*:\s*\{)/,
    "a model",
    MODEL_FIRST,
  ],
  [/^\s*\[\s*\[\s*[\d"\-ntf]/, "a JSON array of arrays", 'Save it with orient="records".'],
];

export function refuseOtherFormats(head: Buffer, file: string): void {
  const start = head.toString("latin1", 0, 256);
  const found = OTHER_FORMATS.find(([test]) => test.test(start));
  if (found) throw refusal(file, found[1], found[2]);
}

export function isCompoundFile(head: Buffer): boolean {
  return head.toString("latin1", 0, 4) === COMPOUND_FILE;
}

/** @param ends The file's first and last bytes, in one of which its directory lies. */
export function compoundFileRefusal(ends: Buffer, file: string): InputError {
  return ends.includes("EncryptedPackage", 0, "utf16le")
    ? refusal(file, "an encrypted workbook", "Save it without a password.")
    : refusal(file, "an old Excel workbook (.xls)", SAVE_AS_XLSX);
}

/** For an archive that is neither a workbook nor one file. */
export function archiveRefusal(names: readonly string[], file: string): InputError {
  if (names.includes("content.xml")) {
    return refusal(file, "an OpenDocument spreadsheet (.ods)", SAVE_AS_XLSX);
  }
  return names.some((name) => name.endsWith(".npy"))
    ? refusal(file, "an archive of several NumPy arrays (.npz)", "Save one with numpy.save.")
    : refusal(file, `a zip archive of ${names.length} files`, "Unpack it and name the table.");
}

export function refuseBinary(text: Buffer, file: string): void {
  if (!text.subarray(0, SAMPLE_BYTES).includes(0)) return;
  throw new InputError(
    "damaged-table",
    `${file} is not a table: it holds binary data. Give a CSV, Parquet, Arrow, Excel, JSON Lines, ` +
      "NumPy or LIBSVM file, after the model.",
  );
}

export function refusal(file: string, what: string, remedy: string): InputError {
  return new InputError(
    "damaged-table",
    `${file} is ${what}, which is not read as a table. ${remedy}`,
  );
}
