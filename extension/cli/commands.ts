// Each verb: check the destination, open the files, ask the engine, deliver the answer.

import {
  explain,
  importanceOf,
  inspect,
  interactions,
  loadModel,
  type ReadOptions,
} from "../engine/index.js";
import { openExplanation } from "../engine/questions/explain/batches.js";
import { type ExplanationPreview, openPreview } from "../engine/questions/explain/preview.js";
import { InteractionsRun } from "../engine/questions/interactions/batches.js";
import type { ExplainOptions, InteractionsOptions } from "../engine/questions/options.js";
import type { ExplanationData } from "../engine/questions/results.js";
import { labelledFeatures } from "../engine/views/labels.js";
import { snapshotOfRows } from "../engine/views/table-snapshot.js";
import { jsonChunks } from "../engine/writers/json.js";
import { explanationJson, interactionsJson } from "../engine/writers/json-results.js";
import {
  explanationRecords,
  interactionRecords,
  summaryRecords,
} from "../engine/writers/records.js";
import { chooseDestination, DATA_FORMATS, type OutputFlags } from "./destination.js";
import { releaseBatch } from "./garbage.js";
import { type Job, runnerOf, snapshotBy } from "./job.js";
import { tell } from "./messages.js";
import { drawExplanation } from "./views/explanation.js";
import { drawInteractions } from "./views/interactions.js";
import { drawModel } from "./views/model.js";

/** Every refit would have to read the stream, so with them the table is held in memory. */
async function explainWithRefits(job: Job<ExplainOptions>) {
  const { model, options } = job;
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

async function answerExplain(job: Job<ExplainOptions>) {
  const { model, table, destination } = job;
  const whole = job.options.refits && (await explainWithRefits(job));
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

  const run = whole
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
    const json = await job.working("Explaining", (work) => explanationJson(heard(run(work))));
    await job
      .writing("Writing", (work) => destination.write(jsonChunks(json.fields(work))))
      .finally(json.close);
  } else {
    await job.writing("Explaining", (work) =>
      destination.writeRecords(explanationRecords(heard(run(work))), () => {
        const { rows: _rows, arrays: _arrays, ...fields } = last;
        return { ...fields, rowCount };
      }),
    );
  }
  return { ...last, rowCount };
}

export const runExplain = runnerOf({ answer: answerExplain, snapshot: snapshotOfRows });

async function answerInteractions(job: Job<InteractionsOptions>) {
  const { model, table, destination, view } = job;
  const isChart = destination.format === "table";
  // The engine ranks terms over all outputs, which could drop the strongest of a charted class.
  const top = isChart && view.output !== undefined ? undefined : view.top;
  const run = await job.reading((options) =>
    InteractionsRun.open(model, table, { ...options, top }),
  );
  if (isChart) {
    const outline = await job.working("Finding interactions", (work) => run.outline(work));
    job.warn(outline);
    await destination.write([drawInteractions(outline, view)]);
    return outline;
  }

  const result = await job.working("Finding interactions", (work) => run.spool(work));
  const { highest: _highest, lower: _lower, parts: _parts, close, ...fields } = result;
  job.warn(result);
  const writing = job.writing("Writing", (work) =>
    destination.format === "json"
      ? destination.write(jsonChunks(interactionsJson(result, work)))
      : destination.writeRecords(interactionRecords(result, work), () => ({
          ...fields,
          rows: undefined,
        })),
  );
  await writing.finally(close);
  return result;
}

export const runInteractions = runnerOf({
  answer: answerInteractions,
  snapshot: snapshotBy((model, table, options: InteractionsOptions, { top }) =>
    interactions(model, table, { ...options, top }),
  ),
});

export async function runInspect(
  modelFile: string,
  flags: OutputFlags & ReadOptions,
  signal: AbortSignal,
): Promise<void> {
  const destination = await chooseDestination(flags, [modelFile], signal, DATA_FORMATS);
  const summary = inspect(await loadModel(modelFile, { rounds: flags.rounds, signal }));
  tell("warning", ...summary.warnings);
  const { format, screen } = destination;
  if (format === "table") await destination.write([drawModel(summary, screen)]);
  else if (format === "json") await destination.write(jsonChunks(summary));
  else await destination.writeRecords([summaryRecords(summary)], () => summary);
}
