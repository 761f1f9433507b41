// The verb `confirm`.
import type { Command } from "commander";
import { confirm, type Model, type Table } from "../engine/index.js";
import { CORRECTIONS, type ConfirmOptions, TAIL_METHODS } from "../engine/questions/options.js";
import { FORMATS } from "./destination.js";
import { deliver } from "./findings.js";
import { addColumns, addPair } from "./groups.js";
import { type Flags, type Job, runnerOf, snapshotBy } from "./job.js";
import {
  addData,
  addOutputOptions,
  addRounds,
  listChoices,
  parseCount,
  parseFile,
  parseNumber,
} from "./options.js";
import { drawConfirmation } from "./views/confirmation.js";

const ask = (model: Model | undefined, table: Table, options: ConfirmOptions) =>
  confirm(table, { ...options, model });

async function answer(job: Job<ConfirmOptions, Model | undefined>) {
  const table = await job.whole();
  const result = await job.working("Testing", (work) =>
    ask(job.model, table, { ...job.options, ...work }),
  );
  return deliver(job, result, drawConfirmation);
}

const run = runnerOf({ answer, snapshot: snapshotBy(ask) });

type ConfirmFlags = Flags & { model?: string; pair?: string[][] };

function runConfirm(
  data: string,
  { model, pair, class: label, top, ...flags }: ConfirmFlags,
  signal: AbortSignal,
) {
  // Without a model nothing is screened, and --top is left to shorten the chart.
  const shown = model === undefined ? { ...flags, top } : flags;
  return run(model, data, shown, signal, {
    pairs: pair,
    class: label,
    top: model === undefined ? undefined : top,
  });
}

export function addConfirm(program: Command, signal: AbortSignal): void {
  const command = addData(
    program.command("confirm").description("Does a finding hold on fresh data?"),
    "<data>",
  )
    .optionsGroup("What to test (default: every column):")
    .option("--features <columns>", "such as age,income", addColumns)
    .option(
      "--pair <columns>",
      "two whose product is tested beyond both alone, such as age,income; repeatable",
      addPair,
    )
    .option(
      "--model <file>",
      "test the features and pairs that this model's explanations rank first",
      parseFile,
    )
    .option(
      "--top <count>",
      "how many of each with --model (default: 10), or else how many to chart",
      parseCount,
    );
  addRounds(command)
    .optionsGroup("Method:")
    .option("--covariates <columns>", "columns that every test adjusts for", addColumns)
    .option("--class <label>", "the label that counts as a case (default: the last of two)")
    .option("--task <name>", "regression or classification (default: by the target)")
    .option("--method <name>", `the tail for two classes: ${listChoices(TAIL_METHODS)}`)
    .option("--correction <name>", listChoices(CORRECTIONS))
    .option("--level <share>", "one less the error rate (default: 0.95)", parseNumber)
    .option("--threads <count>", "for screening (default: every core)", parseCount)
    .option("--seed <number>", "seeds the rows that are screened (default: 0)", parseNumber);
  addOutputOptions(command, FORMATS).action((data, flags) => runConfirm(data, flags, signal));
}
