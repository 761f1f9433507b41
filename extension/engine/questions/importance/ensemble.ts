// An ensemble's expected relative feature and interaction contributions (ERFC and ERIC), after
// Johnsen and others, "A new method for exploring gene-gene and gene-environment interactions in
// GWAS with tree ensemble methods and SHAP values".
import { formatCount } from "../../format.js";
import type { Model } from "../../models/model.js";
import { addScaled, dot, meanOf, sumOf } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import { partOf, type WorkOptions } from "../../work.js";
import { withJointsApart } from "../joints.js";
import type { ImportanceOptions } from "../options.js";
import { checkRefits, refitBand } from "../refits.js";
import type { Importance } from "../results.js";
import { levelOf } from "../settings.js";
import { openStudy } from "../study-opening.js";
import { TreeStudy } from "../tree-study.js";
import { estimatesOf } from "./estimates.js";

const MOST_PAIRS = 100;

/** Adds to each entry the weighted magnitudes of its series. */
function addShares(
  into: Float64Array,
  values: Float64Array,
  weights: Float64Array,
  seriesOf: (entry: number) => readonly number[],
): void {
  const count = weights.length;
  for (let entry = 0; entry < into.length; entry++) {
    for (const series of seriesOf(entry)) {
      if (series < 0) continue;
      into[entry] += dot(
        values.subarray(series * count, (series + 1) * count).map(Math.abs),
        weights,
      );
    }
  }
}

/** One model's mean shares over the rows, with magnitudes added over its outputs. */
async function sharesOf(model: Model, table: Table, options: ImportanceOptions, work: WorkOptions) {
  const study = await openStudy(model, table, { ...options, onProgress: undefined });
  const { players, base } = study.game;
  const { names } = players;
  const { series, seriesCount } = study.layout;
  const hasPairs =
    study instanceof TreeStudy && study.game.kernels.pathPlayers > 1 && model.lacks !== "means";
  const paired = hasPairs ? await openStudy(model, table, options, { order: 2 }) : undefined;
  const terms = await paired?.listTerms(2, work);
  const outputs = [...model.outputs.keys()];
  const [shares, pairShares] = [names.length, (terms?.players.length ?? 0) / 2].map(
    (count) => new Float64Array(count),
  );
  for (const step of study.steps(seriesCount + (terms?.seriesCount ?? 0), work)) {
    const { values } = await study.values({ ...step, work: partOf(step.work, 0, 0.3) });
    const sizes = new Float64Array(step.count).fill(sumOf(base.map(Math.abs)));
    for (let at = 0; at < values.length; at += step.count) {
      addScaled(sizes, 1, values.subarray(at, at + step.count).map(Math.abs));
    }
    const weights = sizes.map((size) => (size > 0 ? 1 / size / study.rows.length : 0));
    addShares(shares, values, weights, (at) =>
      outputs.map((output) => series[output * names.length + at]),
    );
    if (!paired || !terms) continue;
    const pairs = await paired.compute({ ...step, work: partOf(step.work, 0.3, 1) }, 2, terms);
    paired.check(step, pairs.margin, [pairs.total], false);
    addShares(pairShares, pairs.values, weights, (at) =>
      outputs.map((output) => terms.series[at * outputs.length + output]),
    );
  }
  const apart = withJointsApart(players).features;
  const pairs = Array.from(pairShares, (value, at) => ({
    features: [0, 1].map((side) => apart[terms?.players[2 * at + side] ?? 0]),
    value,
  }));
  const offered = new Set(apart);
  return {
    described: study.describe("importance"),
    offered,
    pairs,
    shares: new Map(names.map((name, at) => [name, shares[at]])),
  };
}

export async function ensemble(
  model: Model,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  const models = [model, ...checkRefits(model, options, 1)];
  const runs: Awaited<ReturnType<typeof sharesOf>>[] = [];
  for (const [at, one] of models.entries()) {
    const work = partOf(options, at / models.length, (at + 1) / models.length);
    runs.push(await sharesOf(one, table, options, work));
  }
  // A feature counts only in the models that were offered it.
  const names = [...new Set(runs.flatMap(({ shares }) => [...shares.keys()]))];
  const offers = names.map((name) => runs.flatMap(({ shares }) => shares.get(name) ?? []));
  const values = offers.map(meanOf);
  const influence = names.map((name, at) =>
    Float64Array.from(
      runs,
      ({ shares }) =>
        (((shares.get(name) ?? values[at]) - values[at]) * runs.length) / offers[at].length,
    ),
  );
  const pairs = new Map<string, { features: string[]; value: number }>();
  for (const { features, value } of runs.flatMap((run) => run.pairs)) {
    const key = JSON.stringify(features.toSorted());
    const offered = runs.filter((run) => features.every((name) => run.offered.has(name)));
    pairs.set(key, { features, value: (pairs.get(key)?.value ?? 0) + value / offered.length });
  }

  const band = refitBand(runs.length, levelOf(options));
  const areAlike = influence.every((errors) => errors.every((error) => Math.abs(error) < 1e-14));
  const estimates = areAlike
    ? { values }
    : estimatesOf({ names, values, influence, isNonNegative: true }, band);
  const { rows, method, ...described } = runs[0].described;
  const once = names.filter((_, at) => offers[at].length === 1).length;
  return {
    ...described,
    features: names,
    method: {
      ...method,
      name: "ensemble",
      kernel: method.name,
      additive: false,
      details: formatCount(runs.length, "model"),
    },
    outputs: ["prediction"],
    scale: "share of a prediction",
    rowCount: rows.length,
    ...estimates,
    byOutput: [estimates],
    pairs: [...pairs.values()].sort((a, b) => b.value - a.value).slice(0, MOST_PAIRS),
    seconds: sumOf(runs.map((run) => run.described.seconds)),
    warnings: [
      ...new Set(runs.flatMap((run) => run.described.warnings)),
      ...(areAlike
        ? ["The models all give the same shares, so there are no bands, and no rank is verified."]
        : []),
      ...(once > 0
        ? [
            `${formatCount(once, "feature")} occurred in one model only, so an empty band there says nothing.`,
          ]
        : []),
    ],
  };
}
