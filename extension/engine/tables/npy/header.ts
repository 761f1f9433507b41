// The header of a .npy file is a Python literal. It is parsed, never evaluated.
import { checkTableLimit } from "../limits.js";
import type { Source } from "../source.js";

export type Literal = string | number | boolean | Literal[];

export interface Header {
  readonly descr: Literal;
  readonly isFortran: boolean;
  readonly shape: readonly number[];
  readonly dataStart: number;
}

const TOKEN =
  /\s*(?:[ub]?(['"])((?:(?!\1)[^\\]|\\.)*)\1|(\d+)L?|(True|False)|([[({])|([\])}])|[,:])/y;
const ESCAPE = /\\(?:x(\w{2})|u(\w{4})|U(\w{8})|(.))/g;
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

export function readHeader(source: Source): Header {
  const start = source.read(0, 12);
  const version = start[6];
  if (version < 1 || version > 3) throw new Error(`version ${version} of the format is unknown`);
  const [at, length] = version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  if (length <= source.size) checkTableLimit(source.file, "bytes of metadata", length);
  const entries = parseLiteral(source.read(at, length).toString(version === 3 ? "utf8" : "latin1"));
  const entry = (key: string) => entries[entries.findIndex((k, i) => i % 2 === 0 && k === key) + 1];
  const [descr, isFortran, shape] = ["descr", "fortran_order", "shape"].map(entry);
  const isShape = Array.isArray(shape) && shape.every(Number.isSafeInteger);
  if (!entries.includes("descr") || typeof isFortran !== "boolean" || !isShape) {
    throw new Error("its header lacks a type, an order or a shape");
  }
  return { descr, isFortran, shape: shape as number[], dataStart: at + length };
}

/** Tuples and dictionaries become lists too, the latter of keys and values in turn. */
function parseLiteral(text: string): Literal[] {
  const open: Literal[][] = [[]];
  TOKEN.lastIndex = 0;
  for (let token = TOKEN.exec(text); token && open.length < 64; token = TOKEN.exec(text)) {
    const [, , string, digits, truth, opening, closing] = token;
    const list = open[open.length - 1];
    if (string !== undefined) list.push(string.replace(ESCAPE, fromEscape));
    else if (digits || truth) list.push(digits ? Number(digits) : truth === "True");
    else if (opening) open.push([]);
    else if (closing) {
      if (open.length === 2) return list;
      open.pop();
      open[open.length - 1].push(list);
    }
  }
  throw new Error("its header is not a literal that NumPy writes");
}

function fromEscape(_: string, x?: string, u?: string, long?: string, other = ""): string {
  const hex = x ?? u ?? long;
  return hex ? String.fromCodePoint(Number.parseInt(hex, 16)) : (CONTROLS[other] ?? other);
}
