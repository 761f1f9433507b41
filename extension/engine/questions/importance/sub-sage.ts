// Sub-SAGE with a percentile bootstrap, after Johnsen and others, "Inferring feature importance with
// uncertainties in high-dimensional data".
import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import { formatCount } from "../../format.js";
import { LOSS_SCALES, lossOf } from "../../games/loss.js";
import { addon } from "../../kernels/addon.js";
import { callAddon } from "../../kernels/call.js";
import type { Model } from "../../models/model.js";
import { randomFrom } from "../../stats/random.js";
import { verifyRanks } from "../../stats/ranks.js";
import { varianceOf } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import { partOf } from "../../work.js";
import type { ImportanceOptions } from "../options.js";
import type { Importance } from "../results.js";
import { levelOf, seedOf, wholeNumber } from "../settings.js";
import { LossStudy, requirePlainLeaves, tooManyRows } from "./loss-study.js";

const DRAWS = 1000;
const MOST_BYTES = 2 ** 31;
const MOST_COUNTS_IN_A_CALL = 2 ** 24;
/** The kernel keeps a term for each leaf and each two players on its path. */
const MOST_TERMS = 2e7;

/** For one core and the usual number of draws, roughly. */
export function secondsPerRow({ forest, features, outputs }: Model): number {
  return (
    (forest.left.length * 12 + Math.min(features.length, 300) ** 2 * outputs.length * 250) * 1e-8
  );
}

function requireRoom(opened: LossStudy): void {
  const { model, study, trees, playerCount, job } = opened;
  const { pathPlayers } = trees.game.kernels;
  const nodes = model.forest.left.length;
  if ((nodes / 2) * (pathPlayers ** 2 / 2) > MOST_TERMS) {
    throw tooManyRows(`${model.origin.file} has too many deep paths for Sub-SAGE.`, 0);
  }
  const used = Math.min(playerCount, trees.game.kernels.prepared.seriesCount);
  const rowBytes = nodes / 8 + 64 * job.threads * (used + 2) * model.outputs.length;
  if (rowBytes * study.rows.length <= MOST_BYTES) return;
  const cause = `Sub-SAGE of ${formatCount(study.rows.length, "row")} would not fit in memory.`;
  throw tooManyRows(cause, MOST_BYTES / rowBytes / 2);
}

function quantileOf(sorted: Float64Array, share: number): number {
  const place = Math.min(Math.max(share * (sorted.length + 1) - 1, 0), sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (place % 1) * (above - below);
}

export async function subSage(
  model: Model,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  requirePlainLeaves(model, "sub-sage");
  const level = levelOf(options);
  // Each tail must hold a few draws.
  const fewest = Math.ceil(4 / (1 - level) - 1e-9);
  const draws = wholeNumber("draws", options.draws ?? Math.max(DRAWS, fewest), fewest, 1e6);
  const opened = await LossStudy.open(model, table, options);
  const { names, playerCount } = opened;
  const { name, readout, output, outcome } = lossOf(model, opened.outcome(), options.class);
  requireRoom(opened);

  // The first draw is the table as it is.
  const [rowCount, all] = [outcome.length, draws + 1];
  const random = randomFrom(seedOf(options), 2);
  const byDraw = new Float64Array(all * playerCount);
  const step = 64 * Math.ceil(MOST_COUNTS_IN_A_CALL / rowCount / 64);
  for (let first = 0; first < all; first += step) {
    const end = Math.min(all, first + step);
    const counts = new Uint8Array((end - first) * rowCount).fill(1, 0, first === 0 ? rowCount : 0);
    for (let start = first === 0 ? rowCount : 0; start < counts.length; start += rowCount) {
      for (let row = 0; row < rowCount; row++) counts[start + random.below(rowCount)]++;
    }
    const values = byDraw.subarray(first * playerCount, end * playerCount);
    const request = { ...opened.job, readout, loss: name, output, outcome, counts, values };
    const work = partOf(options, first / all, end / all);
    await callAddon((control) => addon().subSage({ ...request, control }), work);
  }

  const series = opened.byFeature(
    byDraw.map((_, cell) => byDraw[(cell % all) * playerCount + Math.floor(cell / all)]),
  );
  const values = series.map((one) => one[0]);
  const resampled = series.map((one) => one.subarray(1));
  const sorted = resampled.map((one) => one.toSorted());
  const [low, high] = [1 - level, 1 + level].map((twice) =>
    sorted.map((one) => quantileOf(one, twice / 2)),
  );
  return opened.result({
    method: {
      kernel: "leaf tests",
      exact: true,
      game: "independent",
      countedRows: rowCount,
      index: "sub-sage",
      additive: false,
      details: formatCount(draws, "bootstrap sample"),
    },
    scale: `fall in ${LOSS_SCALES[name]}`,
    values,
    band: { low, high, level, source: "rows" },
    ranking: verifyRanks(names, values, {
      level,
      reach: normalQuantile((1 + level) / 2, 0, 1),
      errorOf: (one, other) => Math.sqrt(varianceOf(resampled[one], resampled[other])),
    }),
  });
}
