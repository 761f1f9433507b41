// The arguments and options that verbs share.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { ReadOptions } from "../engine/index.js";
import { INSTRUCTION_SETS, PRECISIONS } from "../engine/questions/options.js";
import { FORMATS } from "./destination.js";
import { addGroup } from "./groups.js";

export function parseNumber(text: string): number {
  const value = Number(text);
  if (text.trim() === "" || !Number.isFinite(value)) {
    throw new InvalidArgumentError("Give a number.");
  }
  return value;
}

export function parseCount(text: string): number {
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

export function parseFile(text: string): string {
  if (text === "") throw new InvalidArgumentError("Give the name of a file.");
  return text;
}

/** The first choice is the default. */
export function listChoices([first, ...others]: readonly string[]): string {
  return [`${first} (default)`, ...others].join(", ");
}

export const ABOUT_MODEL =
  "an XGBoost, LightGBM, CatBoost or ONNX model, or a scikit-learn model or pipeline saved " +
  "with pickle or joblib";

export function addRounds(command: Command): Command {
  return command
    .optionsGroup("Model:")
    .option(
      "--rounds <rounds>",
      "the boosting rounds to explain: best, all or the first so many (default: those that the " +
        "saved model predicts with)",
      parseRounds,
    );
}

export function addVerb(program: Command, name: string, description: string): Command {
  return addRounds(program.command(name).description(description).argument("<model>", ABOUT_MODEL));
}

export function addRefits(command: Command, use: string): Command {
  return command
    .optionsGroup("Model:")
    .option("--refits <models...>", `the model trained again, as on other folds: ${use}`);
}

export function addOutputOptions(command: Command, formats: readonly string[]): Command {
  return command
    .optionsGroup("Output:")
    .option("-o, --output <file>", "write to a file, in the format that its extension names")
    .option("-f, --format <name>", listChoices(formats));
}

export function addData(command: Command, data: "<data>" | "[data]"): Command {
  return command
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
    );
}

interface Choices {
  /** Without any, there is no `--method`. */
  methods?: readonly string[];
  indices: readonly string[];
  formats?: readonly string[];
  data?: "<data>" | "[data]";
  aboutClass?: string;
}

export function addQuestion(program: Command, name: string, description: string, choices: Choices) {
  const { methods, indices, formats = FORMATS, data = "<data>" } = choices;
  const command = addData(addVerb(program, name, description), data)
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
  command.option("--index <name>", listChoices(indices));
  if (indices.includes("beta")) {
    command.option(
      "--beta <a,b>",
      "with --index beta: a above b favours small coalitions (default: 4,1)",
      (text) => text.split(",").map(parseNumber),
    );
    command.option(
      "--tolerance <share>",
      "the error at which sampling stops, as a share of the values' range (default: 0.01, and " +
        "0.02 for losses)",
      parseNumber,
    );
  }
  command
    .option(
      "--weight <chance>",
      "with --index banzhaf: the chance that each other feature is known (default: 0.5)",
      parseNumber,
    )
    .option(
      "--removal <name>",
      "where unknown features come from: marginal (each background row), baseline (one typical " +
        "row) or conditional (a Gaussian)",
    )
    .option(
      "--calls <count>",
      "where the model is called: the most calls for each row (default: 131072)",
      parseCount,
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
      "seeds all that is random. Exact values never depend on it (default: 0)",
      parseNumber,
    );
  return addOutputOptions(command, formats).option(
    "--class <name>",
    choices.aboutClass ?? "the class or output to chart, where the model has several",
  );
}
