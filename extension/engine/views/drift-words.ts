// What every view of `drift` says.
import { describeBand, formatCount, formatLevel, formatNumber, formatP } from "../format.js";
import type { Distribution, Drift } from "../questions/results.js";
import { describeHeld } from "./importance-words.js";
import { playerNames } from "./players.js";
import { describeRanksOf } from "./ranks.js";

export const DRIFT_QUESTION = "Which features moved?";
export const DISTRIBUTIONS_QUESTION = "How did they move?";
export const DRIFT_CAUTION =
  "These values say where the tables differ, not why, nor whether a model suffers from it.";

export const bothNames = ({ tables }: Pick<Drift, "tables">): string => tables.join(" and ");

export function describeDrift({ drifted, pValue, permutations, level }: Drift): string {
  const p = `p = ${formatP(pValue)}`;
  if (!drifted) {
    return `No difference was found at the ${formatLevel(level)} level (${p}), so the order of the features may be chance.`;
  }
  const isLeast = pValue * (permutations + 1) < 1.5;
  const floor = isLeast ? `, the least that ${formatCount(permutations, "permutation")} give` : "";
  return `The tables differ (${p}${floor}).`;
}

/** Without a difference there is no ranking to vouch for. */
export function describeDriftRanks(result: Drift): string | undefined {
  return result.drifted ? describeRanksOf(result, result.features, playerNames(result)) : undefined;
}

/** What the values are, and how to read them. */
export function aboutDriftValues(result: Drift, shown: readonly { value: number }[]): string[] {
  const { tables, rowCounts, testedRows, total, gamma, method, band } = result;
  const [one, other] = tables.map(
    (name, side) => `${name} (${formatCount(rowCounts[side], "row")})`,
  );
  const sampled = rowCounts.findIndex((count, side) => testedRows[side] < count);
  return [
    `Each feature's fair share of the squared maximum mean discrepancy (MMD) between ${one} and ${other}, ` +
      `which is ${formatNumber(total)}, over ${method.details}, with gamma ${formatNumber(gamma)}.`,
    shown.some(({ value }) => value < 0) &&
      "A negative value means that the feature blurs the difference: it has not moved, or far less than others.",
    sampled >= 0 &&
      `The test took ${formatCount(testedRows[sampled], "random row")} of ${tables[sampled]}.`,
    band && `${describeBand(band)}${describeHeld(method)}.`,
  ].filter((sentence) => typeof sentence === "string");
}

/** Never 0% or 100% unless it is. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share > 0.999 && share < 1 - 1e-12) return ">99.9%";
  return `${Number((100 * share).toFixed(share < 0.1 || share > 0.99 ? 1 : 0))}%`;
}

/** With enough digits to tell two different numbers apart. */
export function formatBoth(numbers: readonly (number | null)[]): string[] {
  const spell = (digits?: number) =>
    numbers.map((one) => {
      if (one === null) return "none";
      return digits ? String(Number(one.toPrecision(digits))) : formatNumber(one);
    });
  const tries = [undefined, 5, 8, 17].map(spell);
  return tries.find(([one, other]) => one !== other) ?? tries[0];
}

/** Each label with its share of both tables. */
export function labelledShares({ labels = [], otherLabels, shares }: Distribution) {
  const names = otherLabels ? [...labels, formatCount(otherLabels, "other")] : labels;
  return names.map((name, at) => ({ name, shares: shares.map((side) => side[at]) }));
}

/** The median and the missing share, where there are any, for both tables. */
export function summariesOf({ medians, missing }: Distribution) {
  return [
    ...(medians ? [{ name: "median", texts: formatBoth(medians) }] : []),
    ...(missing.some(Boolean) ? [{ name: "missing", texts: missing.map(formatShare) }] : []),
  ];
}
