// Results in the forms that views draw.

import type {
  Estimates,
  ExplanationData,
  Importance,
  InteractionsData,
} from "../questions/results.js";
import type {
  Explained,
  Matrix,
  OutputTerms,
  Ranking,
  Sample,
  ShownFeature,
  Term,
  Terms,
} from "./data.js";
import { findingsOf } from "./importance-words.js";
import type { Context } from "./kept.js";
import { featurePositions, playerNames } from "./players.js";
import { describeRanksOf, rankFeatures } from "./ranks.js";
import { remarksOnRow } from "./row-words.js";
import { meanAbsolute, pickRows, seriesAt } from "./series.js";

export type Naming = Pick<Context, "inputs" | "columns">;
type Players = Pick<ExplanationData, "features" | "groups">;

export const MATRIX_FEATURES = 10;

export function namesOf(result: Players, { inputs, columns }: Naming): string[] {
  return playerNames(result, new Map(columns?.map((column, at) => [inputs[at].name, column])));
}

/** @param places The result's rows to take, in their new order. All of them by default. */
export function explainedOf(
  result: ExplanationData,
  context: Naming & Pick<Context, "basePrediction">,
  sample: Sample,
  places?: readonly number[],
): Explained {
  const { arrays, rows, base, band, method, seconds } = result;
  const pick = (array: Float64Array) => (places ? pickRows(array, rows.length, places) : array);
  const names = namesOf(result, context);
  const positions = featurePositions(result, context.inputs);
  const rowCount = places?.length ?? rows.length;
  const cells = pick(arrays.inputs);
  const inputs = new Float64Array(names.length * rowCount);
  const features = positions.map((position, player): ShownFeature => {
    if (position === undefined) return { name: names[player], kind: "numeric", isGroup: true };
    inputs.set(seriesAt(cells, position, rowCount), player * rowCount);
    return { ...context.inputs[position], name: names[player] };
  });
  return {
    features,
    featureCount: features.length,
    sample,
    rows: Int32Array.from(places?.map((place) => rows[place]) ?? rows),
    base,
    basePrediction: context.basePrediction,
    band,
    ...((result.rankings ?? result.robustness) && {
      remarks: (places ?? [...rows.keys()]).map((place) =>
        result.outputs.map((output) => remarksOnRow(result, place, output).join(" ")),
      ),
    }),
    arrays: {
      inputs,
      featureSeries: arrays.featureSeries,
      values: pick(arrays.values),
      halfWidth: arrays.halfWidth && pick(arrays.halfWidth),
      margin: pick(arrays.margin),
      prediction: pick(arrays.prediction),
    },
    method,
    seconds,
  };
}

export function rankingOf(importance: Importance, naming: Naming, sample: Sample): Ranking {
  const { byOutput, band, method, seconds, pValues } = importance;
  const names = namesOf(importance, naming);
  const rank = (summary: Estimates) =>
    rankFeatures({ ...summary, pValues }).map((one) => ({ ...one, name: names[one.feature] }));
  const verdict = (summary: Estimates) =>
    describeRanksOf(summary, importance.features, names) ?? "";
  const isSeveral = byOutput.length > 1;
  return {
    featureCount: names.length,
    sample,
    band: band && { level: band.level, source: band.source, approximate: band.approximate },
    byOutput: byOutput.map(rank),
    overall: isSeveral ? rank(importance) : undefined,
    verdicts: importance.ranking && {
      byOutput: byOutput.map(verdict),
      overall: isSeveral ? verdict(importance) : undefined,
    },
    findings: findingsOf(importance),
    method,
    seconds,
  };
}

/** Over the features of the strongest pairs. */
function matrixOf(pairs: readonly Term[]): Matrix {
  const names = [...new Set(pairs.flatMap(({ features }) => features))].slice(0, MATRIX_FEATURES);
  const cells = names.map(() => names.map((): number | null => null));
  for (const { features, value } of pairs) {
    const places = features.map((name) => names.indexOf(name));
    if (!places.includes(-1)) cells[Math.max(...places)][Math.min(...places)] = Math.abs(value);
  }
  return { names, cells };
}

export type TermWithValues = Term & { readonly values: Float64Array };

export const strongestFirst = (a: Term, b: Term) => Math.abs(b.value) - Math.abs(a.value);

/** One output's terms that are not zero throughout, from the strongest down. */
export function termsWithValues(
  { arrays, rows, order, outputs }: InteractionsData,
  names: readonly string[],
  output: number,
): TermWithValues[] {
  const isOneRow = rows.length === 1;
  const terms: TermWithValues[] = [];
  for (let term = 0; term < arrays.termStrength.length; term++) {
    const series = arrays.termSeries[term * outputs.length + output];
    if (series < 0) continue;
    const values = seriesAt(arrays.values, series, rows.length);
    const value = isOneRow ? values[0] : meanAbsolute(values);
    if (value === 0) continue;
    const members = arrays.termFeatures.subarray(term * order, (term + 1) * order);
    const features = Array.from(members, (player) => names[player]);
    const halfWidth = isOneRow ? arrays.halfWidth?.[series] : undefined;
    terms.push({ features, value, halfWidth, values });
  }
  return terms.sort(strongestFirst);
}

/** @param listed How many of each output's strongest terms to keep. */
export function termsOf(
  result: InteractionsData,
  naming: Naming,
  sample: Sample,
  listed: number,
): Terms {
  const { rows, order, outputs, band, method, seconds } = result;
  const names = namesOf(result, naming);
  const isOneRow = rows.length === 1;
  const termsFor = (output: number): OutputTerms => {
    const terms = termsWithValues(result, names, output);
    const hasMatrix = order === 2 && !isOneRow && terms.length > 0;
    return {
      strongest: terms.slice(0, listed).map(({ values: _, ...term }) => term),
      matrix: hasMatrix ? matrixOf(terms) : undefined,
    };
  };
  return {
    order,
    sample,
    row: isOneRow ? rows[0] : undefined,
    band: isOneRow ? band : undefined,
    byOutput: outputs.map((_, output) => termsFor(output)),
    method,
    seconds,
  };
}
