// A `Study` for each batch of a table that need not fit in memory. They share one game.

import type { Model } from "../../models/model.js";
import { surveyTable } from "../../tables/bind-survey.js";
import { readWhole } from "../../tables/load.js";
import type { TableStream } from "../../tables/stream.js";
import { partOf, type WorkOptions } from "../../work.js";
import type { BatchOptions, GameOptions } from "../options.js";
import { withReference } from "../reference.js";
import { parseSelection } from "../rows.js";
import { badOption, wholeNumber } from "../settings.js";
import type { Wish } from "../study.js";
import { type Study, settingsOf } from "../study.js";
import { beginStudy, drawsOnTable, needsReference } from "../study-opening.js";
import { type RowBatch, type RowSource, rowBatches } from "./row-source.js";

const TABLE_CELLS = 2 ** 18;
/** The numbers that go into and come out of one batch: usually, and at most. */
const BATCH_CELLS = { usual: 2 ** 19, most: 2 ** 23 };
/** Kernels decide splits for this many rows at a time, and threads want a few such blocks each. */
const BLOCK_ROWS = 512;
const WANTED_BLOCKS = 4;
/** More than the few rows that have a kernel of their own, so the first batch can choose for all. */
const FEWEST_ROWS = 8;

function batchRowsFor(model: Model, { background }: GameOptions): number {
  const features = model.features.length;
  const results = (features + 3) * model.outputs.length * (background ? 2 : 1);
  const width = features + (model.derived?.length ?? 0) + results;
  // Each batch goes through the whole background, which costs as much as that many rows.
  const wanted = Math.max(
    BATCH_CELLS.usual / width,
    WANTED_BLOCKS * BLOCK_ROWS,
    4 * (background?.rowCount ?? 0),
  );
  const rows = Math.floor(Math.min(wanted, BATCH_CELLS.most / width));
  return rows > BLOCK_ROWS ? rows - (rows % BLOCK_ROWS) : Math.max(FEWEST_ROWS, rows);
}

export class StudyStream {
  /** Of the latest pass, so far. */
  rowCount = 0;
  /** Computing only: without reading, and without what is done with `map`'s results. */
  private spentMs: number;

  private constructor(
    private readonly source: RowSource,
    /** Of the batch that was studied last, or else of the first. */
    public latest: Study,
    private readonly first: RowBatch,
    /** The rest of the first pass, until it is used. */
    private rest: AsyncGenerator<RowBatch> | undefined,
    started: number,
  ) {
    this.spentMs = performance.now() - started;
  }

  /** Reads up to the first batch and prepares the game. `onProgress` hears of that alone. */
  static async open(
    stored: Model,
    table: TableStream,
    options: GameOptions & BatchOptions,
    wish: Wish = {},
  ): Promise<StudyStream> {
    if (typeof table?.batches !== "function") {
      throw badOption("table", table, "a table from openTable");
    }
    const settings = settingsOf(options, wish);
    const { target, signal, batchRows: asked } = options;
    const spans = parseSelection(options.rows);
    const batchRows =
      asked === undefined
        ? batchRowsFor(stored, options)
        : wholeNumber("batchRows", asked, FEWEST_ROWS, 2 ** 20);
    const cells = Math.min(TABLE_CELLS, (asked ?? TABLE_CELLS) * stored.features.length);
    async function* read({ onProgress }: WorkOptions) {
      for await (const batch of table.batches(cells, { onProgress })) {
        signal?.throwIfAborted();
        yield batch;
      }
    }

    const survey = await surveyTable(stored, () => read(options), target);
    const model = needsReference(stored, options, wish)
      ? await withReference(stored, read(options), { ...options, survey })
      : stored;
    const whole = drawsOnTable(stored, options, wish) ? await readWhole(table, options) : undefined;
    const source = { model, file: table.file, spans, target, survey, batchRows, read };
    let { onProgress } = options;
    const batches = rowBatches(source, { signal, onProgress: (share) => onProgress?.(share) });
    try {
      const first = (await batches.next()).value as RowBatch;
      onProgress = undefined;
      const started = performance.now();
      const study = await beginStudy(
        model,
        first.table,
        first,
        options,
        { ...settings, whole },
        started,
      );
      return new StudyStream(source, study, first, batches, started);
    } catch (error) {
      await batches.return(undefined);
      throw error;
    }
  }

  /** Judged from the first batch, and meant to be too few rather than too many. */
  get leastRows(): number {
    const { rows, reach } = this.first;
    return rows.length * (reach > 0 ? Math.max(1, 0.5 / reach) : 1);
  }

  /** One pass over the rows. Only the last study's warnings include those that count. */
  async *map<Result>(
    work: WorkOptions,
    ask: (study: Study, work: WorkOptions) => Promise<Result>,
  ): AsyncGenerator<Result> {
    let reached = 0;
    this.rowCount = 0;
    for await (const batch of this.pass(work.signal)) {
      const started = performance.now() - this.spentMs;
      const reach = Math.max(reached, batch.reach);
      this.latest = this.latest.over(batch, started);
      this.rowCount += batch.rows.length;
      const result = await ask(this.latest, partOf(work, reached, reach));
      this.spentMs = performance.now() - started;
      reached = reach;
      work.onProgress?.(reached);
      yield result;
    }
  }

  async each(
    work: WorkOptions,
    visit: (study: Study, work: WorkOptions) => Promise<void>,
  ): Promise<void> {
    for await (const _ of this.map(work, visit));
  }

  /** Ends a first pass that was never taken up. The table stays open. */
  async close(): Promise<void> {
    await this.rest?.return(undefined);
  }

  private async *pass(signal: AbortSignal | undefined): AsyncGenerator<RowBatch> {
    const { first, rest } = this;
    if (!rest && !first.isLast) return yield* rowBatches(this.source, { signal });
    this.rest = undefined;
    try {
      yield first;
      if (rest) yield* rest;
    } finally {
      await rest?.return(undefined);
    }
  }
}
