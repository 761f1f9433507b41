// CatBoost's CTRs: what training counted for a row's combination of labels, as one number.
import { damagedModel } from "../faults.js";
import { type Ctr, isCounter, isMean } from "./stored.js";

const { fround } = Math;

export function checkCtr({ table, targetClass }: Ctr, place: number, file: string): void {
  const { type, width, combination } = table;
  const fault = (problem: string) => damagedModel(file, `CTR ${place} ${problem}`);
  if (combination.categoricals.length === 0) throw fault("has no categorical feature");
  const hasClasses = !isCounter(type) && !isMean(type);
  const fits = hasClasses
    ? Number.isInteger(targetClass) && targetClass >= 0 && targetClass < width
    : width === (isMean(type) ? 2 : 1);
  if (!fits) throw fault("asks for counts that its table does not have");
}

/** In float32 at every step, as borders lie one float beside values that occur. */
function smoothed(ctr: Ctr, count: number, total: number): number {
  const numerator = fround(fround(count) + ctr.priorNumerator);
  const denominator = fround(fround(total) + ctr.priorDenominator);
  return fround(fround(fround(numerator / denominator) + ctr.shift) * ctr.scale);
}

/** @param entry -1 for a key that training never saw. */
function ctrValue(ctr: Ctr, entry: number): number {
  const { type, counts, width, counterDenominator } = ctr.table;
  if (isCounter(type)) return smoothed(ctr, entry < 0 ? 0 : counts[entry], counterDenominator);
  if (entry < 0) return smoothed(ctr, 0, 0);
  const first = entry * width;
  if (isMean(type)) return smoothed(ctr, counts[first], counts[first + 1]);
  // With two classes, Borders counts the second whichever border it names.
  const border = width === 2 ? 0 : ctr.targetClass;
  let total = 0;
  let above = 0;
  for (let k = 0; k < width; k++) {
    total += counts[first + k];
    if (k > border) above += counts[first + k];
  }
  return smoothed(ctr, type === "Buckets" ? counts[first + ctr.targetClass] : above, total);
}

/** @param entries Each row's entry in the CTR's table, or -1. */
export function fillCtr(ctr: Ctr, entries: Int32Array, out: Float64Array): void {
  const entryCount = ctr.table.keys.length / 2;
  if (entryCount >= out.length) {
    for (let row = 0; row < out.length; row++) out[row] = ctrValue(ctr, entries[row]);
    return;
  }
  const values = new Float64Array(entryCount + 1);
  for (let entry = -1; entry < entryCount; entry++) values[entry + 1] = ctrValue(ctr, entry);
  for (let row = 0; row < out.length; row++) out[row] = values[entries[row] + 1];
}
