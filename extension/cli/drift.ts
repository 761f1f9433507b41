// The verb `drift`.
import type { Command } from "commander";
import { drift, InputError } from "../engine/index.js";
import { type DriftOptions, INSTRUCTION_SETS } from "../engine/questions/options.js";
import { keepDrift } from "../engine/views/kept.js";
import { isPageFormat } from "../engine/writers/formats.js";
import { pageChunks, savedOfKept } from "../engine/writers/pages.js";
import { chooseDestination, FORMATS, type OutputFlags } from "./destination.js";
import { deliver } from "./findings.js";
import { addColumns, addGroup, type Groups } from "./groups.js";
import { tell } from "./messages.js";
import { addData, addOutputOptions, parseCount, parseNumber } from "./options.js";
import { withProgress } from "./progress.js";
import { loadData, STANDARD_INPUT, splitTableFlags, type TableFlags } from "./tables.js";
import { drawDrift } from "./views/drift.js";
import { footer } from "./views/page.js";
import { screenOf } from "./views/screen.js";
import { printable } from "./views/text.js";

interface DriftFlags extends OutputFlags, TableFlags, Omit<DriftOptions, "groups"> {
  top?: number;
  group?: Groups;
  otherSheet?: string;
}

async function runDrift(files: [string, string], flags: DriftFlags, signal: AbortSignal) {
  if (files.every((file) => file === STANDARD_INPUT)) {
    throw new InputError(
      "bad-option",
      "The tables cannot both be standard input. Give a file for one of them.",
    );
  }
  const inputs = files.map((file) => (file === STANDARD_INPUT ? "/dev/stdin" : file));
  const destination = await chooseDestination(flags, inputs, signal);
  const { format, file, screen } = destination;
  const { output: _file, format: _format, ...rest } = splitTableFlags(flags).rest;
  const { top, group: groups, otherSheet = flags.sheet, ...options } = rest;
  const load = (path: string, sheet: TableFlags["sheet"]) =>
    withProgress("Reading", (onProgress) =>
      loadData(path, { ...flags, sheet }, { signal, onProgress }),
    );
  const one = await load(files[0], flags.sheet);
  const other = await load(files[1], otherSheet);
  const result = await withProgress("Comparing", (onProgress) =>
    drift(one, other, { ...options, groups, signal, onProgress }),
  );
  const warn = () => tell("warning", ...result.warnings);
  if (isPageFormat(format)) {
    warn();
    await destination.write(
      pageChunks(format, savedOfKept(keepDrift(result, one, other), [], top)),
    );
  } else {
    if (top && format !== "table") {
      tell("warning", "--top applies to charts only. Every feature is written.");
    }
    await deliver({ destination, view: { screen, top }, warn }, result, drawDrift);
  }
  if (!file) return;
  const lines = footer(result, result.rowCounts[0] + result.rowCounts[1], screenOf(process.stderr));
  process.stderr.write(`Wrote ${printable(file)}\n${lines.join("\n")}\n`);
}

/** For the statistics that are sums over pairs of rows. */
export function addPairOptions(command: Command, whose = ""): Command {
  return command
    .option(
      "--gamma <number>",
      `${whose}the kernel is exp(-gamma × squared distance) (default: 1 over the median squared distance)`,
      parseNumber,
    )
    .option(
      "--row-pairs <count>",
      `${whose}beyond so many pairs of rows, use those within random blocks (default: 64e6)`,
      parseCount,
    );
}

export function addDrift(program: Command, signal: AbortSignal): void {
  const command = addData(
    program.command("drift").description("Which features moved between two tables?"),
    "<data>",
  )
    .argument("<other>", "the table to compare it with. The options of the data apply to both")
    .option("--other-sheet <name>", "the other table's sheet (default: as --sheet)")
    .option("--features <columns>", "such as age,income (default: all that both have)", addColumns)
    .option(
      "--group <name=features>",
      "features that count as one, such as size=width,height or 'city=city_*'; repeatable",
      addGroup,
    )
    .optionsGroup("Method:")
    .option("--permutations <count>", "for the test (default: 199)", parseCount)
    .option(
      "--level <share>",
      "of the bands, and one less the test's error rate (default: 0.95)",
      parseNumber,
    );
  // A sparse table has no columns without a model.
  for (const option of command.options) {
    if (option.description.startsWith("LIBSVM")) option.hideHelp();
  }
  addPairOptions(command)
    .option("--threads <count>", "how many to use (default: every core)", parseCount)
    .option("--isa <name>", `${INSTRUCTION_SETS.join(", ")} (default: the best that runs)`)
    .option("--seed <number>", "seeds the permutations and the blocks (default: 0)", parseNumber);
  addOutputOptions(command, FORMATS)
    .option("--top <count>", "how many features to chart (default: 15)", parseCount)
    .action((data, other, flags) => runDrift([data, other], flags, signal));
}
