// PKeX: exact values and pairs for a model that adds up product kernels.
import { countSubsets, listSubsets } from "../../games/subsets.js";
import { runProducts } from "../../kernels/products.js";
import type { KernelMachine } from "../../models/scorer.js";
import { addScaled, meanOf, seriesIn, sumOf } from "../../stats/vectors.js";
import { partOf } from "../../work.js";
import { backgroundOf } from "../background.js";
import { rulesUpTo } from "../indices.js";
import { playersOf } from "../players.js";
import { marginsOf, rangeOf, requireFinite } from "./margins.js";
import {
  Gathered,
  groupCountOf,
  meanOverBackground,
  type Solver,
  sizesOf,
  type Task,
} from "./solver.js";

/** As a share of the weights' magnitudes. Rounding stays far below; a wrong value does not. */
const TOLERANCE = 1e-11;
const MOST_SUMS = 2 ** 23;

/** The kernel lists pairs by their first member, and `listSubsets` by their last. */
function reorderPairs(values: Float64Array, players: number, rowCount: number): Float64Array {
  const pairs = listSubsets(players, 2);
  const count = pairs.length / 2;
  const ordered = new Float64Array(values.length);
  for (let series = 0; series < values.length / rowCount; series++) {
    const pair = series % count;
    const [one, other] = [pairs[2 * pair], pairs[2 * pair + 1]];
    const from = series - pair + (one * (2 * players - one - 1)) / 2 + other - one - 1;
    ordered.set(values.subarray(from * rowCount, (from + 1) * rowCount), series * rowCount);
  }
  return ordered;
}

export async function productSolver(task: Task, scorer: KernelMachine): Promise<Solver> {
  const { model, table, whole, options, machine, index } = task;
  const players = playersOf(model, options.groups);
  const { length: playerCount } = players.names;
  const ofColumn = players.ofColumn ?? new Int32Array(playerCount).map((_, at) => at);
  const isGiven = options.background !== undefined || options.removal !== undefined;
  const background = isGiven ? backgroundOf(model, table, options, whole) : undefined;
  const stored = rangeOf(scorer.stored, scorer.storedCount);
  const sumWeights = (of: (weight: number) => number) =>
    model.outputs.map((_, output) =>
      sumOf(
        scorer.kernels.map(({ weights }) => sumOf(seriesIn(weights, stored.count)[output].map(of))),
      ),
    );
  const base = background
    ? seriesIn(
        await marginsOf(model, background.rows, machine, options),
        background.rows.count,
      ).map(meanOf)
    : sumWeights(Number).map((sum, output) => sum + model.intercept[output]);
  const sizes = sizesOf(index) as (1 | 2)[];
  const sumsOf = (size: number) =>
    groupCountOf(background) * base.length * countSubsets(playerCount, size);

  return {
    game: { players, base, band: background?.band, bandWarnings: background?.bandWarnings },
    slack: sumWeights(Math.abs).map((size, output) => TOLERANCE * (size + Math.abs(base[output]))),
    async solve({ matrix }, work) {
      const all = rangeOf(matrix.forestValues, matrix.rowCount);
      requireFinite(model, all);
      const gathered = new Gathered(all.count);
      const most = Math.ceil(MOST_SUMS / Math.max(1, sumsOf(index.order)));
      const runs = sizes.length * scorer.kernels.length;
      for (let first = 0; first < all.count; first += most) {
        const rows = { ...all, first, count: Math.min(most, all.count - first) };
        const part = partOf(work, first / all.count, (first + rows.count) / all.count);
        const bySize = [];
        let run = 0;
        for (const order of sizes) {
          let sums: Float64Array = new Float64Array(sumsOf(order) * rows.count);
          const rules = rulesUpTo(index, order, playerCount);
          const game = { players: ofColumn, playerCount, order, rules, background };
          for (const kernel of sums.length > 0 ? scorer.kernels : []) {
            const request = { ...machine, stored, kernel, rows, game };
            addScaled(
              sums,
              1,
              (await runProducts(request, partOf(part, run / runs, ++run / runs))).values,
            );
          }
          if (order === 2) sums = reorderPairs(sums, playerCount, rows.count);
          bySize.push(background ? meanOverBackground(sums, background) : { values: sums });
        }
        gathered.add(bySize, first, rows.count);
      }
      return { margin: await marginsOf(model, all, machine, work), bySize: gathered.bySize };
    },
    account: () => ({
      method: {
        name: "pkex",
        exact: true,
        game: background?.game ?? "functional",
        backgroundRows: background?.rows.count,
      },
      warnings: background?.warnings ?? [
        "Without a background, an unknown feature's factor in the kernel is 1. The base is then no " +
          "mean prediction, and a feature that hardly moves predictions can get a large value. For " +
          "the values that shap estimates, use --background or --removal marginal.",
      ],
    }),
  };
}
