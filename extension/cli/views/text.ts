// Text measured in terminal cells.
import measure from "string-width";
import { formatNumber } from "../../engine/format.js";
import { once } from "../../engine/tables/cells.js";

const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
/** ASCII and what charts are drawn with. */
const ONE_CELL_EACH = /^[ -~\u00b1\u00d7\u2026\u2212\u2500-\u259f]*$/;

const graphemes = once(() => new Intl.Segmenter());

/** The general method's first use takes longer than explaining a small table. */
function stringWidth(text: string): number {
  return ONE_CELL_EACH.test(text) ? text.length : measure(text);
}

/** Spells out what could move the cursor, recolour the terminal or reorder a line. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    const digits = code.toString(16);
    return code < 0x100 ? `\\x${digits.padStart(2, "0")}` : `\\u${digits.padStart(4, "0")}`;
  });
}

export function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, stringWidth(text)), 0);
}

export function padEnd(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - stringWidth(text)));
}

function splitAt(text: string, width: number): [string, string] {
  let used = 0;
  for (const { segment, index } of graphemes().segment(text)) {
    used += stringWidth(segment);
    if (used > width) return [text.slice(0, index), text.slice(index)];
  }
  return [text, ""];
}

/** Cuts the middle, since the names of generated features often differ only at the end. */
export function shorten(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  const [head] = splitAt(text, Math.ceil((width - 1) / 2));
  const tail = Array.from(graphemes().segment(text), ({ segment }) => segment).slice(-width);
  while (tail.length > 0 && stringWidth(`${head}…${tail.join("")}`) > width) tail.shift();
  return `${head}…${tail.join("")}`;
}

/** Joins the parts, shortening the longest first, so that short ones such as numbers stay whole. */
export function joinWithin(parts: readonly string[], separator: string, width: number): string {
  const room = width - stringWidth(separator) * (parts.length - 1);
  const widths = parts.map((part) => stringWidth(part));
  let limit = Math.min(widest(parts), width);
  while (limit > 1 && widths.reduce((sum, each) => sum + Math.min(each, limit), 0) > room) limit--;
  return shorten(parts.map((part) => shorten(part, limit)).join(separator), width);
}

export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  let line = "";
  for (const word of text.split(" ")) {
    if (line && stringWidth(`${line} ${word}`) <= width) {
      line += ` ${word}`;
      continue;
    }
    if (line) lines.push(line);
    line = word;
    while (stringWidth(line) > width) {
      const [head, rest] = splitAt(line, width);
      lines.push(head);
      line = rest;
    }
  }
  return [...lines, line];
}

export function formatDuration(seconds: number): string {
  if (seconds < 1) return `${formatNumber(seconds * 1000)} ms`;
  if (seconds >= 120) return `${Math.round(seconds / 60)} min`;
  return `${Number(seconds.toPrecision(3))} s`;
}
