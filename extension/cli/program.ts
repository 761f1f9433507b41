// The verbs, their options and their help. The engine judges the options' values.

import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError } from "../engine/index.js";
import { INTERACTION_INDICES, INTERACTION_METHODS } from "../engine/questions/options.js";
import { PAGE_FORMATS } from "../engine/writers/formats.js";
import { runInspect, runInteractions } from "./commands.js";
import { addConfirm } from "./confirm.js";
import { DATA_FORMATS } from "./destination.js";
import { addDrift } from "./drift.js";
import { addExplain } from "./explain.js";
import { addImportance } from "./importance.js";
import { addOutputOptions, addQuestion, addRefits, addVerb, parseCount } from "./options.js";
import { runReport } from "./report.js";
import { addRules } from "./rules.js";
import { printable } from "./views/text.js";

const PLANNED_VERBS = ["select"];

const EPILOGUE = `
Examples:
  shaplens explain model.json data.csv --rows 0
  shaplens explain model.json data.csv --output values.csv
  shaplens explain model.pkl data.parquet --output values.parquet
  gzip -dc data.csv.gz | shaplens explain model.json - --format csv
  shaplens explain model.json data.csv --rows 0 --background train.csv
  shaplens interactions model.json data.csv --rows 0:100 --top 10
  shaplens importance model.txt data.csv --format json
  shaplens importance model.json test.csv --method sage --target price
  shaplens importance data.csv --method sobol-mda --target price
  shaplens confirm test.csv --target sold --model model.json
  shaplens drift train.csv today.csv
  shaplens rules data.csv --target price --save-model rules.json
  shaplens report model.json data.csv --output report.html

Exit status: 0 done, 2 bad input, 1 a fault in ShapLens, 130 cancelled.`;

function refuse(what: string, remedy: string): never {
  throw new InputError("bad-option", `${what} is not supported yet. ${remedy}`);
}

export function createProgram(signal: AbortSignal): Command {
  const program = new Command("shaplens")
    .description(manifest.description)
    .version(manifest.version)
    .addHelpText("after", EPILOGUE)
    .configureOutput({
      outputError: (message, write) => write(`${printable(message.trim().replace("\n", " "))}\n`),
    })
    .exitOverride();

  addExplain(program, signal);

  addQuestion(program, "interactions", "What works together?", {
    methods: INTERACTION_METHODS,
    indices: INTERACTION_INDICES,
  })
    .option("--top <count>", "keep only the strongest terms of each order", parseCount)
    .optionsGroup("Method:")
    .option("--order <count>", "how many features a term holds (default: 2)", parseCount)
    .action((model, data, flags) => runInteractions(model, data, flags, signal));

  addImportance(program, signal);
  addConfirm(program, signal);
  addDrift(program, signal);
  addRules(program, signal);

  const report = addQuestion(
    program,
    "report",
    "All of these, as one HTML file that needs no network",
    {
      indices: INTERACTION_INDICES,
      formats: PAGE_FORMATS,
      data: "[data]",
    },
  );
  addRefits(report, "their spread gives the bands")
    .optionsGroup("Output:")
    .usage("[options] <model> <data>\n       shaplens report [--output <file>] <saved.shaplens>")
    .option("--top <count>", "how many features and terms to chart", parseCount)
    .optionsGroup("Method:")
    .option("--order <count>", "how many features a term holds (default: 2)", parseCount)
    .action((first, data, flags) => runReport(first, data, flags, signal));

  addOutputOptions(addVerb(program, "inspect", "What is this model?"), DATA_FORMATS).action(
    (model, flags) => runInspect(model, flags, signal),
  );

  for (const verb of PLANNED_VERBS) {
    program
      .command(verb, { hidden: true })
      .helpOption(false)
      .allowUnknownOption()
      .allowExcessArguments()
      .action(() =>
        refuse(
          `"${verb}"`,
          "Use explain, interactions, importance, confirm, drift, rules, report or inspect.",
        ),
      );
  }
  return program;
}
