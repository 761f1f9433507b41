// Which of a row's features lead by magnitude, and how sure that is.
import { verifyRanks } from "../../stats/ranks.js";
import type { ExplanationData, ExplanationExtras, VerifiedRanks } from "../results.js";
import { cellOf } from "../values.js";

export const areClasses = (outputs: readonly string[]): boolean =>
  outputs.every((name) => name.startsWith("class "));

/** Of classes, the one that the model favours. Other outputs have no common scale, so the first counts. */
export function likeliestOutput(
  outputs: readonly string[],
  marginOf: (output: number) => number,
): number {
  if (!areClasses(outputs)) return 0;
  return outputs.reduce((best, _, at) => (marginOf(at) > marginOf(best) ? at : best), 0);
}

export interface Uncertain {
  readonly values: ArrayLike<number>;
  covarianceOf(one: number, other: number): number;
}

/**
 * One magnitude is above another if both their difference and their sum have the leader's sign.
 * @returns The less sure of the two, in standard errors.
 */
export function leadOf({ values, covarianceOf }: Uncertain, one: number, other: number): number {
  const sign = Math.sign(values[one]);
  const [own, shared] = [
    covarianceOf(one, one) + covarianceOf(other, other),
    2 * covarianceOf(one, other),
  ];
  const leads = [-1, 1].map((side) => {
    const gap = sign * (values[one] + side * values[other]);
    return gap > 0 ? gap / Math.sqrt(Math.max(0, own + side * shared)) : 0;
  });
  return Math.min(...leads);
}

/** @param reachOf How many standard errors a lead must have. */
export function rankMagnitudes(
  names: readonly string[],
  estimate: Uncertain,
  level: number,
  reachOf: (one: number, other: number) => number,
): VerifiedRanks {
  const sizes = Array.from(estimate.values, Math.abs);
  const errorOf = (one: number, other: number) =>
    ((sizes[one] - sizes[other]) * reachOf(one, other)) / leadOf(estimate, one, other);
  return verifyRanks(names, sizes, { level, reach: 1, errorOf });
}

/** Exact values need no draws. Only equal ones are tied. */
export function exactRankings(
  result: ExplanationData,
  level: number,
): ExplanationExtras["rankings"] {
  const { features, outputs, rows, arrays } = result;
  return rows.map((_, row) => {
    const output = likeliestOutput(outputs, (at) => arrays.margin[at * rows.length + row]);
    const values = features.map((_, feature) => cellOf(result, row, feature, output).value);
    return {
      output: outputs[output],
      ...rankMagnitudes(features, { values, covarianceOf: () => 0 }, level, () => 1),
    };
  });
}
