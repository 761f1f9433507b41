// Estimates a row's values in rounds, until their errors are small enough or the calls are spent.
import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { formatCount, formatLevel } from "../../format.js";
import { enumerateValues, MOST_ENUMERATED } from "../../games/enumeration.js";
import { ARM, GELS } from "../../games/estimators/contrasts.js";
import { Estimate, type Estimator } from "../../games/estimators/estimate.js";
import { KERNEL } from "../../games/estimators/kernel.js";
import { PERMUTATION, UNBIASED_KERNEL } from "../../games/estimators/means.js";
import { cached, type Part } from "../../games/game.js";
import { seriesIn, sumOf } from "../../stats/vectors.js";
import { ruleOf } from "../indices.js";
import type { VerifiedRanks } from "../results.js";
import { badOption, levelOf } from "../settings.js";
import type { Called } from "./called.js";
import { requireCalls } from "./exact.js";
import { areClasses, rankMagnitudes } from "./leaders.js";
import type { RowGame, RowMethod } from "./row-solver.js";
import type { Task } from "./solver.js";

export const ESTIMATORS = {
  kernel: KERNEL,
  permutation: PERMUTATION,
  "unbiased-kernel": UNBIASED_KERNEL,
  gels: GELS,
  arm: ARM,
};
export const USUAL_CALLS = 2 ** 17;
const USUAL_TOLERANCE = 0.01;
/** Games of so few players have nothing to draw from. */
const MOST_UNSAMPLED = 2;
const GROWTH = { least: 1.2, whileTied: 1.5, most: 3 };

/** A game's calls are `fixed`, and `perRound` for each multiple of its fewest draws. */
function costOf(estimator: Estimator, size: number, fewest: number) {
  if (size <= MOST_UNSAMPLED) return { fixed: 2 ** size, perRound: 0 };
  return {
    fixed: estimator.setUp?.(size) ?? 0,
    perRound: fewest * estimator.coalitionsPerDraw(size),
  };
}

/** The largest standard error, as a share of the values' range. Classes share one range. */
function roughnessOf(
  { values, variances, size }: Estimate,
  sharesRange: boolean,
  scale: number,
): number {
  const width = sharesRange ? values.length : size;
  const errors = seriesIn(variances, width);
  return seriesIn(values, width).reduce((worst, own, at) => {
    const range = own.reduce((a, b) => Math.max(a, b), 0) - own.reduce((a, b) => Math.min(a, b), 0);
    const error = Math.sqrt(errors[at].reduce((a, b) => Math.max(a, b), 0));
    return error <= 1e-12 * scale ? worst : Math.max(worst, error / range);
  }, 0);
}

/** A mixture of likelihood ratios, which holds its level at any number of looks. */
export function sequentialReach(rounds: number, level: number): number {
  return Math.sqrt((1 + 1 / rounds) * Math.log((1 + rounds) / (1 - level) ** 2));
}

export function describeTies(tied: number, rows: number, top: number): string[] {
  if (tied === 0) return [];
  return [
    `In ${tied} of ${formatCount(rows, "row")}, some of the first ${top} features are tied: the ` +
      "calls ran out before their ranks could be told apart. Raising --calls may part them.",
  ];
}

