// Which ranks hold, after Goldwasser and Hooker, "Statistical Significance of Feature Importance
// Rankings". Values that add up to a total are correlated, so each gap has its own standard error.
import type { VerifiedRanks } from "../questions/results.js";

export interface Gaps {
  readonly level: number;
  /** How many standard errors a two-sided band of that level reaches. */
  readonly reach: number;
  /** The standard error of the difference between two values, by their positions. */
  errorOf(one: number, other: number): number;
}

const ROUNDING = 1e-9;

/** Going down from the top and stopping at the first failure needs no further correction. */
export function verifyRanks(
  names: readonly string[],
  values: readonly number[],
  { level, reach, errorOf }: Gaps,
): VerifiedRanks {
  const order = [...values.keys()].sort((a, b) => values[b] - values[a]);
  const least = ROUNDING * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const isTied = (above: number, below: number) => {
    const gap = values[above] - values[below];
    return !(gap > least && gap >= reach * errorOf(above, below));
  };
  let verified = 0;
  let tied: number[] = [];
  for (; verified < order.length; verified++) {
    const leader = order[verified];
    tied = order.slice(verified + 1).filter((below) => isTied(leader, below));
    if (tied.length === 0) continue;
    tied.unshift(leader);
    break;
  }
  return {
    level,
    order: order.map((at) => names[at]),
    verified,
    tied: tied.map((at) => names[at]),
    tiesPrevious: order.map((at, place) => place > verified && isTied(order[place - 1], at)),
  };
}
