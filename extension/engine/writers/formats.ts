// Which format a result is written in.
import { extname } from "node:path";
import { InputError } from "../errors.js";

const PLANNED_FORMATS = ["html"];
const FORMAT_OF_EXTENSION: Record<string, string> = {
  "": "json",
  ".json": "json",
  ".csv": "csv",
  ".txt": "table",
  ".parquet": "parquet",
  ".pq": "parquet",
  ".html": "html",
  ".htm": "html",
};

/** The requested format, or else the one that the file's extension names, or else the first. */
export function chooseFormat<Format extends string>(
  formats: readonly Format[],
  requested: string | undefined,
  file: string | undefined,
): Format {
  const name = requested ?? (file ? FORMAT_OF_EXTENSION[extname(file).toLowerCase()] : formats[0]);
  const format = formats.find((known) => known === name);
  if (format) return format;
  let problem = `There is no format "${name}".`;
  if (requested === undefined) problem = `The extension of ${file} names no format.`;
  if (PLANNED_FORMATS.includes(name)) problem = `The ${name} format is not supported yet.`;
  const choices = `${formats.slice(0, -1).join(", ")} or ${formats.at(-1)}`;
  throw new InputError("bad-option", `${problem} Use --format ${choices}.`);
}
