// S-LIME, after Zhou, Hooker and Wang, "S-LIME: Stabilized-LIME for Model Explanation": a sparse linear
// fit to random coalitions, drawn anew until the order in which it takes features is verified.
import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import { type Entry, leastAngle } from "../../games/least-angle.js";
import { worthScattered } from "../../games/scattered.js";
import { Cholesky } from "../../stats/cholesky.js";
import { addScaled, dot, sumOf } from "../../stats/vectors.js";
import type { VerifiedRanks } from "../results.js";
import { badOption, levelOf } from "../settings.js";
import type { Called } from "./called.js";
import { requireCalls } from "./exact.js";
import type { RowGame, RowMethod } from "./row-solver.js";
import { describeTies, USUAL_CALLS } from "./sampling.js";
import type { Task } from "./solver.js";
import { REDRAWN, reachAtAttempt, USUAL_TOP } from "./stable-shap.js";

const FEWEST = 1000;
const MOST_CELLS = 2 ** 24;

/** Centred and scaled by the weights, which turns the weighted fit into a plain one. */
async function drawDesign({ parts, random }: RowGame, size: number, count: number) {
  const flags = new Uint8Array(count * size).map(() => random.below(2));
  const worth = await worthScattered(parts, flags, { size, members: 1 }, random);
  const weights = new Float64Array(count).map((_, draw) =>
    Math.exp(sumOf(flags.subarray(draw * size, (draw + 1) * size)) / size - 1),
  );
  const total = sumOf(weights);
  const prepare = (cells: ArrayLike<number>, width: number) =>
    Array.from({ length: width }, (_, at) => {
      const own = weights.map((_, draw) => cells[draw * width + at]);
      const mean = dot(own, weights) / total;
      return own.map((cell, draw) => (cell - mean) * Math.sqrt(weights[draw]));
    });
  const centred = prepare(flags, size);
  const lengths = centred.map((column) => Math.sqrt(dot(column, column)));
  const columns = centred.map((column, at) => column.map((cell) => cell / lengths[at]));
  return { columns, lengths, outcomes: prepare(worth, worth.length / count) };
}

/** The least-squares slopes of the chosen columns, with the sandwich's errors, as [output][player]. */
function refit(
  { columns, lengths, outcomes }: Awaited<ReturnType<typeof drawDesign>>,
  entries: Entry[],
) {
  const chosen = entries.map(({ column }) => columns[column]);
  const gram = Float64Array.from(chosen.flatMap((one) => chosen.map((other) => dot(one, other))));
  const inverse = (Cholesky.of(gram, chosen.length) as Cholesky).inverse();
  const pulls = chosen.map((own, one) => {
    const pull = new Float64Array(own.length);
    for (const [at, other] of chosen.entries())
      addScaled(pull, inverse[one * chosen.length + at], other);
    return pull;
  });
  const [values, errors] = [0, 1].map(() => new Float64Array(outcomes.length * columns.length));
  for (const [output, outcome] of outcomes.entries()) {
    const slopes = pulls.map((pull) => dot(pull, outcome));
    const residual = outcome.slice();
    for (const [at, column] of chosen.entries()) addScaled(residual, -slopes[at], column);
    for (const [at, { column }] of entries.entries()) {
      const terms = pulls[at].map((pull, draw) => pull * residual[draw]);
      values[output * columns.length + column] = slopes[at] / lengths[column];
      errors[output * columns.length + column] = Math.sqrt(dot(terms, terms)) / lengths[column];
    }
  }
  return { values, errors };
}

function rankEntries(
  names: readonly string[],
  entries: Entry[],
  reach: number,
  level: number,
): VerifiedRanks {
  const tiesOf = ({ leads }: Entry) =>
    [...leads].filter(([, lead]) => lead < reach).map(([rival]) => rival);
  const failed = entries.findIndex((entry) => tiesOf(entry).length > 0);
  return {
    level,
    order: entries.map(({ column }) => names[column]),
    verified: failed < 0 ? entries.length : failed,
    tied:
      failed < 0 ? [] : [entries[failed].column, ...tiesOf(entries[failed])].map((at) => names[at]),
    tiesPrevious: entries.map(
      ({ column }, at) => at > 0 && tiesOf(entries[at - 1]).includes(column),
    ),
  };
}

export function lime({ index, options, wish }: Task, called: Called): RowMethod {
  if (index.name !== "shapley") throw badOption("index", index.name, 'none with the method "lime"');
  const { names } = called.players;
  const level = levelOf(options);
  const top = Math.min(wish.top ?? USUAL_TOP, names.length);
  const fewest = Math.max(FEWEST, 10 * top);
  requireCalls(options.calls, fewest, 'The method "lime"');
  const budget = options.calls ?? USUAL_CALLS;
  const counts = { rows: 0, tied: 0 };

  async function explain(row: RowGame) {
    for (let attempt = 1, count = fewest, left = budget; ; attempt++) {
      const design = await drawDesign(row, names.length, count);
      left -= count;
      const entries = leastAngle(design.columns, design.outcomes[row.ranked], top);
      const ranking = rankEntries(
        names,
        entries,
        reachAtAttempt(attempt, (1 - level) / top),
        level,
      );
      const most = Math.min(left, Math.floor(MOST_CELLS / names.length));
      if (ranking.tied.length === 0 || most < 2 * count) {
        counts.rows++;
        counts.tied += Number(ranking.tied.length > 0);
        const { values, errors } = refit(design, entries);
        const reach = normalQuantile((1 + level) / 2, 0, 1);
        return { bySize: [{ values, halfWidth: errors.map((error) => reach * error) }], ranking };
      }
      const lead = Math.min(...entries[ranking.verified].leads.values());
      const wanted = count * (reachAtAttempt(attempt + 1, (1 - level) / top) / lead) ** 2;
      count = Math.max(2 * count, Math.ceil(wanted));
      // An attempt that leaves too little for one of twice its size may as well take it all.
      if (3 * count > most) count = most;
    }
  }

  return {
    band: {
      level,
      source: "sampling",
      approximate: `the same draws chose the features, and ${REDRAWN}`,
    },
    calls: [fewest, budget],
    explain,
    account: () => ({
      method: {
        name: "lime",
        exact: false,
        index: "lime",
        additive: false,
        details: `a linear fit with ${top} features, the others being left at 0`,
      },
      warnings: describeTies(counts.tied, counts.rows, top),
    }),
  };
}
