// Numbers as a spreadsheet shows them: "1,234.50", "1.234,50", "1 234,50" or "1'234.50".
import { type DecimalMark, parseCell } from "./cells.js";

const GROUPED =
  /^[+\-\u2212]?[1-9]\d{0,2}([.,'\u2019 \u00a0\u202f])\d{3}(?:\1\d{3})*(?:([.,])\d+)?$/;

/** Like `parseCell`, but any separator other than the decimal mark may group thousands. */
export function parseGrouped(text: string, mark: DecimalMark): number | undefined {
  const [, separator, decimal = mark] = GROUPED.exec(text.trim()) ?? [];
  const isGrouped = separator !== undefined && separator !== mark && decimal === mark;
  return parseCell(isGrouped ? text.replaceAll(separator, "") : text, mark);
}

/** The decimal marks with which all of a column's cells so far are numbers. */
export class NotationSurvey {
  marks: readonly DecimalMark[] = [".", ","];
  /** Some cell has both a point and a comma, and so shows what each is for. */
  showsBoth = false;
  private readonly seen = new Set<DecimalMark>();

  examine(text: string): void {
    if (this.marks.length === 0) return;
    this.marks = this.marks.filter((mark) => parseGrouped(text, mark) !== undefined);
    // "." may stand for a missing value.
    if (!/\d/.test(text)) return;
    for (const mark of this.marks) if (text.includes(mark)) this.seen.add(mark);
    this.showsBoth ||= text.includes(".") && text.includes(",");
  }

  /** The mark that some cell uses, and that cannot group thousands. */
  get provenMark(): DecimalMark | undefined {
    const [mark, other] = this.marks;
    return !other && this.seen.has(mark) ? mark : undefined;
  }

  /** A mark to read the cells with, unless they are words or could be two different numbers. */
  get mark(): DecimalMark | undefined {
    return this.marks.length === 1 || this.seen.size === 0 ? this.marks[0] : undefined;
  }
}
