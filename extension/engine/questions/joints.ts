// What results say of players that stand for several features at once, as CatBoost's do.
import { formatCount } from "../format.js";
import type { Series } from "../kernels/trees.js";
import { quote } from "../tables/messages.js";
import type { Players } from "./players.js";
import type { RowsResult } from "./results.js";

type Shown = Pick<RowsResult, "features" | "groups" | "warnings">;

function namesOf({ names }: Players, joint: readonly number[]): string[] {
  return joint.map((member) => names[member]);
}

function caution(players: Players, fate: string): string[] {
  if (!players.joints) return [];
  const example = quote(namesOf(players, players.joints[0]).join(" & "));
  return [
    `The model splits on ${formatCount(players.joints.length, "combination")} of categorical ` +
      `features, such as ${example}. Each is a player of its own, ${fate}`,
  ];
}

/** For values, which `JointShares` gives back to the features. */
export function withJointsShared(players: Players): Shown {
  const fate =
    "whose credit its features share equally, as in CatBoost. A game over the features alone " +
    "would give other values.";
  return { features: players.names, groups: players.groups, warnings: caution(players, fate) };
}

/** For terms. A combination's share of a pair would pass for an interaction of its features. */
export function withJointsApart(players: Players): Shown {
  if (!players.joints) return withJointsShared(players);
  const taken = new Set(players.names);
  const joints = players.joints.map((joint) => {
    const features = namesOf(players, joint);
    let name = features.join(" & ");
    while (taken.has(name)) name += "_";
    taken.add(name);
    return { name, features, joint: true as const };
  });
  return {
    features: [...taken],
    groups: [...(players.groups ?? []), ...joints],
    warnings: caution(players, "listed after the features."),
  };
}

/** Shares each joint player's values equally among its members. */
export class JointShares {
  /** [output][player]: the series of the shared values, or -1 where they are zero. */
  readonly series: Int32Array;
  readonly seriesCount: number;
  private readonly parts: { from: number; to: number; share: number }[];

  /** @param kernelSeries [output][player], joints included. */
  constructor({ names, joints = [] }: Players, kernelSeries: Int32Array) {
    const width = names.length + joints.length;
    const parts = Array.from(kernelSeries).flatMap((from, cell) => {
      const [output, player] = [Math.floor(cell / width), cell % width];
      const members = from < 0 ? [] : (joints[player - names.length] ?? [player]);
      return members.map((at) => ({
        from,
        cell: output * names.length + at,
        share: 1 / members.length,
      }));
    });
    const cells = [...new Set(parts.map(({ cell }) => cell))].sort((a, b) => a - b);
    this.series = new Int32Array((kernelSeries.length / width) * names.length).fill(-1);
    for (const [series, cell] of cells.entries()) this.series[cell] = series;
    this.seriesCount = cells.length;
    this.parts = parts.map(({ from, cell, share }) => ({ from, to: this.series[cell], share }));
  }

  /** @param values [series][row] */
  share(values: Float64Array, rowCount: number): Float64Array {
    const out = new Float64Array(this.seriesCount * rowCount);
    for (const { from, to, share } of this.parts) {
      for (let row = 0; row < rowCount; row++) {
        out[to * rowCount + row] += share * values[from * rowCount + row];
      }
    }
    return out;
  }

  /** Half widths add up too, which gives a band at least as wide as the exact one. */
  apply(computed: Series, rowCount: number): Series {
    const { values, halfWidth } = computed;
    const shared = (series: Float64Array) => this.share(series, rowCount);
    return { ...computed, values: shared(values), halfWidth: halfWidth && shared(halfWidth) };
  }
}
