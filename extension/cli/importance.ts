// The verb `importance`: of a model, or in a table alone.
import type { Command } from "commander";
import { InputError, importance, type Model } from "../engine/index.js";
import { openImportance } from "../engine/questions/importance/batches.js";
import { needsNoModel } from "../engine/questions/importance/methods.js";
import {
  DATA_IMPORTANCES,
  IMPORTANCE_METHODS,
  type ImportanceOptions,
  MEASURES,
  VALUE_INDICES,
} from "../engine/questions/options.js";
import { MEASURED } from "../engine/views/importance-words.js";
import { addPairOptions } from "./drift.js";
import { deliver } from "./findings.js";
import { addColumns } from "./groups.js";
import { type Flags, type Job, runnerOf, snapshotBy } from "./job.js";
import { addQuestion, addRefits, parseCount } from "./options.js";
import { drawImportance } from "./views/importance.js";

const isMeanAbsolute = (method = "auto") => method === "auto" || method === "mean-abs";

async function answer(job: Job<ImportanceOptions, Model | undefined>) {
  const { model, table, options } = job;
  if (model && isMeanAbsolute(options.method) && options.sample === undefined) {
    const run = await job.reading((given) => openImportance(model, table, given));
    return deliver(job, await job.working("Explaining", run), drawImportance);
  }
  const whole = await job.whole();
  const result = await job.working("Measuring", (work) =>
    importance(model, whole, { ...options, ...work }),
  );
  return deliver(job, result, drawImportance);
}

const run = runnerOf({
  answer,
  snapshot: snapshotBy((model: Model | undefined, table, options: ImportanceOptions) =>
    importance(model, table, options),
  ),
});

function runImportance(
  first: string,
  second: string | undefined,
  flags: Flags & { method?: string },
  signal: AbortSignal,
) {
  if (second === undefined && !needsNoModel(flags.method)) {
    throw new InputError(
      "bad-option",
      `Name a model and then a table. Only --method ${DATA_IMPORTANCES.join(", ")} take a table alone.`,
    );
  }
  const [model, data] = second === undefined ? [undefined, first] : [first, second];
  if (isMeanAbsolute(flags.method)) return run(model, data, flags, signal);
  return run(model, data, { ...flags, class: undefined }, signal, { class: flags.class });
}

const METHODS = IMPORTANCE_METHODS.map(
  (name) => `  ${name.padEnd(17)}${MEASURED[name].question}`,
).join("\n");

export function addImportance(program: Command, signal: AbortSignal): void {
  const command = addQuestion(
    program,
    "importance",
    "What matters overall, and how sure is the ranking?",
    {
      methods: IMPORTANCE_METHODS,
      indices: VALUE_INDICES,
      data: "[data]",
      aboutClass:
        "the class or output to chart. With --target: the one that counts against the rest",
    },
  )
    .usage(
      `[options] <model> <data>\n       shaplens importance --method ${DATA_IMPORTANCES.join("|")} --target <column> <data>`,
    )
    .addHelpText("after", `\nMethods:\n${METHODS}`)
    .option("--top <count>", "how many features to chart (default: 15)", parseCount)
    .option("--by-row", "r2, sage, shapley-effects: also split each row's loss over the features")
    .optionsGroup("Method:")
    .option("--sample <count>", "only so many random rows, or auto for a quick answer", (text) =>
      text === "auto" ? text : parseCount(text),
    )
    .option(
      "--draws <count>",
      "the most orders, bootstrap samples or pairs of subsets to draw",
      parseCount,
    )
    .optionsGroup("Learning from the table:")
    .option(
      "--features <columns>",
      "such as age,income (default: the model's, or all but the target)",
      addColumns,
    )
    .option("--task <name>", "regression or classification (default: by the target)")
    .option(
      "--trees <count>",
      "of the forest (default: 500 for shaff, 300 for sobol-mda)",
      parseCount,
    )
    .option(
      "--leaf-rows <count>",
      "the fewest rows in the forest's leaves (default: what predicts best)",
      parseCount,
    )
    .option("--folds <count>", "spvim: for cross-fitting (default: 5)", parseCount)
    .option(
      "--measure <name>",
      `spvim: ${MEASURES.join(", ")} (default: r2, or deviance for classes)`,
    );
  addPairOptions(command, "hsic: ");
  addRefits(command, "for --method ensemble").action((first, second, flags) =>
    runImportance(first, second, flags, signal),
  );
}
