// StableSHAP, after Goldwasser and Hooker, "Statistical Significance of Feature Importance Rankings".
// Each feature has draws of its own, and a pair that cannot be told apart is drawn anew.
import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import { worthScattered } from "../../games/scattered.js";
import { sizeChances } from "../../games/semivalue.js";
import { Dealer, drawerOf } from "../../games/subsets.js";
import { meanOf, varianceOf } from "../../stats/vectors.js";
import { levelOf } from "../settings.js";
import type { Called } from "./called.js";
import { requireCalls } from "./exact.js";
import { leadOf, rankMagnitudes } from "./leaders.js";
import type { RowGame, RowMethod } from "./row-solver.js";
import { describeTies, USUAL_CALLS } from "./sampling.js";
import type { Task } from "./solver.js";

export const USUAL_TOP = 5;
/** What a feature adds has long tails, whose mean is far from normal in the paper's 100 draws. */
const FEWEST = 400;
const MOST_FLAGS = 2 ** 26;

/** Spends the error rate over attempts. Testing each at the whole rate would exceed it. */
export function reachAtAttempt(attempt: number, rate: number): number {
  return -normalQuantile(rate / (2 * attempt * (attempt + 1)), 0, 1);
}

export const REDRAWN = "draws that failed a test were discarded";

export function stableShap({ index, model, options, wish }: Task, called: Called): RowMethod {
  const { names } = called.players;
  const [size, outputs] = [names.length, model.outputs.length];
  const level = levelOf(options);
  const top = Math.min(wish.top ?? USUAL_TOP, size);
  const least = 2 * FEWEST * size;
  requireCalls(options.calls, least, 'The method "stable-shap"');
  const budget = options.calls ?? Math.max(USUAL_CALLS, 4 * least);
  const most = Math.max(FEWEST, Math.floor(Math.min(budget / 8, MOST_FLAGS / size / 2)));
  const chances = sizeChances(index, size);
  const counts = { rows: 0, tied: 0 };

  async function explain({ parts, random, ranked }: RowGame) {
    const [values, variances] = [0, 1].map(() => new Float64Array(outputs * size));
    const [draws, attempts] = [0, 1].map(() => new Float64Array(size));
    const [dealer, drawSize] = [new Dealer(size - 1, random), drawerOf(chances, random)];
    let spent = 0;

    async function redraw(player: number, count: number): Promise<void> {
      const flags = new Uint8Array(2 * count * size);
      for (let start = 0; start < flags.length; start += 2 * size) {
        const met = drawSize();
        for (const other of dealer.deal(met).subarray(0, met)) {
          const at = start + other + Number(other >= player);
          flags[at] = flags[at + size] = 1;
        }
        flags[start + size + player] = 1;
      }
      spent += 2 * count;
      const worth = await worthScattered(parts, flags, { size, members: 2 }, random);
      for (let output = 0; output < outputs; output++) {
        const added = new Float64Array(count).map(
          (_, draw) =>
            worth[(2 * draw + 1) * outputs + output] - worth[2 * draw * outputs + output],
        );
        values[output * size + player] = meanOf(added);
        variances[output * size + player] = varianceOf(added) / count;
      }
      draws[player] = count;
      attempts[player]++;
    }

    await Promise.all(names.map((_, player) => redraw(player, FEWEST)));
    const [own, errors] = [values, variances].map((all) =>
      all.subarray(ranked * size, (ranked + 1) * size),
    );
    const estimate = {
      values: own,
      covarianceOf: (one: number, other: number) => (one === other ? errors[one] : 0),
    };
    const reachOf = (one: number, other: number, ahead = 0) =>
      reachAtAttempt(Math.max(attempts[one], attempts[other]) + ahead, 1 - level);
    for (;;) {
      const ranking = rankMagnitudes(names, estimate, level, reachOf);
      const [leader, ...rivals] = ranking.tied.map((name) => names.indexOf(name));
      const rival = rivals.sort(
        (a, b) => leadOf(estimate, leader, a) - leadOf(estimate, leader, b),
      )[0];
      const pair = ranking.verified >= top ? [] : [leader, rival].filter((at) => errors[at] > 0);
      const gap = Math.abs(own[leader]) - Math.abs(own[rival]);
      const wanted = pair.map((at) =>
        Math.min(
          most,
          Math.max(
            2 * draws[at],
            Math.ceil(2.2 * (reachOf(leader, rival, 1) / gap) ** 2 * errors[at] * draws[at]),
          ),
        ),
      );
      const cost = 2 * wanted.reduce((sum, count) => sum + count, 0);
      if (pair.every((at) => draws[at] >= most) || spent + cost > budget) {
        counts.rows++;
        counts.tied += Number(pair.length > 0);
        const reach = normalQuantile((1 + level) / 2, 0, 1);
        return {
          bySize: [{ values, halfWidth: variances.map((variance) => reach * Math.sqrt(variance)) }],
          ranking,
        };
      }
      await Promise.all(pair.map((player, at) => redraw(player, wanted[at])));
    }
  }

  return {
    band: { level, source: "sampling", approximate: REDRAWN },
    calls: [least, budget],
    explain,
    account: () => ({
      method: {
        name: "stable-shap",
        exact: false,
        additive: false,
        details: `sampled for the first ${top} ranks`,
      },
      warnings: describeTies(counts.tied, counts.rows, top),
    }),
  };
}
