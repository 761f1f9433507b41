import type { Content } from "../content.js";
import { checkTableLimit, TABLE_LIMITS } from "../limits.js";
import type { Report } from "../reader.js";
import { inWholeLines } from "../text/lines.js";
import type { Layout } from "./dialect.js";
import { Grid } from "./grid.js";

export interface GridSize {
  readonly records: number;
  /** A grid ends at the first piece of text that takes it past this. */
  readonly bytes: number;
  /** Room is made at once for these, since growing means copying. */
  readonly expectedRecords: number;
  readonly expectedBytes: number;
}

/** The rows below the header. The last grid may have none. */
export async function* scanGrids(
  text: Content,
  layout: Layout,
  size: GridSize,
  report: Report,
): AsyncGenerator<Grid> {
  const startGrid = (bytes: Buffer, line: number) =>
    new Grid(layout, bytes, 0, line, size.expectedRecords);
  let grid = startGrid(Buffer.alloc(0), layout.body.line);
  let room: Buffer | undefined;
  let toSkip = layout.body.offset;
  let unfinished = 0;

  function append(piece: Buffer): void {
    const { bytes } = grid;
    const length = bytes.length + piece.length;
    checkTableLimit(text.file, "bytes of text held at once", length);
    if (bytes.length === 0) {
      grid.bytes = piece;
      return;
    }
    if (!room || room.length < length) {
      const wanted = length <= size.expectedBytes ? size.expectedBytes : Math.ceil(1.5 * length);
      room = Buffer.allocUnsafeSlow(Math.min(wanted, TABLE_LIMITS["bytes of text held at once"]));
      bytes.copy(room);
    }
    piece.copy(room, bytes.length);
    grid.bytes = room.subarray(0, length);
  }

  function* takeFull(isFinal: boolean): Generator<Grid> {
    for (;;) {
      grid.scan(size.records, isFinal);
      if (grid.recordCount < size.records && grid.offset < size.bytes) return;
      const full = grid;
      const rest = full.bytes.subarray(full.offset);
      // A short rest is copied, or the next grid could keep all of this one's text alive.
      grid = startGrid(rest.length < full.offset ? Buffer.from(rest) : rest, full.line);
      room = undefined;
      yield full;
    }
  }

  for await (const piece of inWholeLines(text).pieces(report)) {
    append(piece.subarray(toSkip));
    toSkip = Math.max(0, toSkip - piece.length);
    // Trying an open quote again with every piece would take quadratic time.
    if (grid.bytes.length - grid.offset < 1.5 * unfinished) continue;
    yield* takeFull(false);
    unfinished = grid.bytes.length - grid.offset;
  }
  yield* takeFull(true);
  yield grid;
}
