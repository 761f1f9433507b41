// What the verbs that take a table share: their files, their progress and what they say about it.
import { describeSample } from "../engine/charts/captions.js";
import { cautionsAbout } from "../engine/format.js";
import { loadModel, type ReadOptions } from "../engine/index.js";
import type { Model } from "../engine/models/model.js";
import { findOutput } from "../engine/models/outputs.js";
import type { GameOptions } from "../engine/questions/options.js";
import type { BandKind, Confirmation, RowsResult } from "../engine/questions/results.js";
import { readWhole } from "../engine/tables/load.js";
import type { TableStream } from "../engine/tables/stream.js";
import type { Table } from "../engine/tables/table.js";
import type { Snapshot } from "../engine/views/data.js";
import { keep, type Answer as Whole } from "../engine/views/kept.js";
import { type Focus, fileSnapshotOf } from "../engine/views/snapshot.js";
import type { WorkOptions } from "../engine/work.js";
import { isPageFormat, PAGE_FORMATS, type PageFormat } from "../engine/writers/formats.js";
import { pageChunks, savedOf } from "../engine/writers/pages.js";
import {
  checkSecondFile,
  chooseDestination,
  type Destination,
  type OutputFlags,
} from "./destination.js";
import type { Groups } from "./groups.js";
import { tell } from "./messages.js";
import { withProgress } from "./progress.js";
import {
  checkTableFlags,
  loadBackground,
  loadData,
  openData,
  STANDARD_INPUT,
  splitTableFlags,
  type TableFlags,
} from "./tables.js";
import { footer, type ViewOptions } from "./views/page.js";
import { screenOf } from "./views/screen.js";
import { printable } from "./views/text.js";

/** The flags that are the command line's own. All others are the engine's options, by name. */
interface OwnFlags extends OutputFlags, TableFlags, ReadOptions {
  class?: string;
  top?: number;
  group?: Groups;
  refits?: string[];
  rival?: string;
  saveSpectrum?: string;
}

export type Flags = OwnFlags & Omit<GameOptions, "background" | "groups">;

type Answer =
  | Confirmation
  | (Pick<RowsResult, "method" | "warnings"> & {
      readonly question: "explain" | "interactions" | "importance";
      readonly band?: BandKind;
    });

export interface Job<Options, Given = Model> {
  readonly model: Given;
  readonly options: Options;
  readonly table: TableStream;
  readonly destination: Destination;
  readonly view: ViewOptions;
  /** For the step that takes the question's options. */
  reading<Result>(open: (options: Options) => Promise<Result>): Promise<Result>;
  /** For a question that cannot be answered a batch at a time. */
  whole(): Promise<Table>;
  working<Result>(activity: string, run: (work: WorkOptions) => Promise<Result>): Promise<Result>;
  /** For work that writes as it goes. A bar would get between the lines on a terminal. */
  writing<Result>(activity: string, run: (work: WorkOptions) => Promise<Result>): Promise<Result>;
  /** Says what has not been said of an earlier batch. */
  warn(answer: Answer): void;
}

/** What a chart would have said on its page, and the flags that other formats do not heed. */
function remarkOnData(answer: Answer, flags: Flags): void {
  if (answer.question === "confirm") return;
  const { question, method, band } = answer;
  // For interactions, `--top` drops values from the result, and not only bars from the chart.
  const takesTop = question === "interactions";
  tell("note", ...cautionsAbout(method));
  if (method.reason) tell("note", `The method is ${method.name}, since ${method.reason}.`);
  if (flags.class !== undefined) {
    tell("warning", "--class applies to charts only. Every output is written.");
  }
  if (flags.top && !takesTop && !("rankings" in answer)) {
    tell("warning", "--top applies to charts only. Every feature is written.");
  }
  if (flags.top && takesTop && method.additive) {
    tell("note", "The terms add up to the prediction only with any that --top left out.");
  }
  if (flags.level !== undefined && !band) {
    tell("warning", "--level has no effect, since this result has no bands.");
  }
}

function warner(flags: Flags, { format }: Destination): (answer: Answer) => void {
  const said = new Set<string>();
  let needsRemarks = format !== "table";
  return (answer) => {
    tell("warning", ...answer.warnings.filter((warning) => !said.has(warning)));
    for (const warning of answer.warnings) said.add(warning);
    if (needsRemarks) remarkOnData(answer, flags);
    needsRemarks = false;
  };
}

function engineOptions(flags: Flags): GameOptions {
  const { output: _file, format: _format, class: _class, ...others } = splitTableFlags(flags).rest;
  const { top: _top, rounds: _rounds, refits: _refits, rival: _rival, group, ...rest } = others;
  return { ...rest, groups: group };
}

type Receipt = Pick<RowsResult | Confirmation, "method" | "seconds"> & {
  readonly rowCount: number;
};

/** What a verb puts in a report or a saved explanation. */
export type SnapshotMaker<Options, Given = Model> = (
  model: Given,
  table: Table,
  options: Options,
  focus: Focus,
) => Promise<Snapshot>;

