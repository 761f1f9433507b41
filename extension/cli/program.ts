// The verbs, their options and their help. The engine judges the options' values.
import { Command, InvalidArgumentError, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError, type ReadOptions } from "../engine/index.js";
import {
  EXPLAIN_METHODS,
  INSTRUCTION_SETS,
  INTERACTION_INDICES,
  PRECISIONS,
  VALUE_INDICES,
} from "../engine/questions/options.js";
import { PAGE_FORMATS } from "../engine/writers/formats.js";
import { runExplain, runImportance, runInspect, runInteractions } from "./commands.js";
import { DATA_FORMATS, FORMATS } from "./destination.js";
import { addGroup } from "./groups.js";
import { runReport } from "./report.js";
import { printable } from "./views/text.js";

const PLANNED_VERBS = ["drift", "rules", "select", "confirm"];

const EPILOGUE = `
Examples:
  shaplens explain model.json data.csv --rows 0
  shaplens explain model.json data.csv --output values.csv
  shaplens explain model.pkl data.parquet --output values.parquet
  gzip -dc data.csv.gz | shaplens explain model.json - --format csv
  shaplens explain model.json data.csv --rows 0 --background train.csv
  shaplens interactions model.json data.csv --rows 0:100 --top 10
  shaplens importance model.txt data.csv --format json
  shaplens report model.json data.csv --output report.html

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

function parseRounds(text: string): ReadOptions["rounds"] {
  if (text === "best" || text === "all") return text;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give best, all or a whole number of 1 or more.");
}

function parseFirstIndex(text: string): number {
  if (text === "0" || text === "1") return Number(text);
  throw new InvalidArgumentError("Give 0 or 1.");
}

function parseFile(text: string): string {
  if (text === "") throw new InvalidArgumentError("Give the name of a file.");
  return text;
}

/** The first choice is the default. */
function listChoices([first, ...others]: readonly string[]): string {
  return [`${first} (default)`, ...others].join(", ");
}

function refuse(what: string, remedy: string): never {
  throw new InputError("bad-option", `${what} is not supported yet. ${remedy}`);
}

function addVerb(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument(
      "<model>",
      "an XGBoost, LightGBM, CatBoost or ONNX model, or a scikit-learn model or pipeline saved " +
        "with pickle or joblib",
    )
    .optionsGroup("Model:")
    .option(
      "--rounds <rounds>",
      "the boosting rounds to explain: best, all or the first so many (default: those that the " +
        "saved model predicts with)",
      parseRounds,
    );
}

function addOutputOptions(command: Command, formats: readonly string[]): Command {
  return command
    .optionsGroup("Output:")
    .option("-o, --output <file>", "write to a file, in the format that its extension names")
    .option("-f, --format <name>", listChoices(formats));
}

interface Choices {
  /** Without any, there is no `--method`. */
  methods?: readonly string[];
  indices: readonly string[];
  formats?: readonly string[];
  data?: "<data>" | "[data]";
}

function addQuestion(program: Command, name: string, description: string, choices: Choices) {
  const { methods, indices, formats = FORMATS, data = "<data>" } = choices;
  const command = addVerb(program, name, description)
    .argument(
      data,
      "a table, whose columns are matched by name: CSV, TSV, Parquet, Arrow, JSON Lines, .npy, " +
        "LIBSVM or xlsx, which may be gzipped; - is standard input",
    )
    .optionsGroup("Data:")
    .option("--rows <rows>", "such as 0:100 (from 0, end excluded) or 3,17 (default: all)")
    .option("--target <column>", "the outcome's column, which is never taken for a feature")
    .option("--no-header", "the table has no header: match columns by position")
    .option(
      "--sheet <name>",
      "a workbook's sheet, by name or from 1 (default: the first with data)",
    )
    .option("--encoding <name>", "of a text table, such as windows-1252 (default: detected)")
    .addOption(
      new Option(
        "--empty-rows <what>",
        "CSV rows of separators alone (default: kept, unless several end the file)",
      ).choices(["keep", "skip"]),
    )
    .option(
      "--first-index <0|1>",
      "LIBSVM: the first feature's index (default: whichever fits the model)",
      parseFirstIndex,
    )
    .addOption(
      new Option("--absent <meaning>", "LIBSVM: what an entry is that a row leaves out").choices([
        "zero",
        "missing",
      ]),
    )
    .option(
      "--background <file>",
      "a table whose rows stand in for unknown features: the interventional game",
      parseFile,
    )
    .option("--background-sheet <name>", "the background's sheet (default: as --sheet)")
    .option(
      "--group <name=features>",
      "features that count as one, such as size=width,height or 'city=city_*'; repeatable",
      addGroup,
    )
    .optionsGroup("Method:");
  if (methods) command.option("--method <name>", listChoices(methods));
  command
    .option("--index <name>", listChoices(indices))
    .option(
      "--weight <chance>",
      "with --index banzhaf: the chance that each other feature is known (default: 0.5)",
      parseNumber,
    )
    .option("--level <share>", "the level of the bands (default: 0.95)", parseNumber)
    .option("--precision <name>", `${PRECISIONS.join(" or ")} (default: double)`)
    .option("--threads <count>", "how many to use (default: every core)", parseCount)
    .option(
      "--batch-rows <count>",
      "how many rows to compute at once (default: by the model)",
      parseCount,
    )
    .option("--isa <name>", `${INSTRUCTION_SETS.join(", ")} (default: the best that runs)`)
    .option(
      "--seed <number>",
      "seeds samples and the bands of a background, never the values (default: 0)",
      parseNumber,
    );
  return addOutputOptions(command, formats).option(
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

  addQuestion(program, "explain", "Why this prediction?", {
    methods: EXPLAIN_METHODS,
    indices: VALUE_INDICES,
  })
    .option("--top <count>", "how many features to chart (default: 10)", parseCount)
    .optionsGroup("Method:")
    .option(
      "--table-memory <MB>",
      "with --method table: the most that each thread's tables take (default: 64)",
      parseCount,
    )
    .action((model, data, flags) => runExplain(model, data, flags, signal));

  addQuestion(program, "interactions", "What works together?", {
    methods: ["auto", "quadrature"],
    indices: INTERACTION_INDICES,
  })
    .option("--top <count>", "keep only the strongest terms of each order", parseCount)
    .optionsGroup("Method:")
    .option("--order <count>", "how many features a term holds (default: 2)", parseCount)
    .action((model, data, flags) => runInteractions(model, data, flags, signal));

  addQuestion(program, "importance", "What matters overall?", {
    methods: ["mean-abs"],
    indices: VALUE_INDICES,
  })
    .option("--top <count>", "how many features to chart (default: 15)", parseCount)
    .action((model, data, flags) => runImportance(model, data, flags, signal));

  addQuestion(program, "report", "All of these, as one HTML file that needs no network", {
    indices: INTERACTION_INDICES,
    formats: PAGE_FORMATS,
    data: "[data]",
  })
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
        refuse(`"${verb}"`, "Use explain, interactions, importance, report or inspect."),
      );
  }
  return program;
}
