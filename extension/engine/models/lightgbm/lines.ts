// Lines as places in a file's bytes, since the whole may be longer than a string can be.
import { pastLimit } from "../../limits.js";

const [LINE_FEED, RETURN, SPACE, TAB] = Buffer.from("\n\r \t");
const LONGEST_TEXT = 2 ** 28;
/** Up to here, a loop finds a line's end sooner than a call of `indexOf`. */
const SHORT_LINE = 64;

export interface Line {
  readonly start: number;
  readonly end: number;
  /** Counted from 1. */
  readonly number: number;
}

export function lineText(bytes: Buffer, { start, end, number }: Line, file: string): string {
  if (end - start <= LONGEST_TEXT) return bytes.toString("utf8", start, end);
  throw pastLimit(file, `bytes in line ${number}`, end - start, LONGEST_TEXT);
}

/** Stands on one line at a time, without the white space at its end. */
export class Lines implements Line {
  start = 0;
  end = 0;
  number = 0;
  private following = 0;
  private readonly separator: number;

  constructor(readonly bytes: Buffer) {
    this.separator = bytes.includes(LINE_FEED) ? LINE_FEED : RETURN;
  }

  /** Moves to the next line that is not blank, if there is one. */
  next(): boolean {
    const { bytes, separator } = this;
    while (this.following <= bytes.length) {
      const start = this.following;
      const near = Math.min(start + SHORT_LINE, bytes.length);
      let end = start;
      while (end < near && bytes[end] !== separator) end++;
      if (end === near) {
        const found = bytes.subarray(near).indexOf(separator);
        end = found < 0 ? bytes.length : near + found;
      }
      this.following = end + 1;
      this.number++;
      while (end > start && isBlank(bytes[end - 1])) end--;
      if (end === start) continue;
      this.start = start;
      this.end = end;
      return true;
    }
    return false;
  }

  /** Stands again on a line that was met before. */
  returnTo(start: number, number: number): void {
    this.following = start;
    this.number = number - 1;
    this.next();
  }

  startsWith(text: string): boolean {
    if (this.end - this.start < text.length) return false;
    for (let i = 0; i < text.length; i++) {
      if (this.bytes[this.start + i] !== text.charCodeAt(i)) return false;
    }
    return true;
  }

  is(text: string): boolean {
    return this.end - this.start === text.length && this.startsWith(text);
  }
}

/** No more than these: a feature's name may end in a no-break space. */
function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB || byte === RETURN;
}
