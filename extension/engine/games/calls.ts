// Gathers the rows that many games want scored into batches, since a call costs more than a row.
import type { BlackBox, Predict } from "../models/scorer.js";

/** A batch, and a network's layers for it, then stay in the processor's cache. */
const BATCH = { cells: 2 ** 16, fewestRows: 256, distantCells: 2 ** 21 };

/** Writes `count` of a request's rows, from its `first`, to `into` from the cell `at` on. */
export type Fill = (into: Float64Array, at: number, first: number, count: number) => void;

interface Request {
  readonly count: number;
  readonly fill: Fill;
  readonly scores: Float64Array;
  sent: number;
  answered: number;
  resolve(scores: Float64Array): void;
  reject(error: unknown): void;
}

export interface Scoring {
  readonly predict: Predict;
  readonly width: number;
  readonly outputs: number;
  readonly place?: BlackBox["place"];
}

export class Calls {
  /** The rows that have been scored. */
  count = 0;
  readonly batchRows: number;
  private readonly waiting: Request[] = [];
  private readonly open = new Set<Request>();
  private running = 0;
  private isPlanned = false;
  private failure?: { error: unknown };

  constructor(
    readonly scoring: Scoring,
    private readonly signal?: AbortSignal,
  ) {
    const cells = scoring.place === "distant" ? BATCH.distantCells : BATCH.cells;
    this.batchRows = Math.max(BATCH.fewestRows, Math.floor(cells / scoring.width));
  }

  /** @returns [row][output] */
  score(count: number, fill: Fill): Promise<Float64Array> {
    if (this.failure) return Promise.reject(this.failure.error);
    const scores = new Float64Array(count * this.scoring.outputs);
    if (count === 0) return Promise.resolve(scores);
    return new Promise((resolve, reject) => {
      const request = { count, fill, scores, sent: 0, answered: 0, resolve, reject };
      this.waiting.push(request);
      this.open.add(request);
      this.plan();
    });
  }

  /** @param rows [row][column] */
  scoreRows(rows: Float64Array): Promise<Float64Array> {
    const { width } = this.scoring;
    return this.score(rows.length / width, (into, at, first, count) =>
      into.set(rows.subarray(first * width, (first + count) * width), at),
    );
  }

  /** A turn of the event loop lets other games add their rows, and a cancellation arrive. */
  private plan(): void {
    const most = this.scoring.place === "beside" ? 3 : 1;
    if (this.isPlanned || this.running >= most || this.waiting.length === 0) return;
    this.isPlanned = true;
    setImmediate(() => {
      this.isPlanned = false;
      if (!this.failure) this.send().catch((error) => this.fail(error));
    });
  }

  private async send(): Promise<void> {
    const { predict, width, outputs } = this.scoring;
    const { signal, waiting } = this;
    signal?.throwIfAborted();
    const pieces: { request: Request; first: number; count: number; at: number }[] = [];
    let total = 0;
    while (waiting.length > 0 && total < this.batchRows) {
      const [request] = waiting;
      const count = Math.min(request.count - request.sent, this.batchRows - total);
      pieces.push({ request, first: request.sent, count, at: total });
      total += count;
      request.sent += count;
      if (request.sent === request.count) waiting.shift();
    }
    const rows = new Float64Array(total * width);
    for (const { request, first, count, at } of pieces)
      request.fill(rows, at * width, first, count);
    this.running++;
    this.count += total;
    this.plan();
    const scores = await predict(rows, { signal });
    this.running--;
    this.plan();
    for (const { request, first, count, at } of pieces) {
      request.scores.set(scores.subarray(at * outputs, (at + count) * outputs), first * outputs);
      request.answered += count;
      if (request.answered < request.count) continue;
      this.open.delete(request);
      request.resolve(request.scores);
    }
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.waiting.length = 0;
    for (const request of this.open) request.reject(this.failure.error);
    this.open.clear();
  }
}
