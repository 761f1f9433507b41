// The verbs `interactions` and `inspect`: check the destination, open the files, ask the engine, deliver the answer.

import { inspect, interactions, loadModel, type ReadOptions } from "../engine/index.js";
import { InteractionsRun } from "../engine/questions/interactions/batches.js";
import type { InteractionsOptions } from "../engine/questions/options.js";
import { jsonChunks } from "../engine/writers/json.js";
import { interactionsJson } from "../engine/writers/json-results.js";
import { interactionRecords, summaryRecords } from "../engine/writers/records.js";
import { chooseDestination, DATA_FORMATS, type OutputFlags } from "./destination.js";
import { type Job, runnerOf, snapshotBy } from "./job.js";
import { tell } from "./messages.js";
import { drawInteractions } from "./views/interactions.js";
import { drawModel } from "./views/model.js";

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
