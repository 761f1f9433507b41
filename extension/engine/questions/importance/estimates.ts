// Bands and verified ranks for estimates that are, to first order, means over rows or models.
import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { Moments } from "../../stats/moments.js";
import { verifyRanks } from "../../stats/ranks.js";
import { dot, squaredGaps, varianceOf } from "../../stats/vectors.js";
import type { BandKind, Estimates } from "../results.js";

export interface Influenced {
  readonly names: readonly string[];
  readonly values: readonly number[];
  /** [feature][row]: each row's part in the estimate's error, up to a constant. */
  readonly influence: readonly Float64Array[];
  /** [feature][draw]: independent errors that come on top, and whose squares add up. */
  readonly noise?: readonly Float64Array[];
  /** [feature]: a further standard error, by which only the upper end of a band rises. */
  readonly headroom?: readonly number[];
  /** Values that cannot be negative have bands that are not. */
  readonly isNonNegative?: boolean;
}

export function estimatesOf(given: Influenced, band: BandKind): Estimates {
  const { names, values, influence, noise, headroom, isNonNegative } = given;
  const count = influence[0]?.length ?? 0;
  if (count < 2) return { values };
  const reach = tQuantile((1 + band.level) / 2, count - 1);
  const low: number[] = [];
  const high: number[] = [];
  for (const [at, value] of values.entries()) {
    const moments = new Moments();
    moments.add(influence[at]);
    // A handful of refits says nothing of a skew.
    const half = reach * moments.standardError;
    const interval =
      band.source === "refit"
        ? { low: moments.mean - half, high: moments.mean + half }
        : moments.interval(reach);
    const further = noise ? reach * Math.sqrt(dot(noise[at], noise[at])) : 0;
    const lowest = value - Math.hypot(moments.mean - interval.low, further);
    low.push(isNonNegative ? Math.max(0, lowest) : lowest);
    const above = Math.hypot(interval.high - moments.mean, further);
    const highest = value + above + reach * (headroom?.[at] ?? 0);
    // The best learner loses nothing by a feature, whatever this one does.
    high.push(band.source === "population" ? Math.max(0, highest) : highest);
  }
  const errorOf = (one: number, other: number) =>
    Math.sqrt(
      varianceOf(influence[one], influence[other]) / count +
        (noise ? squaredGaps(noise[one], noise[other], 0) : 0),
    );
  const ranking = verifyRanks(names, values, { level: band.level, reach, errorOf });
  return { values, band: { low, high, ...band }, ranking };
}
