// Exact shares of R², after Jiang, Zhang and Zhang, "Fast Calculation of Feature Contributions in
// Boosting Trees" (Q-SHAP).
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { LOSS_SCALES, lossOf, predictsNumbers } from "../../games/loss.js";
import { addon } from "../../kernels/addon.js";
import { callAddon } from "../../kernels/call.js";
import type { Model } from "../../models/model.js";
import { gaussLegendre } from "../../stats/gauss-legendre.js";
import { addScaled, dot, meanOf, sumOf } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import type { ImportanceOptions } from "../options.js";
import type { Importance } from "../results.js";
import { levelOf } from "../settings.js";
import { estimatesOf } from "./estimates.js";
import { LossStudy, requirePlainLeaves, rowsOf, tooManyRows } from "./loss-study.js";

/** Pairs of leaves that one core gets through in a second, roughly. */
const PAIRS_PER_SECOND = 4e8;
const MOST_SECONDS = 3600;

const stageTreesOf = ({ treesPerRound, forest }: Model) =>
  treesPerRound ?? Math.max(1, forest.treeOutput.length);

/** For one core. */
export function secondsPerRow(model: Model): number {
  const { treeStart, treeOutput, outputCount } = model.forest;
  const stageTrees = stageTreesOf(model);
  let [pairs, earlier] = [0, 0];
  for (let tree = 0; tree < treeOutput.length; tree++) {
    if (tree % stageTrees === 0) earlier = 0;
    const leaves = (treeStart[tree + 1] - treeStart[tree] + 1) / 2;
    earlier += leaves;
    pairs += leaves * (earlier + 8);
  }
  return pairs / PAIRS_PER_SECOND / outputCount;
}

function requireRegression(model: Model): void {
  requirePlainLeaves(model, "r2");
  if (predictsNumbers(model) && model.link.kind === "identity") return;
  throw new InputError(
    "bad-option",
    `R² shares need trees that add up to the outcome, and those of ${model.origin.file} add up to ` +
      `${model.scale}. Use --method sage, which shares out any model's loss.`,
  );
}

export async function sharesOfR2(
  model: Model,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  requireRegression(model);
  const opened = await LossStudy.open(model, table, options);
  const { study, job, names } = opened;
  const { rows } = study;
  const { outcome, output } = lossOf(model, opened.outcome(), options.class);
  opened.requireRoom();
  const cost = secondsPerRow(model);
  if (cost * rows.length > MOST_SECONDS) {
    const hours = Math.round((cost * rows.length) / 3600);
    const cause = `Exact shares for ${model.origin.file} would take a core about ${formatCount(hours, "hour")}.`;
    throw tooManyRows(cause, 120 / cost);
  }

  const residual = outcome.map((value) => value - model.intercept[output]);
  const total = new Float64Array(rows.length);
  const values = new Float64Array(opened.playerCount * rows.length);
  const rules = Array.from({ length: opened.trees.game.kernels.pathPlayers }, (_, at) =>
    gaussLegendre(at + 1),
  );
  const request = {
    ...job,
    output,
    stageTrees: stageTreesOf(model),
    rules,
    residual,
    values,
    total,
  };
  await callAddon((control) => addon().squares({ ...request, control }), options);
  const gains = opened.byFeature(values);
  check(gains, total, residual);

  const mean = meanOf(outcome);
  const squares = outcome.map((value) => (value - mean) ** 2);
  const variance = meanOf(squares);
  const shares = gains.map((series) => meanOf(series) / variance);
  const influence = gains.map((series, at) => {
    const parts = new Float64Array(series.length);
    addScaled(parts, 1 / variance, series);
    addScaled(parts, -shares[at] / variance, squares);
    return parts;
  });
  const r2 = 1 - dot(residual, residual) / sumOf(squares);
  const loss = options.byRow && Array.from(residual, (error) => error ** 2);
  const isWhole = stageTreesOf(model) >= model.forest.treeOutput.length;
  return opened.result({
    method: {
      kernel: "grafted quadrature",
      exact: true,
      details: isWhole ? "the whole model as one game" : "round by round in training order",
    },
    scale: "share of R²",
    ...estimatesOf(
      { names, values: shares, influence },
      { level: levelOf(options), source: "rows" },
    ),
    total: sumOf(shares),
    remainder: r2 - sumOf(shares),
    performance: { measure: "R²", value: r2, baseline: 0 },
    ...(loss && {
      byRow: {
        rows,
        scale: LOSS_SCALES.squared,
        baseLoss: loss.map((last, row) => last + total[row]),
        loss,
        values: rowsOf(gains),
      },
    }),
  });
}

/** Holds each row's values against its fall in squared error, which was found without them. */
function check(gains: readonly Float64Array[], total: Float64Array, residual: Float64Array): void {
  const gaps = total.slice();
  for (const series of gains) addScaled(gaps, -1, series);
  const usual = dot(residual, residual) / residual.length + meanOf(total.map(Math.abs));
  for (let row = 0; row < gaps.length; row++) {
    const gap = gaps[row];
    if (Math.abs(gap) <= 1e-7 * (usual + Math.abs(total[row]) + residual[row] ** 2)) continue;
    throw new Error(`The shares of a row's squared error are off by ${gap}.`);
  }
}
