import type { LabelList } from "../model.js";
import type { Pickled, Scalar } from "./pickled.js";

/** None, NaN and pandas' NA. */
export function isMissing(value: Scalar): boolean {
  return value === null || Number.isNaN(value);
}

/** As Python prints it, but a whole float has no ".0". */
export function spell(value: Scalar): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  return value === null ? "None" : String(value);
}

export interface Categories extends LabelList {
  /** The position in the stored array of each label. Missing values are not labels. */
  readonly positions: readonly number[];
  /** The positions of None and NaN. */
  readonly missing: readonly number[];
}

/** An encoder's categories for one column, spelled as a table's cells would be. */
export function readCategories(array: Pickled): Categories {
  const all = array.scalars();
  const positions = [...all.keys()].filter((at) => !isMissing(all[at]));
  const values = positions.map((at) => all[at]);
  const isSingle = array.dtypeName === "f4";
  const are = (...types: string[]) =>
    values.length > 0 && values.every((value) => types.includes(typeof value));
  return {
    labels: values.map((value) => spell(isSingle ? shortestSingle(Number(value)) : value)),
    labelType: are("boolean") ? "boolean" : are("number", "bigint", "boolean") ? "number" : "text",
    positions,
    missing: [...all.keys()].filter((at) => isMissing(all[at])),
  };
}

/** A float32 column is written to text with the fewest digits that identify each value. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}