export function snapshotBy<
  Options extends { target?: string },
  Given extends Model | undefined = Model,
>(
  ask: (...given: Parameters<SnapshotMaker<Options, Given>>) => Promise<Whole>,
): SnapshotMaker<Options, Given> {
  return async (model, table, options, focus) => {
    const result = await ask(model, table, options, focus);
    return fileSnapshotOf(result, keep(result, model, table, options.target).context, focus);
  };
}

interface Verb<Options, Given> {
  /** For every other format. A verb without it has none of those. */
  answer?(job: Job<Options, Given>): Promise<Receipt>;
  snapshot: SnapshotMaker<Options, Given>;
}

function receiptOf({ explained, ranking, terms, confirmation }: Snapshot): Receipt {
  if (confirmation) return confirmation;
  const parts = [explained, ranking, terms].filter((part) => part !== undefined);
  const seconds = Math.max(explained?.seconds ?? 0, ranking?.seconds ?? 0) + (terms?.seconds ?? 0);
  return { method: parts[0].method, seconds, rowCount: parts[0].sample.of };
}

function remarkOnSnapshot({ heading, explained }: Snapshot): void {
  tell("warning", ...heading.warnings);
  if (!explained || explained.sample.count === explained.sample.of) return;
  const rows = describeSample(explained.sample, heading);
  tell("note", `It holds the values of ${rows}. Its importance covers them all.`);
}

/** @returns A runner. Its `asked` are options that have the name of a chart's flag, such as `class`. */
export function runnerOf<Options extends WorkOptions, Given extends Model | undefined = Model>({
  answer,
  snapshot,
}: Verb<Options, Given>) {
  return async (
    modelFile: Given extends Model ? string : undefined,
    dataFile: string,
    flags: Flags,
    signal: AbortSignal,
    asked: Partial<Options> = {},
  ): Promise<void> => {
    checkTableFlags(dataFile, flags);
    const files = [
      modelFile,
      dataFile,
      flags.background,
      flags.rival,
      ...(flags.refits ?? []),
    ].filter((file) => file !== undefined);
    const inputs = files.map((file) => (file === STANDARD_INPUT ? "/dev/stdin" : file));
    const formats = answer ? undefined : PAGE_FORMATS;
    const destination = await chooseDestination(flags, inputs, signal, formats);
    const { format, file, screen } = destination;
    if (flags.saveSpectrum)
      await checkSecondFile("--save-spectrum", flags.saveSpectrum, inputs, file);
    const load = (path: string) => loadModel(path, { rounds: flags.rounds, signal });
    const model = (modelFile === undefined ? undefined : await load(modelFile)) as Given;
    const output =
      model && flags.class !== undefined ? findOutput(model.outputs, flags.class) : undefined;
    const working: Job<Options>["working"] = (activity, run) =>
      withProgress(activity, (onProgress) => run({ signal, onProgress }));
    const readOptions = async () => {
      const background = await working("Reading the background", (work) =>
        loadBackground(flags, { ...work, model }),
      );
      const refits: Model[] = [];
      for (const path of flags.refits ?? []) refits.push(await load(path));
      const options: WorkOptions = {
        ...engineOptions(flags),
        ...{ background },
        ...(flags.refits && { refits }),
        ...(flags.rival && { rival: await load(flags.rival) }),
      };
      return { ...options, ...asked } as Options;
    };

    async function writePage(format: PageFormat): Promise<Receipt> {
      const table = await working("Reading", (work) =>
        loadData(dataFile, flags, { ...work, model }),
      );
      const options = await readOptions();
      const focus = { top: flags.top, output, seed: flags.seed };
      const made = await working("Explaining", (work) =>
        snapshot(model, table, { ...options, ...work }, focus),
      );
      remarkOnSnapshot(made);
      await destination.write(pageChunks(format, savedOf(made, [table.file, ...files])));
      return receiptOf(made);
    }

    async function writeAnswer(run: NonNullable<typeof answer>): Promise<Receipt> {
      const table = await working("Reading", (work) =>
        openData(dataFile, flags, { ...work, model }),
      );
      try {
        const options = await readOptions();
        return await run({
          model,
          options,
          table,
          destination,
          whole: () => working("Reading", (work) => readWhole(table, work)),
          view: { screen, top: flags.top, output },
          reading: (open) => working("Reading", (work) => open({ ...options, ...work })),
          working,
          writing: (activity, run) =>
            !file && process.stdout.isTTY ? run({ signal }) : working(activity, run),
          warn: warner(flags, destination),
        });
      } finally {
        await table.close();
      }
    }

    const receipt = await (answer && !isPageFormat(format)
      ? writeAnswer(answer)
      : writePage(format as PageFormat));
    if (!file) return;
    const lines = footer(receipt, receipt.rowCount, screenOf(process.stderr));
    process.stderr.write(`Wrote ${printable(file)}\n${lines.join("\n")}\n`);
  };
}
