import { parseJsonFile } from "./json.js";
import { parseUbjson } from "./ubjson.js";

/** @returns Undefined for a file that is neither JSON nor UBJSON. */
export function parseDocument(
  content: Buffer,
  file: string,
): { document: unknown; encoding: string } | undefined {
  const head = content.toString("latin1", 0, 65536);
  // Where JSON has a quote, UBJSON has the type of its first key's length.
  if (/^\{[iUIlL#][^\x20-\x7e]/.test(head) || head === "{L") {
    return { document: parseUbjson(content, file), encoding: "UBJSON" };
  }
  if (!/^\s*(\{\s*(["}]|$)|\[\s*([[\]{"\d-]|$))/.test(head)) return undefined;
  return { document: parseJsonFile(content, file), encoding: "JSON" };
}
