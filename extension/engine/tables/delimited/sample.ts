// A file's first records, of any width and with their faults, for working out its layout.
import { InputError } from "../../errors.js";
import type { Content } from "../content.js";
import { SAMPLE_ROWS } from "../header.js";
import { TABLE_LIMITS } from "../limits.js";
import { unreported } from "../reader.js";
import { inWholeLines } from "../text/lines.js";
import { Grid } from "./grid.js";

const LF = 0x0a;
const CR = 0x0d;
const HEAD_BYTES = 2 ** 17;
const FEWEST_LINES = 4;

export interface Head {
  readonly file: string;
  readonly bytes: Buffer;
  readonly isWhole: boolean;
}

interface Place {
  readonly offset: number;
  readonly line: number;
}

export interface SampleRecord extends Place {
  readonly cells: readonly string[];
  readonly startsQuoted: boolean;
  readonly next: Place;
  /** Set where the line's quotes are wrong, as a title's may be. It then counts as one cell. */
  readonly fault?: InputError;
}

export async function readHead(text: Content): Promise<Head> {
  const pieces: Buffer[] = [];
  let [length, lines] = [0, 0];
  let isWhole = true;
  for await (const piece of inWholeLines(text).pieces(unreported)) {
    if (
      length >= HEAD_BYTES &&
      (lines >= FEWEST_LINES || length > TABLE_LIMITS["bytes in one row"])
    ) {
      isWhole = false;
      break;
    }
    pieces.push(piece);
    length += piece.length;
    lines += piece.toString("latin1").match(/[^\r\n][\r\n]/g)?.length ?? 0;
  }
  return { file: text.file, bytes: Buffer.concat(pieces), isWhole };
}

export function sampleRecords(head: Head, delimiter: number, start: Place): SampleRecord[] {
  const { file, bytes, isWhole } = head;
  const records: SampleRecord[] = [];
  for (let place = start; records.length < SAMPLE_ROWS; ) {
    const grid = new Grid({ file, delimiter }, bytes, place.offset, place.line);
    try {
      // An open quote in the first record must show as a fault, not as an empty file.
      grid.scan(1, isWhole || records.length === 0);
      if (grid.recordCount === 0) break;
      records.push({
        offset: grid.start(0, 0),
        line: grid.lineOf(0),
        cells: grid.texts(0),
        startsQuoted: grid.isQuoted(0, 0),
        next: { offset: grid.offset, line: grid.line },
      });
    } catch (fault) {
      if (!(fault instanceof InputError) || fault.code === "too-large") throw fault;
      records.push({ ...lineFrom(bytes, place), startsQuoted: false, fault });
    }
    place = records[records.length - 1].next;
  }
  return records;
}

/** The first line that is not blank. */
function lineFrom(bytes: Buffer, start: Place) {
  for (let { offset, line } = start; ; line++) {
    let end = offset;
    while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
    const after = Math.min(
      bytes.length,
      end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1),
    );
    const text = bytes.toString("utf8", offset, end);
    if (text.trim())
      return { offset, line, cells: [text], next: { offset: after, line: line + 1 } };
    offset = after;
  }
}
