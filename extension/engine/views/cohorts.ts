// Summaries of some of the explained rows, quick enough to follow a brush.
import { isUsed, valuesOf } from "../questions/values.js";
import { Moments } from "../stats/moments.js";
import { reachFor } from "../stats/student.js";
import type { Cohort } from "./brush.js";
import type { Explained, NamedRank } from "./data.js";
import { rankFeatures } from "./ranks.js";

/** The places of the rows that belong, in ascending order. */
export function placesOf({ chosen, count }: Cohort): Int32Array {
  const places = new Int32Array(count);
  for (let row = 0, at = 0; row < chosen.length; row++) if (chosen[row]) places[at++] = row;
  return places;
}

/** As the engine ranks all rows. The cohort must have some. */
export function rankAmong(explained: Explained, cohort: Cohort, output: number): NamedRank[] {
  const { features } = explained;
  const places = placesOf(cohort);
  const sizes = new Float64Array(places.length);
  const samples = features.map((_, feature) => {
    const moments = new Moments();
    if (!isUsed(explained, feature, output)) moments.merge([places.length, 0, 0, 0]);
    else {
      const values = valuesOf(explained, feature, output);
      for (let at = 0; at < places.length; at++) sizes[at] = Math.abs(values[places[at]]);
      moments.add(sizes);
    }
    return moments;
  });
  const bands =
    places.length > 1 ? samples.map((one) => one.interval(reachFor(one.count))) : undefined;
  return rankFeatures({
    values: samples.map(({ mean }) => mean),
    band: bands && {
      low: bands.map(({ low }) => Math.max(0, low)),
      high: bands.map(({ high }) => high),
    },
  }).map((rank) => ({ ...rank, name: features[rank.feature].name }));
}

export function meanAmong(values: Float64Array, { chosen, count }: Cohort): number {
  let sum = 0;
  for (let row = 0; row < values.length; row++) if (chosen[row]) sum += values[row];
  return sum / count;
}

/**
 * The first cohort's mean less the second's. A row in both pulls at both means, which the variance
 * takes in. With none in both it is Welch's, on the smaller cohort's degrees of freedom.
 */
export function gapBetween(values: Float64Array, one: Cohort, other: Cohort) {
  const [first, second] = [meanAmong(values, one), meanAmong(values, other)];
  const fewest = Math.min(one.count, other.count);
  if (fewest < 2) return { value: first - second, halfWidth: undefined };
  const [a, b] = [one, other].map(({ count }) => 1 / Math.sqrt(count * (count - 1)));
  let variance = 0;
  for (let row = 0; row < values.length; row++) {
    const pull =
      one.chosen[row] * a * (values[row] - first) - other.chosen[row] * b * (values[row] - second);
    variance += pull * pull;
  }
  return { value: first - second, halfWidth: reachFor(fewest) * Math.sqrt(variance) };
}
