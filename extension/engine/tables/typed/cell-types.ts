// What the values of binary formats mean. Each is spelled as pandas would write it to CSV, so that a
// model's labels match in every format.

export type Raw = number | bigint | string | Uint8Array;

export interface CellType {
  /** Absent where the cells are text. */
  readonly toNumber?: (raw: Raw) => number;
  readonly toText: (raw: Raw) => string;
}

export const INTEGER: CellType = { toNumber: Number, toText: String };
export const BOOLEAN: CellType = { toNumber: Number, toText: (raw) => (raw ? "True" : "False") };
export const FLOAT64: CellType = { toNumber: Number, toText: (raw) => spellFloat(Number(raw)) };
export const FLOAT32: CellType = {
  toNumber: Number,
  toText(raw) {
    const value = Number(raw);
    let digits = 1;
    while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
    return spellFloat(Number(value.toPrecision(digits)));
  },
};

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
export const TEXT: CellType = {
  toText: (raw) => (raw instanceof Uint8Array ? utf8.decode(raw) : String(raw)),
};

function spellFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace("Infinity", "inf");
  return Number.isInteger(value) && Math.abs(value) < 1e16 ? `${value}.0` : String(value);
}

export function widenHalf(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  let size = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  if (exponent === 0x1f) size = fraction === 0 ? Number.POSITIVE_INFINITY : Number.NaN;
  return bits & 0x8000 ? -size : size;
}

/** Two's complement, the most significant byte first. */
export function signedInteger(bytes: Uint8Array): bigint {
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${Buffer.from(bytes).toString("hex")}`));
}

const MOST_DECIMAL_PLACES = 400;

/** For integers that count units of 10^-scale. Going through text rounds only once. */
export function decimal(scale: number): CellType {
  if (!(Math.abs(scale) <= MOST_DECIMAL_PLACES)) throw new Error(`a decimal has ${scale} places`);
  return {
    toNumber: (raw) => Number(`${raw}e${-scale}`),
    toText(raw) {
      if (scale <= 0) return `${raw}${"0".repeat(-scale)}`;
      const digits = String(raw)
        .replace("-", "")
        .padStart(scale + 1, "0");
      return `${Number(raw) < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
    },
  };
}

const SECONDS_PER_DAY = 86_400;

export function date(unitsPerDay = 1): CellType {
  const toSeconds = (raw: Raw) => Math.floor(Number(raw) / unitsPerDay) * SECONDS_PER_DAY;
  return { toText: (raw) => spellSeconds(toSeconds(raw)).split(" ")[0] };
}

/** @param digits Of a second that a unit is: 3 for milliseconds. */
export function timestamp(digits: number, isUtc = false): CellType {
  const perSecond = 10n ** BigInt(digits);
  return {
    toText(raw) {
      const units = BigInt(raw as number | bigint);
      const part = ((units % perSecond) + perSecond) % perSecond;
      const fraction = part === 0n ? "" : `.${String(part).padStart(digits, "0")}`;
      return spellSeconds(Number((units - part) / perSecond)) + fraction + (isUtc ? "+00:00" : "");
    },
  };
}

export function timeOfDay(digits: number): CellType {
  const { toText } = timestamp(digits);
  return { toText: (raw) => toText(raw).replace("1970-01-01 ", "") };
}

/** Seconds since 1970, as "2024-05-31 13:00:00". */
export function spellSeconds(seconds: number): string {
  const moment = new Date(seconds * 1000);
  if (Number.isNaN(moment.getTime())) return "out-of-range";
  return moment.toISOString().replace("T", " ").slice(0, -5);
}
