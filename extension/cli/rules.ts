// The verb `rules`.
import type { Command } from "commander";
import {
  InputError,
  loadModel,
  type ReadOptions,
  type Rules,
  type RulesOptions,
  rules,
} from "../engine/index.js";
import { RULE_METHODS } from "../engine/models/rules/rule-set.js";
import { keepRules } from "../engine/views/kept-rules.js";
import { writeAtomically } from "../engine/writers/file.js";
import { isPageFormat } from "../engine/writers/formats.js";
import { pageChunks, savedOfKept } from "../engine/writers/pages.js";
import { checkSecondFile, chooseDestination, FORMATS, type OutputFlags } from "./destination.js";
import { deliver } from "./findings.js";
import { addColumns } from "./groups.js";
import { tell } from "./messages.js";
import {
  addData,
  addOutputOptions,
  addRounds,
  listChoices,
  parseCount,
  parseFile,
  parseNumber,
} from "./options.js";
import { withProgress } from "./progress.js";
import { loadData, STANDARD_INPUT, splitTableFlags, type TableFlags } from "./tables.js";
import { footer } from "./views/page.js";
import { drawRules } from "./views/rules.js";
import { screenOf } from "./views/screen.js";
import { printable } from "./views/text.js";

interface RulesFlags extends OutputFlags, TableFlags, ReadOptions, Omit<RulesOptions, "model"> {
  model?: string;
  saveModel?: string;
}

async function runRules(data: string, flags: RulesFlags, signal: AbortSignal) {
  const { output: _file, format: _format, ...rest } = splitTableFlags(flags).rest;
  const { model: modelFile, saveModel, rounds, ...given } = rest;
  if (modelFile === undefined && (given.target === undefined || rounds !== undefined)) {
    const message =
      rounds === undefined
        ? "Say what the rules are to learn: a column with --target, or a model's predictions with --model."
        : "--rounds applies to the model that --model names. Give both.";
    throw new InputError("bad-option", message);
  }
  const inputs = [data === STANDARD_INPUT ? "/dev/stdin" : data, ...(modelFile ? [modelFile] : [])];
  const destination = await chooseDestination(flags, inputs, signal);
  const { format, file, screen } = destination;
  if (saveModel) await checkSecondFile("--save-model", saveModel, inputs, file);

  const model = modelFile ? await loadModel(modelFile, { rounds, signal }) : undefined;
  const table = await withProgress("Reading", (onProgress) =>
    loadData(data, flags, { model, signal, onProgress }),
  );
  const { result, kept } = await withProgress("Finding rules", async (onProgress) => {
    const options = { ...given, model, signal, onProgress };
    const kept = isPageFormat(format) ? await keepRules(table, options) : undefined;
    return { kept, result: (kept?.result as Rules | undefined) ?? (await rules(table, options)) };
  });
  // First, so that a reader who closes the pipe early does not cost the model.
  if (saveModel) await writeAtomically(saveModel, [result.arrays.file], signal);

  const warn = () => tell("warning", ...result.warnings);
  if (kept && isPageFormat(format)) {
    warn();
    // For SIRUS it has sized the model, and must not also cut the charts of features.
    const top = result.band && given.top;
    await destination.write(pageChunks(format, savedOfKept(kept, inputs, top)));
  } else await deliver({ destination, view: { screen }, warn }, result, drawRules);
  const lines = [
    ...[saveModel, file].flatMap((path) => (path ? `Wrote ${printable(path)}` : [])),
    ...(file ? footer(result, result.rowCount, screenOf(process.stderr)) : []),
  ];
  for (const line of lines) process.stderr.write(`${line}\n`);
}

export function addRules(program: Command, signal: AbortSignal): void {
  const command = addData(
    program.command("rules").description("Is there a small readable model?"),
    "<data>",
  )
    .option(
      "--features <columns>",
      "such as age,income (default: the model's, or all but the target)",
      addColumns,
    )
    .option(
      "--sample <count>",
      "only so many random rows (default: all, and 5000 for ruleshap)",
      parseCount,
    );
  addRounds(command)
    .option("--model <file>", "learn this model's predictions, and say how faithfully", parseFile)
    .optionsGroup("Method:")
    .option(
      "--method <name>",
      `${listChoices(RULE_METHODS)}: a few stable rules, or rules and lines with bands`,
    )
    .option(
      "--class <name>",
      "the class that counts against the rest, or the model's output to learn",
    )
    .option("--task <name>", "regression or classification (default: by the target)")
    .option(
      "--top <count>",
      "sirus: how many rules to keep (default: by cross-validation). ruleshap: how many to list (default: 15)",
      parseCount,
    )
    .option(
      "--trees <count>",
      "of the forest that proposes rules (default: until they settle, and 500 for ruleshap)",
      parseCount,
    )
    .option(
      "--draws <count>",
      "ruleshap: the sweeps of each chain (default: 1500 to 6000)",
      parseCount,
    )
    .option("--level <share>", "ruleshap: the level of the bands (default: 0.95)", parseNumber)
    .option("--threads <count>", "how many to use (default: every core)", parseCount)
    .option("--seed <number>", "seeds all that is random (default: 0)", parseNumber);
  addOutputOptions(command, FORMATS)
    .option(
      "--save-model <file>",
      "keep the rules as a model that every verb takes, such as rules.json",
      parseFile,
    )
    .action((data, flags) => runRules(data, flags, signal));
}
