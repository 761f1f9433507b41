// Which format a result is written in.
import { extname } from "node:path";
import { InputError } from "../errors.js";

/** Those that hold what the views draw, and not a result's every number. */
export const PAGE_FORMATS = ["html", "shaplens"] as const;
export type PageFormat = (typeof PAGE_FORMATS)[number];
export const isPageFormat = (format: string): format is PageFormat =>
  PAGE_FORMATS.includes(format as PageFormat);

const FORMAT_OF_EXTENSION: Record<string, string> = {
  "": "json",
  ".json": "json",
  ".csv": "csv",
  ".txt": "table",
  ".parquet": "parquet",
  ".pq": "parquet",
  ".html": "html",
  ".htm": "html",
  ".shaplens": "shaplens",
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
  if (Object.values(FORMAT_OF_EXTENSION).includes(name) && (requested || extname(file ?? ""))) {
    problem = `This result cannot be written as ${name}.`;
  }
  const choices = `${formats.slice(0, -1).join(", ")} or ${formats.at(-1)}`;
  throw new InputError("bad-option", `${problem} Use --format ${choices}.`);
}
