// The verbs, their options and their help. The engine judges the options' values.
import { Command, InvalidArgumentError, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError } from "../engine/index.js";
import { INSTRUCTION_SETS, PRECISIONS } from "../engine/questions/options.js";
import { runExplain, runImportance, runInspect, runInteractions } from "./commands.js";
import { printable } from "./views/text.js";

const PLANNED_VERBS = ["report", "drift", "rules", "select", "confirm"];

const EPILOGUE = `
Examples:
  shaplens explain model.json data.csv --rows 0
  shaplens explain model.json data.csv --output values.csv
  shaplens interactions model.json data.csv --rows 0:100 --top 10
  shaplens importance model.txt data.csv --format json

Exit status: 0 done, 2 bad input, 1 a fault in ShapLens, 130 cancelled.`;

function parseNumber(text: string): number {
  const value = Number(text);
  if (text.trim() === "" || !Number.isFinite(value)) {
    throw new InvalidArgumentError("Give a number.");
  }
  return value;
}

function parseCount(text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value) || value < 1) {
    throw new InvalidArgumentError("Give a whole number of 1 or more.");
  }
  return value;
}

function refuse(what: string, remedy: string): never {
  throw new InputError("bad-option", `${what} is not supported yet. ${remedy}`);
}

function addVerb(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<model>", "an XGBoost (JSON, UBJSON) or LightGBM (text) model");
}

function addOutputOptions(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .option("-o, --output <file>", "write to a file, in the format that its extension names")
    .option("-f, --format <name>", "table (default), json or csv");
}

function addQuestion(program: Command, name: string, description: string, methods: string) {
  const command = addVerb(program, name, description)
    .argument("<data>", "a CSV or TSV table, whose columns are matched by name")
    .optionsGroup("Data:")
    .option("--rows <rows>", "such as 0:100 (from 0, end excluded) or 3,17 (default: all)")
    .option("--target <column>", "the outcome's column, which is never taken for a feature")
    .option("--no-header", "the table has no header: match columns by position")
    .addOption(
      new Option("--background <file>")
        .hideHelp()
        .argParser(() => refuse("--background", "Leave it out for path-dependent values.")),
    )
    .optionsGroup("Method:")
    .option("--method <name>", methods)
    .option("--index <name>", "shapley (default)")
    .option("--precision <name>", `${PRECISIONS.join(" or ")} (default: double)`)
    .option("--threads <count>", "how many to use (default: every core)", parseCount)
    .option("--isa <name>", `${INSTRUCTION_SETS.join(", ")} (default: the best that runs)`)
    .option("--seed <number>", "seeds anything random; exact methods draw nothing", parseNumber);
  return addOutputOptions(command).option(
    "--class <name>",
    "the class or output to chart, where the model has several",
  );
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

  addQuestion(program, "explain", "Why this prediction?", "auto (default) or quadrature")
    .option("--top <count>", "how many features to chart (default: 10)", parseCount)
    .action((model, data, flags) => runExplain(model, data, flags, signal));

  addQuestion(program, "interactions", "What works together?", "auto (default) or quadrature")
    .option("--top <count>", "keep only the strongest terms", parseCount)
    .optionsGroup("Method:")
    .option("--order <count>", "how many features a term holds (default: 2)", parseCount)
    .action((model, data, flags) => runInteractions(model, data, flags, signal));

  addQuestion(program, "importance", "What matters overall?", "mean-abs (default)")
    .option("--top <count>", "how many features to chart (default: 15)", parseCount)
    .optionsGroup("Method:")
    .option("--level <share>", "the level of the bands (default: 0.95)", parseNumber)
    .action((model, data, flags) => runImportance(model, data, flags, signal));

  addOutputOptions(addVerb(program, "inspect", "What is this model?")).action((model, flags) =>
    runInspect(model, flags, signal),
  );

  for (const verb of PLANNED_VERBS) {
    program
      .command(verb, { hidden: true })
      .helpOption(false)
      .allowUnknownOption()
      .allowExcessArguments()
      .action(() => refuse(`"${verb}"`, "Use explain, interactions, importance or inspect."));
  }
  return program;
}
