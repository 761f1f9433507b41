import type { Band } from "../questions/results.js";
import type { Rank } from "./data.js";

interface Summary {
  readonly values: readonly number[];
  readonly band?: Pick<Band, "low" | "high">;
}

export function rankFeatures({ values, band }: Summary): Rank[] {
  const order = [...values.keys()].sort((a, b) => values[b] - values[a]);
  return order.map((feature, place) => ({
    feature,
    value: values[feature],
    band: band && { low: band.low[feature], high: band.high[feature] },
    overlapsPrevious: !!band && place > 0 && band.high[feature] > band.low[order[place - 1]],
  }));
}
