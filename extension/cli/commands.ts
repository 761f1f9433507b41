// Each verb: check the destination, read the files, ask the engine, deliver the answer.
import {
  explain,
  importance,
  inspect,
  interactions,
  loadModel,
  loadTable,
} from "../engine/index.js";
import type { Model } from "../engine/models/model.js";
import { contractFields } from "../engine/questions/nested.js";
import type {
  ExplainOptions,
  ImportanceOptions,
  InteractionsOptions,
} from "../engine/questions/options.js";
import type { ExplanationData, Importance, InteractionsData } from "../engine/questions/results.js";
import type { Table } from "../engine/tables/table.js";
import type { WorkOptions } from "../engine/work.js";
import { csvChunks, resultRecords, summaryRecords } from "../engine/writers/csv.js";
import { jsonChunks } from "../engine/writers/json.js";
import { chooseDestination, type OutputFlags } from "./destination.js";
import { withProgress } from "./progress.js";
import { drawExplanation } from "./views/explanation.js";
import { drawImportance } from "./views/importance.js";
import { drawInteractions } from "./views/interactions.js";
import { drawModel } from "./views/model.js";
import { findOutput, footer, type ViewOptions } from "./views/page.js";
import { screenOf } from "./views/screen.js";
import { printable } from "./views/text.js";

/** The flags that are the command line's own. All others are the engine's options, by name. */
interface OwnFlags extends OutputFlags {
  header: boolean;
  class?: string;
  top?: number;
}

interface Question<Options, Result> {
  readonly activity: string;
  /** Whether `--top` drops values from the result, and not only bars from the chart. */
  readonly takesTop: boolean;
  ask(model: Model, table: Table, options: Options): Promise<Result>;
  draw(result: Result, view: ViewOptions, model: Model): string;
}

function warn(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
}

function runnerOf<
  Options extends WorkOptions,
  Result extends ExplanationData | InteractionsData | Importance,
>(question: Question<Options, Result>) {
  return async (
    modelFile: string,
    dataFile: string,
    flags: OwnFlags & Options,
    signal: AbortSignal,
  ): Promise<void> => {
    const { output: _file, format: _format, header, class: className, top, ...rest } = flags;
    const destination = await chooseDestination(flags, [modelFile, dataFile], signal);
    const model = await loadModel(modelFile);
    const output = className === undefined ? undefined : findOutput(model.outputs, className);
    const table = await withProgress("Reading", (onProgress) =>
      loadTable(dataFile, { header, signal, onProgress }),
    );
    // The engine ranks terms over all outputs, which could drop the strongest of a charted class.
    const chartsOneClass = destination.format === "table" && output !== undefined;
    const options = {
      ...rest,
      ...(question.takesTop && !chartsOneClass && { top }),
    } as unknown as Options;
    const result = await withProgress(question.activity, (onProgress) =>
      question.ask(model, table, { ...options, signal, onProgress }),
    );
    warn(result.warnings);

    const { format, screen, file } = destination;
    if (format === "table") {
      await destination.write([question.draw(result, { screen, top, output }, model)]);
    } else {
      if (output !== undefined) warn(["--class applies to charts only. Every output is written."]);
      if (top && !question.takesTop)
        warn(["--top applies to charts only. Every feature is written."]);
      await destination.write(
        format === "json" ? jsonChunks(contractFields(result)) : csvChunks(resultRecords(result)),
      );
    }
    if (file) {
      const rowCount = result.question === "importance" ? result.rowCount : result.rows.length;
      const receipt = footer(result, rowCount, screenOf(process.stderr));
      process.stderr.write(`Wrote ${printable(file)}\n${receipt.join("\n")}\n`);
    }
  };
}

export const runExplain = runnerOf<ExplainOptions, ExplanationData>({
  activity: "Explaining",
  takesTop: false,
  ask: explain,
  draw: (result, view, model) => drawExplanation(result, model.features, view),
});

export const runInteractions = runnerOf<InteractionsOptions, InteractionsData>({
  activity: "Finding interactions",
  takesTop: true,
  ask: interactions,
  draw: drawInteractions,
});

export const runImportance = runnerOf<ImportanceOptions, Importance>({
  activity: "Explaining",
  takesTop: false,
  ask: importance,
  draw: drawImportance,
});

export async function runInspect(
  modelFile: string,
  flags: OutputFlags,
  signal: AbortSignal,
): Promise<void> {
  const destination = await chooseDestination(flags, [modelFile], signal);
  const summary = inspect(await loadModel(modelFile));
  warn(summary.warnings);
  const writers = {
    table: () => [drawModel(summary, destination.screen)],
    json: () => jsonChunks(summary),
    csv: () => csvChunks(summaryRecords(summary)),
  };
  await destination.write(writers[destination.format]());
}
