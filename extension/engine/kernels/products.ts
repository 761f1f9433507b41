// Runs the product kernel. Questions decide what to ask; this decides nothing.

import type { ProductKernel } from "../models/scorer.js";
import type { RowRange } from "../tables/table.js";
import type { WorkOptions } from "../work.js";
import { addon, type Rule } from "./addon.js";
import { callAddon } from "./call.js";
import type { Machine } from "./trees.js";

export interface ProductRequest extends Pick<Machine, "isa" | "threads"> {
  readonly stored: RowRange;
  readonly kernel: ProductKernel;
  readonly rows: RowRange;
  /** Without it, only margins are computed. */
  readonly game?: {
    /** [column] */
    readonly players: Int32Array;
    readonly playerCount: number;
    /** The players in a term. */
    readonly order: 1 | 2;
    /** From the fewest points to the exact rule. */
    readonly rules: readonly Rule[];
    /** Without one, an unknown player's factor is 1. */
    readonly background?: { readonly rows: RowRange; readonly groups: Uint8Array };
  };
}

const NO_ROWS = { values: new Float64Array(), rowCount: 0, first: 0, count: 0 };

/**
 * @returns `margin` as [output][row], and `values` as [group][output][term][row], summed over each
 *   group of the background. Pairs run (0, 1), (0, 2) and so on.
 */
export async function runProducts(request: ProductRequest, work: WorkOptions) {
  const { stored, kernel, rows, game, isa, threads } = request;
  const { playerCount = 1, order = 0, background } = game ?? {};
  const groups = 1 + (background?.groups.reduce((most, group) => Math.max(most, group), 0) ?? 0);
  const terms = order === 2 ? (playerCount * (playerCount - 1)) / 2 : order * playerCount;
  const margin = new Float64Array((kernel.weights.length / stored.count) * rows.count);
  const values = new Float64Array(groups * terms * margin.length);
  const job = {
    ...{ stored, rows, ...kernel, playerCount, order, groups, isa, threads, margin, values },
    players: game?.players ?? new Int32Array(kernel.scales.length),
    rules: game?.rules ?? [],
    background: background?.rows ?? NO_ROWS,
    backgroundGroups: background?.groups ?? new Uint8Array(),
  };
  await callAddon((control) => addon().products({ ...job, control }), work);
  return { margin, values };
}
