// `interactions` for a table that need not fit in memory. Terms are ranked over all rows, so their
// values wait in a spool.
import { InputError } from "../../errors.js";
import type { Series } from "../../kernels/trees.js";
import type { Model } from "../../models/model.js";
import { Spool, type SpooledRows } from "../../spool.js";
import type { TableStream } from "../../tables/stream.js";
import { partOf, type WorkOptions } from "../../work.js";
import { StudyStream } from "../batches/study-stream.js";
import { hasLowerOrders } from "../indices.js";
import type { BatchOptions, InteractionsOptions } from "../options.js";
import type { InteractionsData, TermArrays } from "../results.js";
import type { Step, Study } from "../study.js";
import { checkInteractionsOptions } from "./interactions.js";
import { Orders } from "./orders.js";
import { type RankedTerms, Ranking } from "./ranking.js";

/** Steps are small, since garbage is freed late, but a kernel wants a block of rows. */
const STEP = { bytes: 2 ** 23, rows: 1024 };
const SPARE_BYTES = 2 ** 28;

interface Described extends Omit<InteractionsData, "rows" | "arrays"> {
  readonly rowCount: number;
}

/** What a chart needs. */
export interface InteractionsOutline extends Described {
  /** Where there is only one row: its number. */
  readonly row?: number;
  /** Each series has one value: that of the only row, or else its mean absolute value. */
  readonly arrays: TermArrays & { readonly lower?: readonly TermArrays[] };
}

export interface SpooledOrder extends RankedTerms {
  readonly size: number;
  readonly hasBand: boolean;
}

export interface SpooledInteractions extends Described {
  readonly highest: SpooledOrder;
  /** For k-SII and FSI: orders 1, 2 and so on. */
  readonly lower?: readonly SpooledOrder[];
  /** Consecutive rows. Values are numbered by the size of their terms; the band is the highest's. */
  readonly parts: readonly SpooledRows<"rows" | "margin" | `values ${number}` | "halfWidth">[];
  /** Frees the temporary file. */
  close(): void;
}

/** Gives a function to call after each term, which reports the share of all that is done. */
export function termCounter(
  { highest, lower = [] }: SpooledInteractions,
  { onProgress }: WorkOptions,
): () => void {
  const all = [highest, ...lower].reduce((sum, { termStrength }) => sum + termStrength.length, 0);
  let done = 0;
  return () => onProgress?.(++done / all);
}

/** One of `outline` and `spool` must be called, once. */
export class InteractionsRun {
  private readonly rankings: Ranking[];

  private constructor(
    private readonly stream: StudyStream,
    private readonly orders: Orders,
    private readonly top: number | undefined,
  ) {
    const outputs = stream.latest.game.base.length;
    this.rankings = orders.lists.map(({ size, terms }) => new Ranking(terms, size, outputs, top));
  }

  /** Reads what must be read first, with its own progress. */
  static async open(
    model: Model,
    table: TableStream,
    { batchRows, ...options }: InteractionsOptions & BatchOptions,
  ): Promise<InteractionsRun> {
    const { order, top, method } = checkInteractionsOptions(options);
    const stream = await StudyStream.open(
      model,
      table,
      { ...options, batchRows },
      { order, method },
    );
    try {
      return new InteractionsRun(stream, await Orders.list(stream.latest, options), top);
    } catch (error) {
      await stream.close();
      throw error;
    }
  }

  async outline(work: WorkOptions): Promise<InteractionsOutline> {
    let latest: Series[] = [];
    await this.pass(work, (computed, step) => {
      this.weigh(computed, step);
      latest = computed;
    });
    const { rowCount, latest: study } = this.stream;
    const byOrder = this.rankings.map((ranking, at) => ({
      ...ranking.rank(),
      ...(rowCount === 1
        ? { values: latest[at].values, halfWidth: latest[at].halfWidth }
        : { values: ranking.magnitudes.map((sum) => sum / rowCount) }),
    }));
    const { highest, lower } = this.split(byOrder);
    const row = rowCount === 1 ? study.rows[0] : undefined;
    return { ...this.describe(), row, arrays: { ...highest, lower } };
  }

