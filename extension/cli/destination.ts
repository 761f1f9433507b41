// Where a result goes, and in which format.
import { extname } from "node:path";
import { InputError } from "../engine/index.js";
import { checkWritable, explainWriteFailure, writeAtomically } from "../engine/writers/file.js";
import { PLAIN_SCREEN, type Screen, screenOf } from "./views/screen.js";
import { printable } from "./views/text.js";

const FORMATS = ["table", "json", "csv"] as const;
export type Format = (typeof FORMATS)[number];

const PLANNED_FORMATS = ["parquet", "html"];
const FORMAT_OF_EXTENSION: Record<string, string> = {
  "": "json",
  ".json": "json",
  ".csv": "csv",
  ".txt": "table",
  ".parquet": "parquet",
  ".html": "html",
  ".htm": "html",
};
const STANDARD_OUTPUT_NAMES = ["-", "/dev/stdout"];

export interface OutputFlags {
  output?: string;
  format?: string;
}

export interface Destination {
  readonly format: Format;
  readonly screen: Screen;
  /** Absent for standard output. */
  readonly file?: string;
  write(chunks: Iterable<string>): Promise<void>;
}

function chooseFormat(requested: string | undefined, file: string | undefined): Format {
  const name = requested ?? (file ? FORMAT_OF_EXTENSION[extname(file).toLowerCase()] : "table");
  const format = FORMATS.find((known) => known === name);
  if (format) return format;
  let problem = `There is no format "${name}".`;
  if (name === undefined) problem = `The extension of ${file} names no format.`;
  if (PLANNED_FORMATS.includes(name)) problem = `The ${name} format is not supported yet.`;
  throw new InputError("bad-option", `${problem} Use --format table, json or csv.`);
}

/** The reader has seen enough, as `head` does. */
export function isClosedPipe(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === "EPIPE";
}

function writeChunk(chunk: string, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const stop = () => reject(signal.reason);
    signal.addEventListener("abort", stop);
    process.stdout.write(chunk, (error) => {
      signal.removeEventListener("abort", stop);
      if (error) reject(isClosedPipe(error) ? error : explainWriteFailure("the output", error));
      // Writes to files and terminals never wait, so Ctrl-C needs a turn of the event loop.
      else setImmediate(resolve);
    });
  });
}

function standardOutput(format: Format, signal: AbortSignal): Destination {
  // Charts make names printable themselves. Data keeps them as they are, unless a terminal reads it.
  const neutralise = process.stdout.isTTY && format !== "table";
  return {
    format,
    screen: screenOf(process.stdout),
    async write(chunks) {
      for (const chunk of chunks) {
        await writeChunk(neutralise ? chunk.split("\n").map(printable).join("\n") : chunk, signal);
      }
    },
  };
}

/** Checks all that can be checked, so that no long work is lost to a mistyped path. */
export async function chooseDestination(
  flags: OutputFlags,
  inputs: readonly string[],
  signal: AbortSignal,
): Promise<Destination> {
  if (flags.output === "") {
    throw new InputError("bad-option", "--output is empty. Give it the name of a file.");
  }
  const file = STANDARD_OUTPUT_NAMES.includes(flags.output ?? "-") ? undefined : flags.output;
  if (file === undefined) return standardOutput(chooseFormat(flags.format, file), signal);
  await checkWritable(file, inputs);
  return {
    format: chooseFormat(flags.format, file),
    screen: PLAIN_SCREEN,
    file,
    write: (chunks) => writeAtomically(file, chunks, signal),
  };
}
