// Where a result goes, and in which format.
import { resolve } from "node:path";
import { InputError } from "../engine/index.js";
import { csvChunks } from "../engine/writers/csv.js";
import { checkWritable, explainWriteFailure, writeAtomically } from "../engine/writers/file.js";
import { chooseFormat, isPageFormat, PAGE_FORMATS } from "../engine/writers/formats.js";
import { parquetChunks } from "../engine/writers/parquet.js";
import type { RecordRuns } from "../engine/writers/records.js";
import type { Chunks } from "../engine/writers/text-buffer.js";
import { tell } from "./messages.js";
import { PLAIN_SCREEN, type Screen, screenOf } from "./views/screen.js";
import { printable } from "./views/text.js";

export const DATA_FORMATS = ["table", "json", "csv", "parquet"] as const;
export const FORMATS = [...DATA_FORMATS, ...PAGE_FORMATS] as const;
export type Format = (typeof FORMATS)[number];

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
  write(chunks: Chunks): Promise<void>;
  /** As CSV or Parquet. Only Parquet has a place for `about`, the result's other fields. */
  writeRecords(runs: RecordRuns, about: () => object): Promise<void>;
}

/** The reader has seen enough, as `head` does. */
export function isClosedPipe(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === "EPIPE";
}

function writeChunk(chunk: string | Uint8Array, signal: AbortSignal): Promise<void> {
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

const INCOMPLETE = "The output that was already written is incomplete.";

/** Unlike a file, standard output cannot take back what it was given before a failure. */
async function writeToStandardOutput(
  chunks: Chunks,
  format: Format,
  signal: AbortSignal,
): Promise<void> {
  // Charts make names printable themselves. Data keeps them as they are, unless a terminal reads it.
  const neutralise = process.stdout.isTTY && format !== "table";
  let hasWritten = false;
  try {
    for await (const chunk of chunks) {
      const lines = neutralise && Buffer.from(chunk).toString().split("\n");
      await writeChunk(lines ? lines.map(printable).join("\n") : chunk, signal);
      hasWritten = true;
    }
  } catch (error) {
    if (!hasWritten || isClosedPipe(error)) throw error;
    if (error instanceof InputError)
      throw new InputError(error.code, `${error.message} ${INCOMPLETE}`);
    tell("warning", INCOMPLETE);
    throw error;
  }
}

function destinationOf(format: Format, screen: Screen, write: Destination["write"]): Destination {
  const writeRecords: Destination["writeRecords"] = (runs, about) =>
    write(format === "parquet" ? parquetChunks(runs, about) : csvChunks(runs));
  return { format, screen, write, writeRecords };
}

function standardOutput(format: Format, signal: AbortSignal): Destination {
  if (format === "parquet" && process.stdout.isTTY) {
    throw new InputError(
      "bad-option",
      "Parquet is binary, and a terminal cannot show it. Add --output values.parquet, or redirect " +
        "the output.",
    );
  }
  if (isPageFormat(format) && process.stdout.isTTY) {
    const file = format === "html" ? "report.html" : "explanation.shaplens";
    throw new InputError(
      "bad-option",
      `A terminal cannot show this. Add --output ${file}, or redirect the output.`,
    );
  }
  const write = (chunks: Chunks) => writeToStandardOutput(chunks, format, signal);
  return destinationOf(format, screenOf(process.stdout), write);
}

/** Checks all that can be checked, so that no long work is lost to a mistyped path. */
export async function chooseDestination(
  flags: OutputFlags,
  inputs: readonly string[],
  signal: AbortSignal,
  formats: readonly Format[] = FORMATS,
): Promise<Destination> {
  if (flags.output === "") {
    throw new InputError("bad-option", "--output is empty. Give it the name of a file.");
  }
  const file = STANDARD_OUTPUT_NAMES.includes(flags.output ?? "-") ? undefined : flags.output;
  if (file === undefined) return standardOutput(chooseFormat(formats, flags.format, file), signal);
  await checkWritable(file, inputs);
  const write = (chunks: Chunks) => writeAtomically(file, chunks, signal);
  return { ...destinationOf(chooseFormat(formats, flags.format, file), PLAIN_SCREEN, write), file };
}

/** For a file that `flag` has written beside the output. */
export async function checkSecondFile(
  flag: string,
  path: string,
  inputs: readonly string[],
  output?: string,
): Promise<void> {
  if (STANDARD_OUTPUT_NAMES.includes(path)) {
    throw new InputError(
      "bad-option",
      `${flag} cannot write to standard output. Give it the name of a file.`,
    );
  }
  if (output !== undefined && resolve(output) === resolve(path)) {
    throw new InputError(
      "bad-option",
      `${flag} and --output both name ${path}. Give each its own file.`,
    );
  }
  await checkWritable(path, output === undefined ? inputs : [...inputs, output]);
}
