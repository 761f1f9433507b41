import { asNdArray, elementsOf } from "./numpy.js";
import type { Spend } from "./sequences.js";
import { PyGlobal, type PyValue } from "./values.js";

/** A bigint is an integer past 2^53. */
export type Scalar = null | boolean | number | bigint | string;

export function asScalar(value: PyValue, spend: Spend): Scalar | undefined {
  if (value === null || typeof value !== "object") return value;
  if (value instanceof PyGlobal) return value.is("pandas", "NA") ? null : undefined;
  const array = asNdArray(value);
  if (array?.shape.length !== 0) return undefined;
  spend(array.data.length);
  const [element] = elementsOf(array);
  return element === null || typeof element !== "object" ? element : undefined;
}
