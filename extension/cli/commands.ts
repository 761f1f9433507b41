// Each verb: check the destination, read the files, ask the engine, deliver the answer.
import { cautionsAbout } from "../engine/format.js";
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
  GameOptions,
  ImportanceOptions,
  InteractionsOptions,
} from "../engine/questions/options.js";
import type { ExplanationData, Importance, InteractionsData } from "../engine/questions/results.js";
import type { Table } from "../engine/tables/table.js";
import { labelledFeatures } from "../engine/views/labels.js";
import { csvChunks, resultRecords, summaryRecords } from "../engine/writers/csv.js";
import { jsonChunks } from "../engine/writers/json.js";
import { chooseDestination, type OutputFlags } from "./destination.js";
import type { Groups } from "./groups.js";
import { tell } from "./messages.js";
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
  background?: string;
  group?: Groups;
}

type Flags = OwnFlags & Omit<GameOptions, "background" | "groups">;
type Answer = ExplanationData | InteractionsData | Importance;

interface Inputs {
  readonly model: Model;
  readonly table: Table;
  readonly target?: string;
}

interface Question<Options, Result> {
  readonly activity: string;
  /** Whether `--top` drops values from the result, and not only bars from the chart. */
  readonly takesTop: boolean;
  ask(model: Model, table: Table, options: Options): Promise<Result>;
  draw(result: Result, view: ViewOptions, inputs: Inputs): string;
}

/** What a chart would have said on its page, and the flags that JSON and CSV do not heed. */
function remarkOnData(result: Answer, flags: Flags, takesTop: boolean): void {
  tell("note", ...cautionsAbout(result.method));
  if (flags.class !== undefined) {
    tell("warning", "--class applies to charts only. Every output is written.");
  }
  if (flags.top && !takesTop) {
    tell("warning", "--top applies to charts only. Every feature is written.");
  }
  if (flags.top && takesTop && result.method.additive) {
    tell("note", "The terms add up to the prediction only with any that --top left out.");
  }
  if (flags.level !== undefined && !result.band) {
    tell("warning", "--level has no effect, since this result has no bands.");
  }
}

function runnerOf<Options extends GameOptions, Result extends Answer>(
  question: Question<Options, Result>,
) {
  return async (
    modelFile: string,
    dataFile: string,
    flags: Flags,
    signal: AbortSignal,
  ): Promise<void> => {
    const { output: _file, format: _format, header, class: className, top, ...further } = flags;
    const { background: backgroundFile, group: groups, ...rest } = further;
    const files = [modelFile, dataFile, backgroundFile].filter((file) => file !== undefined);
    const destination = await chooseDestination(flags, files, signal);
    const model = await loadModel(modelFile);
    const output = className === undefined ? undefined : findOutput(model.outputs, className);
    const read = (activity: string, file: string) =>
      withProgress(activity, (onProgress) => loadTable(file, { header, signal, onProgress }));
    const table = await read("Reading", dataFile);
    const background =
      backgroundFile === undefined
        ? undefined
        : await read("Reading the background", backgroundFile);
    // The engine ranks terms over all outputs, which could drop the strongest of a charted class.
    const chartsOneClass = destination.format === "table" && output !== undefined;
    const options = {
      ...rest,
      background,
      groups,
      ...(question.takesTop && !chartsOneClass && { top }),
    } as Options;
    const result = await withProgress(question.activity, (onProgress) =>
      question.ask(model, table, { ...options, signal, onProgress }),
    );
    tell("warning", ...result.warnings);

    const { format, screen, file } = destination;
    if (format === "table") {
      const { level, target } = flags;
      const view = { screen, top, output, level };
      await destination.write([question.draw(result, view, { model, table, target })]);
    } else {
      remarkOnData(result, flags, question.takesTop);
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
  draw: (result, view, { model, table, target }) =>
    drawExplanation(result, labelledFeatures(model, table, result, target), view),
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
  tell("warning", ...summary.warnings);
  const writers = {
    table: () => [drawModel(summary, destination.screen)],
    json: () => jsonChunks(summary),
    csv: () => csvChunks(summaryRecords(summary)),
  };
  await destination.write(writers[destination.format]());
}
