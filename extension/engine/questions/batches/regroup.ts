// Deals rows that arrive in pieces of any size into groups of one size.
import type { Matrix } from "../../tables/table.js";

/** Gathers rows that are laid out as [series][row]. */
export class RowBuffer {
  count = 0;
  private cells?: Float64Array;

  constructor(
    readonly capacity: number,
    private readonly width: number,
  ) {}

  /**
   * Takes as many of `from`'s rows as fit, from `first` on.
   * @returns How many that were.
   */
  add(from: Float64Array, rowCount: number, first: number): number {
    const { capacity, width, count } = this;
    const taken = Math.min(capacity - count, rowCount - first);
    this.cells ??= new Float64Array(capacity * width);
    for (let series = 0; series < width; series++) {
      const start = series * rowCount + first;
      this.cells.set(from.subarray(start, start + taken), series * capacity + count);
    }
    this.count += taken;
    return taken;
  }

  /** Empties the buffer. The rows stay valid until the next `add`. */
  drain(): Float64Array {
    const { capacity, width, count, cells = new Float64Array(0) } = this;
    for (let series = 1; series < width && count < capacity; series++) {
      cells.copyWithin(series * count, series * capacity, series * capacity + count);
    }
    this.count = 0;
    return cells.subarray(0, width * count);
  }
}

export interface Piece extends Pick<Matrix, "values" | "forestValues"> {
  /** The rows' numbers in the table. */
  readonly rows: readonly number[];
}

export class Regrouper {
  private rows: number[] = [];
  private readonly values: RowBuffer;
  private readonly derived?: RowBuffer;

  constructor(capacity: number, featureCount: number, derivedCount: number | undefined) {
    this.values = new RowBuffer(capacity, featureCount);
    if (derivedCount !== undefined) this.derived = new RowBuffer(capacity, derivedCount);
  }

  /** Gives up a full group only when another row follows, so the last one is known as such. */
  *add({ rows, values, forestValues }: Piece): Generator<Piece> {
    for (let first = 0; first < rows.length; ) {
      if (this.values.count === this.values.capacity) yield this.take();
      const taken = this.values.add(values, rows.length, first);
      this.derived?.add(forestValues, rows.length, first);
      for (const end = first + taken; first < end; first++) this.rows.push(rows[first]);
    }
  }

  take(): Piece {
    const { rows } = this;
    this.rows = [];
    const values = this.values.drain().slice();
    return { rows, values, forestValues: this.derived?.drain().slice() ?? values };
  }
}
