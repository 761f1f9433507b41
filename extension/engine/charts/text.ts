// SVG neither wraps nor cuts text, and XML refuses some characters that a name may hold.
import type { Look } from "./look.js";

const LONGEST = 400;
const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

/** Control characters and those that would turn the text around them become visible. */
export function printable(text: string): string {
  return text
    .replace(/[\t\n\r]/g, " ")
    .replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu, "\ufffd");
}

/** A name that is read from the right must not take the figure beside it along. */
export function isolated(text: string): string {
  return /[\u0590-\u08ff\ufb1d-\ufefc]/.test(text) ? `${text}\u200e` : text;
}

/** Cuts out the middle, since names that share a long start differ at their end. */
export function fitted(text: string, room: number, size: number, look: Look, isBold?: boolean) {
  const whole = printable(text);
  if (whole.length <= LONGEST && look.measure(whole, size, isBold) <= room) return whole;
  const ends =
    whole.length > LONGEST ? whole.slice(0, LONGEST / 2) + whole.slice(-LONGEST / 2) : whole;
  const parts = Array.from(graphemes.segment(printable(ends)), ({ segment }) => segment);
  const cut = (kept: number) => {
    const tail = Math.floor(kept * 0.4);
    return `${parts.slice(0, kept - tail).join("")}\u2026${parts.slice(parts.length - tail).join("")}`;
  };
  let [fits, overflows] = [0, parts.length];
  while (overflows - fits > 1) {
    const middle = (fits + overflows) >> 1;
    if (look.measure(cut(middle), size, isBold) <= room) fits = middle;
    else overflows = middle;
  }
  return cut(fits);
}

/** Each part gets its share of the room, and what a short one leaves goes to the others. */
export function fittedParts(
  parts: readonly string[],
  between: string,
  room: number,
  size: number,
  look: Look,
) {
  const widthOf = (part: string) => look.measure(printable(part.slice(0, LONGEST)), size);
  let left = room - (parts.length - 1) * look.measure(between, size);
  const shown = [...parts];
  const shortestFirst = [...parts.keys()].sort((a, b) => widthOf(parts[a]) - widthOf(parts[b]));
  for (const [done, at] of shortestFirst.entries()) {
    shown[at] = fitted(parts[at], left / (parts.length - done), size, look);
    left -= widthOf(shown[at]);
  }
  return shown.map(isolated).join(between);
}

export function wrapped(text: string, room: number, size: number, look: Look): string[] {
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && look.measure(longer, size) <= room) lines[lines.length - 1] = longer;
    else lines.push(fitted(word, room, size, look));
  }
  return lines;
}

/** Pixels need no more than a decimal, and a picture is shorter for it. */
export const px = (value: number): number => Math.round(value * 10) / 10;
