// NumPy computes in the type of the table. XGBoost's thresholds lie exactly on training values, so
// after a scaler the last digit decides where many real rows go.
import type { Pickled } from "../../pickle/pickled.js";
import { type Frame, refuseStep } from "./frame.js";

export function roundingOf({ isSingle }: Frame): (x: number) => number {
  return isSingle ? Math.fround : (x) => x;
}

/** Such as "f4", for NumPy's type objects and for the classes and words that stand for them. */
export function typeCode(dtype: Pickled): string {
  const spelled = dtype.isObject ? dtype.args()[0] : dtype;
  const name = spelled?.isScalar ? spelled.string() : dtype.className;
  if (/^(float32|[<=]?f4|single)$/.test(name)) return "f4";
  return /^(float16|[<=]?f2|half)$/.test(name) ? "f2" : name;
}

/** The attribute that has the type of the step's input. A `StandardScaler` has none. */
const TYPED_ARRAYS = new Map([
  ["MinMaxScaler", "data_min_"],
  ["MaxAbsScaler", "max_abs_"],
  ["RobustScaler", "center_"],
  ["PowerTransformer", "lambdas_"],
]);

function recordedType(step: Pickled): string | undefined {
  if (!step.isFrom("sklearn")) return undefined;
  const typed = TYPED_ARRAYS.get(step.className);
  if (typed) return step.optional(typed)?.dtypeName;
  const dtype = step.optional("_fit_dtype");
  if (dtype) return typeCode(dtype);
  // Edges may be double whatever the input was, but the outer ones and some others are its cells.
  const stored = step.optional("bin_edges_")?.items() ?? [];
  if (stored.some(({ dtypeName }) => dtypeName === "f4")) return "f4";
  const edges = stored.map((one) => one.numbers());
  const fits = (x: number) => Math.fround(x) === x;
  const isSingle =
    edges.every((one) => fits(one[0]) && fits(one[one.length - 1])) &&
    edges.some((one) => one.some((x) => fits(x) && isLong(x)));
  return isSingle ? "f4" : undefined;
}

/** Whole numbers, halves and the like are the same in either type, and so tell nothing. */
export function isLong(x: number): boolean {
  return Number.isFinite(x) && !Number.isInteger(256 * x);
}

/** Undefined where the step does not show what it was fitted on. */
export function wasFittedOnSingle(step: Pickled): boolean | undefined {
  const type = recordedType(step);
  if (type === "f2") throw refuseStep(step, "that was fitted on float16");
  return type === undefined ? undefined : type === "f4";
}

/** A sum of doubles ends in ten zero bits once in a thousand times. */
const MOST_SUM_BITS = 43;

/**
 * Whether most of a `StandardScaler`'s means come from sums of few digits, as those of float32 cells
 * do. That leaves its arithmetic open, since one column of int64 widens the rest.
 */
export function hasMeansOfSingles(step: Pickled): boolean {
  if (!step.isA("sklearn", "StandardScaler") || !step.has("mean_")) return false;
  const seen = step.get("n_samples_seen_");
  const counts = seen.isScalar ? [seen.number()] : seen.numbers();
  const signs = [...step.get("mean_").numbers()].flatMap((mean, at) => {
    const count = counts[at] ?? counts[0];
    const unit = 2 ** (Math.ceil(Math.log2(Math.abs(mean * count))) - MOST_SUM_BITS);
    const sum = Math.round((mean * count) / unit) * unit;
    return isLong(sum) ? [sum / count === mean] : [];
  });
  return 2 * signs.filter(Boolean).length > signs.length;
}
