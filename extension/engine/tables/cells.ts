// What a cell's text means.
import { parseNumber } from "../numbers.js";
import type { TextColumn } from "./table.js";

/** What pandas reads as missing, the marks of Weka, SAS and MySQL, and #N/A in other locales. */
const MISSING = new Set([
  ...["", "na", "n/a", "nan", "-nan", "null", "none", "<na>", "#n/a", "#n/a n/a", "#na"],
  ...["1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan", "?", ".", "\\n"],
  ...["#nv", "#n/d", "#n/b", "#н/д"],
]);

export function spellsMissing(text: string): boolean {
  return MISSING.has(text.trim().toLowerCase());
}

/** Removes differences that cannot be seen: padding, no-break spaces and how accents are composed. */
export function tidy(text: string): string {
  return text.trim().normalize().replaceAll("\u00a0", " ");
}

export type DecimalMark = "." | ",";

export const MAY_GROUP_THOUSANDS = /^\s*[+\-\u2212]?[1-9]\d{0,2}[.,]\d{3}\s*$/;

/** @returns NaN for a missing cell and undefined for one that is no number. */
export function parseCell(text: string, mark: DecimalMark = "."): number | undefined {
  if (spellsMissing(text)) return Number.NaN;
  const number = text.trim().replace(/^\u2212/, "-");
  if (mark === ".") return parseNumber(number);
  return number.includes(".") ? undefined : parseNumber(number.replace(",", "."));
}

/** Like `parseCell`, with true and false as 1 and 0, which is how the libraries train on them. */
export function parseCellOrBoolean(text: string): number | undefined {
  const word = text.trim().toLowerCase();
  if (word === "true") return 1;
  return word === "false" ? 0 : parseCell(text);
}

/** Half of what a `Map` can hold. Past it a label may be listed twice, which does no harm. */
const MAX_REMEMBERED = 2 ** 23;

/** @param cellAt Gives null for an empty cell. */
export function encodeText(
  name: string,
  rowCount: number,
  cellAt: (row: number) => string | number | null,
): TextColumn {
  const codes = new Int32Array(rowCount);
  const labels: string[] = [];
  const known = new Map<string | number, number>();
  for (let row = 0; row < rowCount; row++) {
    const cell = cellAt(row);
    let code = cell === null || Number.isNaN(cell) ? -1 : known.get(cell);
    if (code === undefined) {
      if (known.size === MAX_REMEMBERED) known.clear();
      code = labels.push(String(cell)) - 1;
      known.set(cell as string | number, code);
    }
    codes[row] = code;
  }
  return { kind: "text", name, codes, labels };
}

/** Encodes the cells when they are first read: most text in a table is no model's feature. */
export function deferredText(
  traits: Pick<TextColumn, "name" | "role" | "fault" | "asNumbers">,
  encode: () => TextColumn,
): TextColumn {
  const encoded = once(encode);
  return {
    ...traits,
    kind: "text",
    get codes() {
      return encoded().codes;
    },
    get labels() {
      return encoded().labels;
    },
  };
}

export function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}