export function sampling(task: Task, called: Called, name: keyof typeof ESTIMATORS): RowMethod {
  const { index, model, options, wish } = task;
  const { names } = called.players;
  const estimator = ESTIMATORS[name];
  if (index.name !== "shapley" && name !== "gels" && name !== "arm") {
    throw badOption("method", name, `"gels" or "arm" for the index "${index.name}"`);
  }
  const { tolerance = USUAL_TOLERANCE } = options;
  const level = levelOf(options);
  const top = Math.min(wish.top ?? 0, names.length);
  const partCount = called.background.rows.count;
  const fewestBySize: number[] = [];
  const fewestOf = (size: number) => {
    fewestBySize[size] ??=
      size > MOST_UNSAMPLED ? estimator.fewestDraws(size, partCount, index) : 0;
    return fewestBySize[size];
  };
  const fullest = costOf(estimator, names.length, fewestOf(names.length));
  const least = partCount * (fullest.fixed + fullest.perRound);
  requireCalls(options.calls, least, `The method "${name}"`);
  const budget = options.calls ?? Math.max(USUAL_CALLS, 2 * least);
  const counts = { rows: 0, rough: 0, tied: 0, roughest: 0 };

  /** Once a game's draws would take as many calls as all its coalitions, it is enumerated instead. */
  function start({ game: given, players }: Part, { random, ranked }: RowGame) {
    const game = estimator.mayRepeat ? cached(given) : given;
    const { size, outputs } = game;
    const sampler =
      size > MOST_UNSAMPLED
        ? estimator.start(game, { index, random, ranked: top ? ranked : undefined })
        : undefined;
    let exact: Estimate | undefined;
    async function estimateWith(draws: number): Promise<Estimate> {
      const isCheaper =
        estimator.mayRepeat &&
        size <= MOST_ENUMERATED &&
        draws * estimator.coalitionsPerDraw(size) >= 2 ** size;
      if (sampler && !isCheaper) return sampler.growTo(draws).then(sampler.estimate.bind(sampler));
      if (exact) return exact;
      exact = new Estimate(size, outputs);
      exact.values.set(await enumerateValues(game, ruleOf(index, 1, size)));
      return exact;
    }
    return { players, estimateWith };
  }

  async function explain(row: RowGame) {
    const { parts, ranked } = row;
    const samplers = parts.map((part) => start(part, row));
    const costs = parts.map(({ game }) => costOf(estimator, game.size, fewestOf(game.size)));
    const left = budget - sumOf(costs.map(({ fixed }) => fixed));
    const mostRounds = Math.max(1, left / (sumOf(costs.map(({ perRound }) => perRound)) || left));
    const { none, all } = parts[0].game;
    const scale = sumOf(none.map(Math.abs)) + sumOf(all.map(Math.abs));
    for (let rounds = tolerance === 0 && !top ? mostRounds : 1; ; ) {
      const draws = parts.map(({ game }) => Math.floor(rounds * fewestOf(game.size)));
      const found = await Promise.all(
        samplers.map(({ estimateWith }, at) => estimateWith(draws[at])),
      );
      const estimate = new Estimate(names.length, all.length, top ? ranked : undefined);
      for (const [at, own] of found.entries())
        estimate.add(own, samplers[at].players, 1 / partCount);
      const roughness = roughnessOf(estimate, areClasses(model.outputs), scale);
      const ranking = top ? rank(estimate, ranked, sequentialReach(rounds, level)) : undefined;
      const isTied = ranking !== undefined && ranking.verified < top;
      if (rounds >= mostRounds || (roughness <= tolerance && (!isTied || roughness === 0))) {
        counts.rows++;
        counts.rough += Number(tolerance > 0 && roughness > tolerance);
        counts.tied += Number(isTied && roughness > 0);
        counts.roughest = Math.max(counts.roughest, roughness);
        const reach = tQuantile(
          (1 + level) / 2,
          Math.max(1, sumOf(draws.map((count) => Math.max(0, count - 1)))),
        );
        const halfWidth = estimate.variances.map(
          (variance) => reach * Math.sqrt(Math.max(0, variance)),
        );
        return { bySize: [{ values: estimate.values, halfWidth }], ranking };
      }
      const forecast = Math.min(GROWTH.most, 1.1 * (roughness / tolerance) ** 2 || 0);
      rounds = Math.min(
        mostRounds,
        rounds * Math.max(forecast, isTied ? GROWTH.whileTied : GROWTH.least),
      );
    }
  }

  function rank(
    { values, covariances, size }: Estimate,
    output: number,
    reach: number,
  ): VerifiedRanks {
    const covarianceOf = (one: number, other: number) => covariances?.[one * size + other] ?? 0;
    return rankMagnitudes(
      names,
      { values: seriesIn(values, size)[output], covarianceOf },
      level,
      () => reach,
    );
  }

  function account() {
    const { rows, rough, tied, roughest } = counts;
    const share = formatLevel(Number(Math.min(roughest, 10).toPrecision(2)));
    const stop =
      tolerance > 0 && rough === 0
        ? `to a tolerance of ${formatLevel(tolerance)}`
        : `to the budget, with errors of up to ${share}`;
    const shortfall =
      `In ${rough} of ${formatCount(rows, "row")}, the ${formatCount(budget, "call")} ran out before the ` +
      "errors were within the tolerance. The bands say how large they are. Raise --calls to narrow them.";
    return {
      method: {
        name,
        exact: false,
        details: `sampled ${stop}`,
        ...(name === "arm" && { additive: false }),
      },
      warnings: [...(rough > 0 ? [shortfall] : []), ...describeTies(tied, rows, top)],
    };
  }

  return { band: { level, source: "sampling" }, calls: [least, budget], explain, account };
}
