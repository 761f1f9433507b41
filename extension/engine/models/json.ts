import { damagedModel, truncatedModel } from "./faults.js";

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const LONG_INTEGER = String.raw`(?<=[\[,\s])-?\d{16,}(?=[\],\s])`;
const NEEDS_REWRITING = /NaN|Infinity|[[,\s]-?\d{16}/;
const REWRITTEN = new RegExp(`${STRING}|NaN|Infinity|${LONG_INTEGER}`, "g");

/** Replacements for the two words keep their length, so positions in error messages hold. */
function rewrite(token: string): string {
  if (token === "NaN") return "[ ]";
  if (token === "Infinity") return "1e999999";
  return token.startsWith('"') || Number.isSafeInteger(Number(token)) ? token : `"${token}"`;
}

/**
 * Parses JSON as XGBoost and Python write it. A bare `NaN` becomes an empty array (see
 * `isJsonNaN`), and an integer that a double cannot hold, such as a hashed label, becomes a string.
 * @param part Names the part of the file that the text is, unless it is the whole.
 */
export function parseJson(text: string, file: string, part?: string): unknown {
  const strict = NEEDS_REWRITING.test(text) ? text.replace(REWRITTEN, rewrite) : text;
  try {
    return JSON.parse(strict);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const position = Number(/position (\d+)/.exec(error.message)?.[1]);
    const length = strict.trimEnd().length;
    const cutInsideWord = /[[,:]\s*-?(Na?|I[a-z]{0,6})$/.test(strict.slice(-16));
    if (position >= length || /end of JSON/.test(error.message) || cutInsideWord) {
      throw truncatedModel(file, `inside ${part ?? "its JSON"} after ${text.length} characters`);
    }
    const reason = error.message.replace(/\s+/g, " ");
    throw damagedModel(file, `${part ?? "it"} is not valid JSON (${reason})`);
  }
}

export function isJsonNaN(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === "object" &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value)
  );
}
