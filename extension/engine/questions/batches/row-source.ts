// The rows that are asked for, in that order, from a table that is read in batches of any size.
import { setImmediate } from "node:timers/promises";
import type { Model } from "../../models/model.js";
import { Spool, type SpooledRows } from "../../spool.js";
import { bindTable } from "../../tables/bind.js";
import type { Survey } from "../../tables/bind-survey.js";
import { Tally } from "../../tables/bind-tally.js";
import type { Table } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import { requireRows, requireSpans, type Span } from "../rows.js";
import type { BoundRows } from "../study.js";
import { type Piece, Regrouper } from "./regroup.js";

export interface RowBatch extends BoundRows {
  /** The batch of the table that was read last. */
  readonly table: Table;
  /** An estimate of the share of all rows that this batch completes. */
  readonly reach: number;
  /** Only the last batch's matrix has the warnings that count, as totals. */
  readonly isLast: boolean;
}

export interface RowSource {
  readonly model: Model;
  readonly file: string;
  readonly spans: readonly Span[];
  readonly target: string | undefined;
  readonly survey: Survey;
  readonly batchRows: number;
  read(work: WorkOptions): AsyncIterable<Table>;
}

/** @param work Hears how much of the table is read. */
export async function* rowBatches(source: RowSource, work: WorkOptions): AsyncGenerator<RowBatch> {
  const pass = new Pass(source, work);
  const { features, derived } = source.model;
  const regrouper = new Regrouper(source.batchRows, features.length, derived?.length);
  const ascends = source.spans.every(([first], at, all) => at === 0 || first >= all[at - 1][1]);
  let done = 0;
  const finish = ({ rows, values, forestValues }: Piece, isLast: boolean): RowBatch => {
    done += rows.length;
    const matrix = { rowCount: rows.length, values, forestValues, warnings: pass.warnings(isLast) };
    const reach = isLast ? 1 : Math.min(1, done / pass.expectedRows());
    return { rows, matrix, table: pass.latest, reach, isLast };
  };
  for await (const piece of ascends ? pass.pieces() : reordered(pass, source)) {
    for (const full of regrouper.add(piece)) yield finish(full, false);
  }
  yield finish(regrouper.take(), true);
}

/** One reading of the table, always to its end: a fault in any row counts, chosen or not. */
class Pass {
  latest!: Table;
  private readonly tally = new Tally();
  private rowCount = 0;
  private shareRead = 0;

  constructor(
    private readonly source: RowSource,
    private readonly work: WorkOptions,
  ) {}

  /** In the table's order. `rank` is the position of the span that a piece belongs to. */
  async *pieces(): AsyncGenerator<Piece & { rank: number }> {
    const { spans, batchRows, file } = this.source;
    const { signal } = this.work;
    const onProgress = (share: number) => {
      this.shareRead = share;
      this.work.onProgress?.(share);
    };
    for await (const table of oneAhead(this.source.read({ signal, onProgress }))) {
      const offset = this.rowCount;
      this.latest = table;
      this.rowCount += table.rowCount;
      this.bind(table, []);
      for (let rank = 0; rank < spans.length; rank++) {
        const end = Math.min(spans[rank][1], this.rowCount);
        for (let first = Math.max(spans[rank][0], offset); first < end; first += batchRows) {
          const count = Math.min(batchRows, end - first);
          this.tally.rank = rank;
          const own = count === table.rowCount ? undefined : countFrom(first - offset, count);
          const { values, forestValues } = this.bind(table, own);
          yield { rank, rows: countFrom(first, count), values, forestValues };
        }
      }
      // Lets a cancellation arrive.
      await setImmediate();
      signal?.throwIfAborted();
    }
    this.shareRead = 1;
    requireRows({ file, rowCount: this.rowCount });
    requireSpans({ file, rowCount: this.rowCount }, spans);
  }

  expectedRows(): number {
    const length = this.rowCount / this.shareRead;
    let rows = 0;
    for (const [first, end] of this.source.spans)
      rows += Math.max(0, Math.min(end, length) - first);
    return rows;
  }

  /** Until the end, only those that no later row can change. */
  warnings(isLast: boolean): readonly string[] {
    const { warnings } = this.bind(this.latest, []);
    if (isLast) return [...warnings, ...this.tally.warnings()];
    return warnings.filter((warning) => !this.latest.warnings?.includes(warning));
  }

  private bind(table: Table, rows: number[] | undefined) {
    const { model, target, survey } = this.source;
    return bindTable(model, table, { rows, target, survey, tally: this.tally });
  }
}

/** Rows that are out of order or repeated wait in a spool until the whole table is read. */
async function* reordered(pass: Pass, { spans, model }: RowSource): AsyncGenerator<Piece> {
  const spool = new Spool();
  try {
    const bySpan: { first: number; kept: SpooledRows<"values" | "derived"> }[][] = spans.map(
      () => [],
    );
    for await (const { rank, rows, values, forestValues } of pass.pieces()) {
      const kept = spool.add(rows.length, { values, derived: model.derived && forestValues });
      bySpan[rank].push({ first: rows[0], kept });
    }
    for (const { first, kept } of bySpan.flat()) {
      const values = kept.read("values");
      const forestValues = model.derived ? kept.read("derived") : values;
      yield { rows: countFrom(first, kept.count), values, forestValues };
    }
  } finally {
    spool.close();
  }
}

/** Readers report what they have begun, so only the next batch says how far this one reaches. */
async function* oneAhead(tables: AsyncIterable<Table>): AsyncGenerator<Table> {
  let held: Table | undefined;
  for await (const table of tables) {
    if (held) yield held;
    held = table;
  }
  if (held) yield held;
}

function countFrom(first: number, count: number): number[] {
  const numbers = new Array<number>(count);
  for (let at = 0; at < count; at++) numbers[at] = first + at;
  return numbers;
}
