// The verb `explain`.
import type { Command } from "commander";
import { explain, importanceOf, type Model } from "../engine/index.js";
import { needsWholeTable, openExplanation } from "../engine/questions/explain/batches.js";
import { methodOf } from "../engine/questions/explain/explain.js";
import { type ExplanationPreview, openPreview } from "../engine/questions/explain/preview.js";
import {
  type BatchOptions,
  EXPLAIN_METHODS,
  type ExplainOptions,
  VALUE_INDICES,
} from "../engine/questions/options.js";
import type { ExplanationData } from "../engine/questions/results.js";
import { playsOnTrees } from "../engine/questions/study-opening.js";
import { labelledFeatures } from "../engine/views/labels.js";
import { snapshotOfRows } from "../engine/views/table-snapshot.js";
import { jsonChunks } from "../engine/writers/json.js";
import { explanationJson } from "../engine/writers/json-results.js";
import { explanationRecords } from "../engine/writers/records.js";
import { releaseBatch } from "./garbage.js";
import { type Job, runnerOf } from "./job.js";
import { addQuestion, addRefits, parseCount, parseFile, parseNumber } from "./options.js";
import { drawExplanation } from "./views/explanation.js";

/** For what says something of each row beside its values, or would read the stream for each model. */
async function explainWhole(job: Job<ExplainOptions>) {
  // Held whole, the table has no batches.
  const { batchRows: _, ...options } = job.options as ExplainOptions & BatchOptions;
  const { model } = job;
  const table = await job.whole();
  const result = await job.working("Explaining", (work) =>
    explain(model, table, { ...options, ...work }),
  );
  const preview = (): ExplanationPreview => ({
    ...result,
    rowCount: result.rows.length,
    labelled: labelledFeatures(model, table, result, options.target),
    importance: importanceOf(result, options),
  });
  return { result, preview };
}

/** Beyond trees, the features that are charted are also those whose ranks are verified. */
function withTop(model: Model, options: ExplainOptions, top?: number): ExplainOptions {
  return playsOnTrees(model, options, { method: methodOf(options) })
    ? options
    : { ...options, top };
}

async function answerExplain(given: Job<ExplainOptions>) {
  const job = { ...given, options: withTop(given.model, given.options, given.view.top) };
  const { model, table, destination } = job;
  const whole = needsWholeTable(job.options) ? await explainWhole(job) : undefined;
  if (destination.format === "table") {
    const preview =
      whole?.preview() ??
      (await job.working(
        "Explaining",
        await job.reading((options) => openPreview(model, table, options)),
      ));
    job.warn(preview);
    await destination.write([drawExplanation(preview, job.view)]);
    return preview;
  }

  const open = whole
    ? () => [whole.result]
    : await job.reading((options) => openExplanation(model, table, options));
  let last!: ExplanationData;
  let rowCount = 0;
  async function* heard(batches: Iterable<ExplanationData> | AsyncIterable<ExplanationData>) {
    for await (last of batches) {
      job.warn(last);
      rowCount += last.rows.length;
      yield last;
      releaseBatch(
        last.arrays.inputs.length + last.arrays.values.length + last.arrays.margin.length,
      );
    }
  }
  if (destination.format === "json") {
    const json = await job.working("Explaining", (work) => explanationJson(heard(open(work))));
    await job
      .writing("Writing", (work) => destination.write(jsonChunks(json.fields(work))))
      .finally(json.close);
  } else {
    await job.writing("Explaining", (work) =>
      destination.writeRecords(explanationRecords(heard(open(work))), () => {
        const { rows: _rows, arrays: _arrays, ...fields } = last;
        return { ...fields, rowCount };
      }),
    );
  }
  return { ...last, rowCount };
}

const run = runnerOf({
  answer: answerExplain,
  snapshot: (model, table, options, focus) =>
    snapshotOfRows(model, table, withTop(model, options, focus.top), focus),
});

export function addExplain(program: Command, signal: AbortSignal): void {
  const command = addQuestion(program, "explain", "Why this prediction?", {
    methods: EXPLAIN_METHODS,
    indices: VALUE_INDICES,
  });
  addRefits(command, "their spread gives the bands")
    .optionsGroup("Output:")
    .option(
      "--top <count>",
      "how many features to chart (default: 10). Sampling goes on until their ranks are verified",
      parseCount,
    )
    .option(
      "--save-spectrum <file>",
      "with --method fourier: keep the spectrum, which then serves as a model",
      parseFile,
    )
    .optionsGroup("Method:")
    .option(
      "--table-memory <MB>",
      "with --method table: the most that each thread's tables take (default: 64)",
      parseCount,
    )
    .option("--order <count>", "for --method star: the most features that interact", parseCount)
    .optionsGroup("Robustness:")
    .option("--radius <distance>", "how far can values move when a row moves so far?", parseNumber)
    .option(
      "--lipschitz <slope>",
      "the model's steepest slope, which makes that a bound (default: sampled)",
      parseNumber,
    )
    .option("--rival <model>", "how far can values move under this other model?", parseFile)
    .action((model, data, flags) => run(model, data, flags, signal));
}
