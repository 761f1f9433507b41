// `explain` for a table that need not fit in memory.
import { InputError } from "../../errors.js";
import type { Model } from "../../models/model.js";
import type { TableStream } from "../../tables/stream.js";
import type { WorkOptions } from "../../work.js";
import { StudyStream } from "../batches/study-stream.js";
import type { Explanation } from "../nested.js";
import type { BatchOptions, ExplainOptions } from "../options.js";
import { checkExplainOptions, explainStudy } from "./explain.js";

/**
 * `explain`, a batch of rows at a time and with the same numbers. The last batch has all `warnings`,
 * with those that count as totals, and the `seconds` of all.
 */
export async function* explainBatches(
  model: Model,
  table: TableStream,
  options: ExplainOptions & BatchOptions = {},
): AsyncGenerator<Explanation> {
  const run = await openExplanation(model, table, { ...options, onProgress: undefined });
  yield* run(options);
}

/** Reads what must be read first, with its own progress. The result must be run, once. */
export async function openExplanation(
  model: Model,
  table: TableStream,
  { batchRows, ...options }: ExplainOptions & BatchOptions,
): Promise<(work: WorkOptions) => AsyncGenerator<Explanation>> {
  const ofWhole = OF_WHOLE_TABLE.find((name) => options[name] !== undefined);
  if (ofWhole) {
    throw new InputError(
      "bad-option",
      `The option "${ofWhole}" needs the whole table. Give it to "explain".`,
    );
  }
  const wish = checkExplainOptions(options);
  const stream = await StudyStream.open(model, table, { ...options, batchRows }, wish);
  return (work) => stream.map(work, (study, part) => explainStudy(model, study, part));
}

/** These options say something of all rows together, or would read the table for each model. */
const OF_WHOLE_TABLE = ["refits", "top", "radius", "lipschitz", "rival", "saveSpectrum"] as const;

export function needsWholeTable(options: ExplainOptions): boolean {
  return OF_WHOLE_TABLE.some((name) => options[name] !== undefined);
}
