import { InputError } from "../errors.js";
import { explain, interactions } from "../index.js";
import type { Model } from "../models/model.js";
import type { QuestionOptions } from "../questions/options.js";
import type { ExplanationData, InteractionsData } from "../questions/results.js";
import { valuesOf } from "../questions/values.js";
import type { Table } from "../tables/table.js";
import type { Heatmap, Heatmaps, Pair } from "./data.js";
import { sampleRows } from "./sample.js";
import { meanAbsolute, seriesAt } from "./series.js";

export const LISTED_PAIRS = 50;
// Pairs cost far more time and memory per row than single features do.
export const MOST_ROWS = 2000;
const FEWEST_ROWS = 64;
const MOST_VALUES = 2 ** 26;

const pairSeries = ({ features, outputs }: Model) =>
  (outputs.length * features.length * (features.length - 1)) / 2;

export function affordableRows(model: Model, mostSeries = pairSeries(model)): number {
  return Math.min(MOST_ROWS, Math.max(FEWEST_ROWS, Math.floor(MOST_VALUES / mostSeries)));
}

/** Each pair's values. A combination's pairs are shared among its features, as its values are. */
export function pairsOfFeatures(
  { features, groups = [], rows, outputs, arrays }: InteractionsData,
  output: number,
): Iterable<{ members: readonly [number, number]; pair: Float64Array }> {
  const joints = new Map(
    groups.map(({ name, features: names }) => [
      name,
      names.map((member) => features.indexOf(member)),
    ]),
  );
  const membersOf = (player: number) => joints.get(features[player]) ?? [player];
  const pairs = new Map<number, { members: [number, number]; pair: Float64Array }>();
  for (let term = 0; term < arrays.termStrength.length; term++) {
    const series = arrays.termSeries[term * outputs.length + output];
    if (series < 0) continue;
    const values = seriesAt(arrays.values, series, rows.length);
    const [firsts, seconds] = [0, 1].map((at) => membersOf(arrays.termFeatures[2 * term + at]));
    const ways = firsts.length * seconds.length;
    for (const one of firsts) {
      for (const other of seconds.filter((member) => member !== one)) {
        const members: [number, number] = [Math.min(one, other), Math.max(one, other)];
        const key = members[0] * features.length + members[1];
        const held = pairs.get(key)?.pair;
        const pair =
          held || ways > 1 ? values.map((value, row) => (held?.[row] ?? 0) + value / ways) : values;
        pairs.set(key, { members, pair });
      }
    }
  }
  return pairs.values();
}

export function summarisePairs(
  explanation: ExplanationData,
  pairs: InteractionsData,
  output: number,
  features: readonly number[],
): Heatmap {
  const rowCount = explanation.rows.length;
  const cells = features.map(() => features.map(() => 0));
  const found: Pair[] = [];

  // A main effect is the Shapley value less half of each of the feature's pairs, drawn or not
  // (Lundberg et al. 2018, "Consistent individualized feature attribution", on interaction values).
  const mainEffects = features.map((feature) => valuesOf(explanation, feature, output).slice());
  for (const { members, pair } of pairsOfFeatures(pairs, output)) {
    const strength = meanAbsolute(pair);
    if (strength > 0) found.push({ features: members, strength });

    const places = members.map((member) => features.indexOf(member)).filter((at) => at >= 0);
    for (const place of places) {
      for (let row = 0; row < rowCount; row++) mainEffects[place][row] -= pair[row] / 2;
    }
    if (places.length === 2) {
      cells[places[0]][places[1]] = strength;
      cells[places[1]][places[0]] = strength;
    }
  }
  for (const [place, effect] of mainEffects.entries()) cells[place][place] = meanAbsolute(effect);

  const strongest = found.sort((a, b) => b.strength - a.strength).slice(0, LISTED_PAIRS);
  return { features, cells, strongest };
}

export async function heatmaps(
  model: Model,
  table: Table,
  { rowLimit, axes }: { rowLimit: number; axes: readonly (readonly number[])[] },
  options: QuestionOptions,
): Promise<Heatmaps> {
  const isAxis = (axis: readonly number[]) =>
    new Set(axis).size === axis.length && axis.every((at) => at < model.features.length);
  if (axes.length !== model.outputs.length || !axes.every(isAxis)) {
    throw new InputError("bad-option", "A heatmap needs distinct features for each output.");
  }
  const limit = Math.min(rowLimit, affordableRows(model));
  const [rows, sample] = sampleRows(table.rowCount, limit, options.seed);
  const explanation = await explain(model, table, { ...options, rows, onProgress: undefined });
  const pairs = await interactions(model, table, { ...options, rows });
  return {
    sample,
    byOutput: axes.map((axis, output) => summarisePairs(explanation, pairs, output, axis)),
    method: pairs.method,
    seconds: explanation.seconds + pairs.seconds,
  };
}
