// What a Parquet column's stored values mean.
import type { SchemaElement } from "hyparquet";
import {
  BOOLEAN,
  type CellType,
  date,
  decimal,
  FLOAT32,
  FLOAT64,
  INTEGER,
  type Raw,
  signedInteger,
  TEXT,
  timeOfDay,
  timestamp,
  widenHalf,
} from "../typed/cell-types.js";

export interface Meaning {
  readonly type: CellType;
  readonly convert?: (stored: Raw) => Raw;
}

const UNIT_DIGITS: Record<string, number> = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const JULIAN_DAY_OF_1970 = 2_440_588n;
const NANOSECONDS_PER_DAY = 86_400_000_000_000n;

/** Older writers give only the converted type, and newer types exist only as logical ones. */
export function meaningOf(element: SchemaElement): Meaning | { holds: string } {
  const { type: stored, logical_type: logical, converted_type: converted = "" } = element;
  const [family, unit] = converted.split("_");
  const annotation: string = logical?.type ?? family;
  const digits = UNIT_DIGITS[logical && "unit" in logical ? logical.unit : unit];
  const isInteger = stored === "INT32" || stored === "INT64";
  const isBytes = stored === "BYTE_ARRAY" || stored === "FIXED_LEN_BYTE_ARRAY";

  if (annotation === "DECIMAL" && (isInteger || isBytes)) {
    const type = decimal((logical?.type === "DECIMAL" ? logical.scale : element.scale) ?? 0);
    return isInteger ? { type } : { type, convert: (bytes) => signedInteger(bytes as Uint8Array) };
  }
  if (annotation === "FLOAT16" && stored === "FIXED_LEN_BYTE_ARRAY" && element.type_length === 2) {
    return {
      type: FLOAT32,
      convert: (bytes) => widenHalf(Buffer.from(bytes as Uint8Array).readUInt16LE()),
    };
  }
  if (isBytes && ["", "STRING", "UTF8", "ENUM"].includes(annotation)) return { type: TEXT };
  if (isInteger) {
    if (annotation === "DATE") return { type: date() };
    if (annotation === "TIME") return { type: timeOfDay(digits) };
    if (annotation === "TIMESTAMP") {
      return { type: timestamp(digits, logical?.type === "TIMESTAMP" && logical.isAdjustedToUTC) };
    }
    if (logical?.type === "INTEGER" ? !logical.isSigned : annotation === "UINT") {
      const convert = (raw: Raw) =>
        typeof raw === "bigint" ? BigInt.asUintN(64, raw) : Number(raw) >>> 0;
      return { type: INTEGER, convert };
    }
    if (["", "INT", "INTEGER", "NULL"].includes(annotation)) return { type: INTEGER };
  }
  if (annotation !== "" && annotation !== "NULL") return { holds: `values of type ${annotation}` };
  if (stored === "BOOLEAN") return { type: BOOLEAN, convert: Number };
  if (stored === "INT96") return { type: timestamp(9), convert: fromJulian };
  if (stored === "FLOAT") return { type: FLOAT32 };
  if (stored === "DOUBLE") return { type: FLOAT64 };
  throw new Error("a column has no known type");
}

/** Spark's timestamps: a day above the nanoseconds within it. */
function fromJulian(raw: Raw): bigint {
  const bits = raw as bigint;
  return ((bits >> 64n) - JULIAN_DAY_OF_1970) * NANOSECONDS_PER_DAY + BigInt.asUintN(64, bits);
}
