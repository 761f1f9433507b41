import { describeRanks } from "../format.js";
import type { Band, Estimates } from "../questions/results.js";
import type { Rank } from "./data.js";

interface Summary extends Omit<Estimates, "band"> {
  readonly band?: Pick<Band, "low" | "high">;
  readonly pValues?: readonly number[];
}

export function rankFeatures({ values, band, ranking, pValues }: Summary): Rank[] {
  const order = [...values.keys()].sort((a, b) => values[b] - values[a]);
  return order.map((feature, place) => ({
    feature,
    value: values[feature],
    band: band && { low: band.low[feature], high: band.high[feature] },
    overlapsPrevious: !!band && place > 0 && band.high[feature] > band.low[order[place - 1]],
    ...(ranking && { tiesPrevious: ranking.tiesPrevious[place] }),
    ...(pValues && { p: pValues[feature] }),
  }));
}

/** @param shown What to call each of `features`. */
export function describeRanksOf(
  { ranking }: Estimates,
  features: readonly string[],
  shown: readonly string[],
): string | undefined {
  if (!ranking || features.length < 2) return undefined;
  const names = new Map(features.map((name, at) => [name, shown[at]]));
  return describeRanks({ ...ranking, tied: ranking.tied.map((name) => names.get(name) ?? name) });
}
