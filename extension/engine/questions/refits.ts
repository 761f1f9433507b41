// Bands from models that were trained again: on other folds, seeds or resampled rows.
import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { seriesIn } from "../stats/vectors.js";
import { quoteSome } from "../tables/messages.js";
import { partOf, type WorkOptions } from "../work.js";
import type { RefitOptions } from "./options.js";
import type { BandKind, ExplanationData } from "./results.js";
import { badOption, levelOf } from "./settings.js";
import { isUsed, valuesOf } from "./values.js";

/** @param fewest How many there must be. */
export function checkRefits(
  model: Model,
  { refits }: RefitOptions,
  fewest: number,
): readonly Model[] {
  if (!Array.isArray(refits) || refits.length < fewest || !refits.every((one) => one?.forest)) {
    const given = Array.isArray(refits) ? formatCount(refits.length, "model") : refits;
    throw badOption("refits", given, `${fewest} or more further models, such as other folds'`);
  }
  for (const { origin, outputs, scale } of refits as Model[]) {
    if (scale === model.scale && outputs.join("\n") === model.outputs.join("\n")) continue;
    throw new InputError(
      "bad-option",
      `${origin.file} gives ${scale} for ${quoteSome(outputs)}, and ${model.origin.file} gives ` +
        `${model.scale} for ${quoteSome(model.outputs)}. Refits must predict the same.`,
    );
  }
  return refits;
}

export function refitBand(count: number, level: number): BandKind {
  const approximate =
    `they show only what differs between ${formatCount(count, "model")}, and those from folds or ` +
    "seeds share most of their rows";
  return { level, source: "refit", approximate };
}

/** Each value, give or take its spread over the refits. */
export async function withRefitBand(
  model: Model,
  options: RefitOptions & WorkOptions & { level?: number },
  explain: (model: Model, work: WorkOptions) => Promise<ExplanationData>,
): Promise<ExplanationData> {
  const refits = checkRefits(model, options, 2);
  const part = (at: number) =>
    partOf(options, at / (refits.length + 1), (at + 1) / (refits.length + 1));
  const own = await explain(model, part(0));
  const { features, outputs, rows } = own;
  // A refit may use a feature that the model does not, so every one gets a series.
  const featureSeries = own.arrays.featureSeries.map((_, cell) => cell);
  const cells = () => new Float64Array(featureSeries.length * rows.length);
  const [values, means, squares] = [cells(), cells(), cells()];
  for (const [cell, series] of seriesIn(values, rows.length).entries()) {
    series.set(valuesOf(own, cell % features.length, Math.floor(cell / features.length)));
  }
  const warnings = new Set(own.warnings);
  let { seconds } = own;
  for (const [done, refit] of refits.entries()) {
    const other = await explain(refit, part(done + 1));
    const positions = positionsAmong(own, other, refit);
    for (let cell = 0; cell < features.length * outputs.length; cell++) {
      const [feature, output] = [
        positions[cell % features.length],
        Math.floor(cell / features.length),
      ];
      const series = isUsed(other, feature, output) ? valuesOf(other, feature, output) : undefined;
      for (let row = 0, at = cell * rows.length; row < rows.length; row++, at++) {
        const gap = (series?.[row] ?? 0) - means[at];
        means[at] += gap / (done + 1);
        squares[at] += (gap * gap * done) / (done + 1);
      }
    }
    for (const warning of other.warnings) warnings.add(warning);
    seconds += other.seconds;
  }
  if (squares.every((square) => square === 0)) {
    warnings.add("The refits all give the same values, so their bands are empty and say nothing.");
  }
  const level = levelOf(options);
  const reach = tQuantile((1 + level) / 2, refits.length - 1);
  const halfWidth = squares.map((square) => reach * Math.sqrt(square / (refits.length - 1)));
  return {
    ...own,
    band: refitBand(refits.length, level),
    arrays: { ...own.arrays, featureSeries, values, halfWidth },
    seconds,
    warnings: [...warnings],
  };
}

function positionsAmong(own: ExplanationData, other: ExplanationData, { origin }: Model): number[] {
  const places = new Map(other.features.map((name, at) => [name, at]));
  const names = new Set(own.features);
  const unshared = [...names, ...places.keys()].filter(
    (name) => !(names.has(name) && places.has(name)),
  );
  if (unshared.length === 0) return own.features.map((name) => places.get(name) as number);
  throw new InputError(
    "bad-option",
    `${origin.file} and the model do not both have ${quoteSome(unshared)}. Refits need the same features.`,
  );
}