  /** @param spareBytes With `top`, spooling every term saves a second pass, and is done up to this. */
  async spool(work: WorkOptions, spareBytes = SPARE_BYTES): Promise<SpooledInteractions> {
    let spool = new Spool();
    let parts: SpooledRows<string>[] = [];
    const keep = (computed: Series[], { first, count }: Step, { rows }: Study) => {
      const { margin, halfWidth } = computed[computed.length - 1];
      const values = this.orders.lists.map(({ size }, at) => [
        `values ${size}`,
        computed[at].values,
      ]);
      const numbers = Float64Array.from(rows.slice(first, first + count));
      parts.push(
        spool.add(count, { rows: numbers, margin, halfWidth, ...Object.fromEntries(values) }),
      );
    };
    let keepsAll = true;
    let shown = 0;
    const onProgress = (done: number) => {
      shown = Math.max(shown, keepsAll ? done : done / 2);
      work.onProgress?.(shown);
    };
    try {
      if (this.top === undefined) this.requireRoom();
      await this.pass({ ...work, onProgress }, (computed, step, study) => {
        this.weigh(computed, step);
        keepsAll &&= this.top === undefined || spool.bytes < spareBytes;
        if (keepsAll) keep(computed, step, study);
      });
      const kept = keepsAll ? undefined : this.rankings.map((ranking) => ranking.keep());
      if (kept) {
        spool.close();
        [spool, parts] = [new Spool(), []];
        await this.pass(partOf(work, shown, 1), (computed, step, study) => {
          const picked = computed.map((series, at) => ({
            ...series,
            values: kept[at].pick(series.values, step),
            halfWidth: series.halfWidth && kept[at].pick(series.halfWidth, step),
          }));
          keep(picked, step, study);
        });
      }
      const described = this.describe();
      const byOrder = this.orders.lists.map(({ size }, at) => ({
        ...(kept?.[at].ranked ?? this.rankings[at].rank()),
        size,
        hasBand: described.band !== undefined && size === described.order,
      }));
      return { ...described, ...this.split(byOrder), parts, close: () => spool.close() };
    } catch (error) {
      spool.close();
      await this.stream.close();
      throw error;
    }
  }

  /** Refuses what would only fill the disk, before any time is spent on it. */
  private requireRoom(): void {
    const bytes = this.stream.leastRows * this.stream.latest.bytesPerRow(this.orders.seriesCount);
    if (bytes <= Math.max(SPARE_BYTES, Spool.room())) return;
    throw new InputError(
      "too-large",
      `The terms would take at least ${(bytes / 1e9).toFixed(1)} GB, which is more than the temporary ` +
        'folder has free. Ask for fewer rows, or keep the strongest terms with "top".',
    );
  }

  private pass(
    work: WorkOptions,
    visit: (computed: Series[], step: Step, study: Study) => void,
  ): Promise<void> {
    const { seriesCount } = this.orders;
    return this.stream.each(work, async (study, part) => {
      const size = Math.max(
        study.stepRows(seriesCount, STEP.bytes),
        Math.min(STEP.rows, study.stepRows(seriesCount)),
      );
      for (const step of study.steps(seriesCount, part, size)) {
        visit(await this.orders.compute(study, step), step, study);
      }
    });
  }

  private weigh(computed: Series[], step: Step): void {
    for (const [at, ranking] of this.rankings.entries()) ranking.weigh(computed[at], step);
  }

  private split<Terms>(byOrder: Terms[]): { highest: Terms; lower?: Terms[] } {
    const lower = hasLowerOrders(this.stream.latest.index) ? byOrder.slice(0, -1) : undefined;
    return { highest: byOrder[byOrder.length - 1], lower };
  }

  private describe(): Described {
    const { latest: study, rowCount } = this.stream;
    const { base, band, bandWarnings } = study.game;
    const described = study.describe("interactions", bandWarnings);
    return { ...described, order: study.index.order, base, band, rowCount };
  }
}
