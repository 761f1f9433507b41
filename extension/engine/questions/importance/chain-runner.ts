// A model's mean prediction at each step of chains, in which players become known one by one.

import { inTurn } from "../../games/in-turn.js";
import type { Loss } from "../../games/loss.js";
import { addon } from "../../kernels/addon.js";
import { callAddon } from "../../kernels/call.js";
import { applyLink } from "../../models/link.js";
import { transpose } from "../../stats/transpose.js";
import { seriesIn } from "../../stats/vectors.js";
import type { RowRange } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import { Called, type Calling } from "../any/called.js";
import type { LossStudy } from "./loss-study.js";

export interface ChainRunner {
  /** The players that the model uses, which chains number from 0. */
  readonly used: Int32Array;
  readonly backgroundRows: number;
  /** Per output: by how much the end of a chain may miss the prediction, as a share of that or of 1. */
  readonly slack: readonly number[];
  readonly calls?: () => number;
  /** @param orders [chain][step] @returns [chain][step + 1][output] */
  run(rows: Int32Array, orders: Int32Array, work: WorkOptions): Promise<Float64Array>;
}

/** Making a feature known changes only the trees that split on it. */
export function treeChains(opened: LossStudy, { readout }: Loss): ChainRunner {
  const { model, playerCount, trees } = opened;
  const { series } = trees.game.kernels.prepared;
  const isUsed = (player: number) =>
    model.outputs.some((_, at) => series[at * playerCount + player] >= 0);
  const used = new Int32Array(playerCount).map((_, at) => at).filter(isUsed);
  const background = trees.game.background?.rows as RowRange;
  return {
    used,
    backgroundRows: background.count,
    slack: model.intercept.map(
      (shift, output) => 1e-9 * (trees.magnitude[output] + Math.abs(shift) + 1e-6),
    ),
    async run(chainRows, steps, work) {
      const predictions = new Float64Array(
        chainRows.length * (used.length + 1) * model.outputs.length,
      );
      const orders = steps.map((player) => used[player]);
      const request = { ...opened.job, readout, background, chainRows, orders, predictions };
      await callAddon((control) => addon().chains({ ...request, control }), work);
      return predictions;
    },
  };
}

const CHAINS_AT_ONCE = 16;

export async function calledChains(
  opened: LossStudy,
  { link }: Loss,
  calling: Calling,
): Promise<ChainRunner> {
  const called = await Called.open(calling);
  const { removal, calls } = called;
  const { width, outputs } = calls.scoring;
  const { length: size } = opened.names;
  const { length: backgroundRows } = removal.others;
  const cells = seriesIn(called.cellsOf(opened.study.matrix), width);
  const meansOf = (scores: Float64Array, members: number) => {
    const linked = applyLink(link, transpose(scores, scores.length / outputs), outputs);
    return removal.meansOf(transpose(linked, outputs), members);
  };
  const none = meansOf(removal.scores, backgroundRows);

  async function follow(row: Float64Array, order: Int32Array): Promise<number[]> {
    const flags = new Uint8Array((size - 1) * size);
    for (let step = 0; step < size - 1; step++) {
      for (let at = 0; at <= step; at++) flags[step * size + order[at]] = 1;
    }
    const [between, all] = await Promise.all([removal.scoreAll(row, flags), calls.scoreRows(row)]);
    return [...none, ...(size > 1 ? meansOf(between, backgroundRows) : []), ...meansOf(all, 1)];
  }

  return {
    used: new Int32Array(size).map((_, at) => at),
    backgroundRows,
    slack: opened.model.outputs.map(() => Number.POSITIVE_INFINITY),
    calls: () => calls.count,
    async run(rows, orders, { onProgress }) {
      const predictions = new Float64Array(rows.length * (size + 1) * outputs);
      const start = (at: number) =>
        follow(cells[rows[at]], orders.subarray(at * size, (at + 1) * size));
      await inTurn(rows.length, CHAINS_AT_ONCE, start, (chain, at) => {
        predictions.set(chain, at * chain.length);
        onProgress?.(at / rows.length);
      });
      return predictions;
    },
  };
}
