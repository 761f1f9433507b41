// Whether Markov chains agree, after Vehtari and others, "Rank-Normalization, Folding, and Localization".
import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import { meanOf, seriesIn, varianceOf } from "./vectors.js";

/** Equal draws share their mean rank. */
function normalScores(draws: Float64Array): Float64Array {
  const order = [...draws.keys()].sort((a, b) => draws[a] - draws[b]);
  const scores = new Float64Array(draws.length);
  for (let first = 0, end = 1; first < order.length; end++) {
    if (end < order.length && draws[order[end]] === draws[order[first]]) continue;
    const score = normalQuantile(((first + end + 1) / 2 - 0.375) / (draws.length + 0.25), 0, 1);
    for (; first < end; first++) scores[order[first]] = score;
  }
  return scores;
}

/** @param draws [chain][draw], with an even number in each chain. Each half counts as a chain. */
export function diagnose(
  draws: Float64Array,
  chains: number,
): { rHat: number; effectiveDraws: number } {
  const length = draws.length / chains / 2;
  const halves = seriesIn(normalScores(draws), length);
  const means = Float64Array.from(halves, meanOf);
  const within = meanOf(halves.map((half) => varianceOf(half)));
  const pooled = (within * (length - 1)) / length + varianceOf(means);
  if (pooled === 0) return { rHat: 1, effectiveDraws: draws.length };
  const correlationAt = (lag: number) => {
    let sum = 0;
    for (const [at, half] of halves.entries()) {
      for (let draw = lag; draw < length; draw++)
        sum += (half[draw] - means[at]) * (half[draw - lag] - means[at]);
    }
    return 1 - (within - sum / halves.length / (length - 1)) / pooled;
  };
  // Geyer's sum of pairs, for as long as they are positive and fall.
  let time = -1;
  for (let lag = 0, pair = 2; lag + 1 < length; lag += 2) {
    pair = Math.min(pair, correlationAt(lag) + correlationAt(lag + 1));
    if (pair <= 0) break;
    time += 2 * pair;
  }
  return {
    rHat: Math.min(99, Math.sqrt(pooled / within)),
    effectiveDraws: draws.length / Math.max(1, time),
  };
}
