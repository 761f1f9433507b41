// `importance` for a table that need not fit in memory.
import type { Model } from "../../models/model.js";
import type { TableStream } from "../../tables/stream.js";
import type { WorkOptions } from "../../work.js";
import { RowBuffer } from "../batches/regroup.js";
import { StudyStream } from "../batches/study-stream.js";
import type { BatchOptions, ImportanceOptions } from "../options.js";
import type { Importance } from "../results.js";
import { checkImportanceOptions } from "./importance.js";
import { MeanAbsolute } from "./mean-abs.js";

/** `importance`, with the same numbers, in memory that is bounded whatever the table's length. */
export async function importanceOfBatches(
  model: Model,
  table: TableStream,
  options: ImportanceOptions & BatchOptions = {},
): Promise<Importance> {
  const run = await openImportance(model, table, { ...options, onProgress: undefined });
  return run(options);
}

/** Reads what must be read first, with its own progress. The result must be run, once. */
export async function openImportance(
  model: Model,
  table: TableStream,
  { batchRows, ...options }: ImportanceOptions & BatchOptions,
): Promise<(work: WorkOptions) => Promise<Importance>> {
  const level = checkImportanceOptions(options);
  const stream = await StudyStream.open(model, table, { ...options, batchRows });
  const features = stream.latest.game.players.names;
  const { series: featureSeries, seriesCount } = stream.latest.layout;
  const summary = new MeanAbsolute(features.length, model.outputs.length, level);
  // Sums are rounded step by step, so the steps are those of a whole table, wherever batches end.
  const step = new RowBuffer(stream.latest.stepRows(seriesCount), seriesCount);
  const addStep = () => {
    const rows = { length: step.count };
    summary.add({ features, rows, arrays: { featureSeries, values: step.drain() } });
  };
  return async (work) => {
    await stream.each(work, async (study, part) => {
      const { values } = await study.values(study.allRows(part));
      for (let first = 0; first < study.rows.length; ) {
        if (step.count === step.capacity) addStep();
        first += step.add(values, study.rows.length, first);
      }
    });
    addStep();
    return summary.result(stream.latest.describe("importance"));
  };
}
