import { InputError } from "../../errors.js";
import { BOOLEAN, type CellType, date, TEXT, timestamp } from "../typed/cell-types.js";
import { bytesAt, numberScalar, type Scalar } from "../typed/scalars.js";
import type { Literal } from "./header.js";

export type Item =
  Scalar | { readonly bytes: number; readonly holds: string; readonly remedy?: string };

export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly item: Item;
}

const NOT_A_TIME = -(2n ** 63n);
const UNIT_DIGITS: Record<string, number> = { s: 0, ms: 3, us: 6, ns: 9 };

export function itemOf(descr: Literal, file: string): Item {
  if (Array.isArray(descr)) return { bytes: fieldsOf(descr, file).bytes, holds: "nested values" };
  const [, order, kind, digits, unit] =
    /^([<>|=])([a-zA-Z])(\d*)(?:\[(\w+)\])?$/.exec(String(descr)) ?? [];
  const bytes = Number(digits);
  const little = order !== ">";
  switch (kind) {
    case "O":
      throw new InputError(
        "damaged-table",
        `${file} is an array of Python objects, which NumPy stores as a pickle. Save it with ` +
          "astype(float), or save the data frame as Parquet or CSV.",
      );
    case "b":
      return { bytes: 1, type: BOOLEAN, read: (view, at) => Number(view.getUint8(at) !== 0) };
    case "f":
    case "i":
    case "u":
      if (bytes <= 8) return numberScalar(kind, bytes, little);
      // The file does not say whether these are x87's 80 bits or IEEE's 128.
      return { bytes, holds: "long doubles", remedy: "Save it with astype(float)." };
    case "S":
      return { bytes, type: TEXT, read: (view, at) => withoutPadding(bytesAt(view, at, bytes)) };
    case "U":
      return {
        bytes: 4 * bytes,
        type: TEXT,
        read: (view, at) => readUtf32(view, at, bytes, little),
      };
    case "M":
      if (unit === "D") return moments(date(), little);
      if (unit in UNIT_DIGITS) return moments(timestamp(UNIT_DIGITS[unit]), little);
      return { bytes, holds: `dates in units of ${unit}` };
    case "m":
      return { bytes, holds: "durations" };
    case "c":
      return { bytes, holds: "complex numbers" };
    case "V":
      return { bytes, holds: "raw bytes" };
    default:
      throw new Error("its type is unknown");
  }
}

/** The fields of a structured array, without those that only pad. */
export function fieldsOf(descr: Literal[], file: string): { fields: Field[]; bytes: number } {
  const fields: Field[] = [];
  let offset = 0;
  for (const entry of descr) {
    const [title, type, shape] = entry as Literal[];
    const name = String(Array.isArray(title) ? title[1] : title);
    let item = itemOf(type, file);
    if (Array.isArray(shape)) {
      item = {
        bytes: shape.reduce((n: number, size) => n * Number(size), item.bytes),
        holds: "lists",
      };
    }
    if (name !== "") fields.push({ name, offset, item });
    offset += item.bytes;
  }
  return { fields, bytes: offset };
}

function moments(type: CellType, little: boolean): Scalar {
  return {
    bytes: 8,
    type,
    read(view, at) {
      const units = view.getBigInt64(at, little);
      return units === NOT_A_TIME ? null : units;
    },
  };
}

function withoutPadding(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

function readUtf32(view: DataView, start: number, length: number, little: boolean): string {
  let end = start + 4 * length;
  while (end > start && view.getUint32(end - 4) === 0) end -= 4;
  let text = "";
  for (let at = start; at < end; at += 4) text += String.fromCodePoint(view.getUint32(at, little));
  return text;
}
