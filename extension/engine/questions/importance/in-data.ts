// Importance in the data: what the best model could do with a feature and without it.
//
// SHAFF and Sobol-MDA follow Bénard and others, "SHAFF: Fast and consistent SHApley eFfect estimates
// via random Forests" and "MDA for random forests: inconsistency, and a practical solution via the
// Sobol-MDA". SPVIM follows Williamson and Feng, "Efficient nonparametric statistical inference on
// population feature importance using Shapley values".
import normalCdf from "@stdlib/stats-base-dists-normal-cdf";
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { KernelFit, type LinearMap, leaveOneOut, stratifiedPairs } from "../../games/kernel-fit.js";
import { type Dataset, datasetOf } from "../../learner/dataset.js";
import { type Predictor, RandomForest, type Run } from "../../learner/learner.js";
import { type Measure, measureOf } from "../../learner/measures.js";
import { pathPairs } from "../../learner/path-pairs.js";
import { callersLearner, dealFolds } from "../../learner/refitting.js";
import { tunedBoosting, tunedLeafRows } from "../../learner/tuning.js";
import type { Model } from "../../models/model.js";
import { type Random, randomFrom } from "../../stats/random.js";
import { addScaled, dot, meanOf, seriesIn, sumOf, varianceOf } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import { partOf, type WorkOptions } from "../../work.js";
import { type ImportanceOptions, MEASURES } from "../options.js";
import { playersOf } from "../players.js";
import { type Importance, RESULT_FORMAT } from "../results.js";
import { badOption, choose, levelOf, machineFor, seedOf, wholeNumber } from "../settings.js";
import { estimatesOf } from "./estimates.js";
import { requireTarget } from "./loss-study.js";

const PAIRS = { shaff: 500, spvim: 256 };
/** With the smallest leaves that are tried. SHAFF would only be slower with smaller ones. */
const FORESTS = { shaff: { trees: 500, leafRows: 5 }, "sobol-mda": { trees: 300, leafRows: 3 } };
/** Enough to say how often paths hold a set. */
const COUNTED_TREES = 100;
const MOST_IN_A_CALL = 2 ** 22;
const MOST_BYTES = 2 ** 31;
const MOST_SHARING = 1000;

const CAUTIONS = {
  projected:
    "a projected forest predicts less well than the best model, which tends to lower the values",
  refitted:
    "they take the learner to be the best possible, and are too narrow for a feature of no importance",
};

interface Learned {
  readonly predict: Predictor;
  readonly measure: Measure;
  readonly description: string;
  readonly forest?: RandomForest;
}

function requireRoom({ rows, outcome, model }: Dataset, rowBytes: number): void {
  const bytes = rowBytes + 40 * model.features.length + (100 * outcome.length) / rows.length;
  if (bytes * rows.length <= MOST_BYTES) return;
  const most = Number((MOST_BYTES / bytes / 2).toPrecision(1));
  throw new InputError(
    "too-large",
    `Learning from ${formatCount(rows.length, "row")} would not fit in memory. Take a random sample with --sample ${most}.`,
  );
}

async function growForest(data: Dataset, options: ImportanceOptions, run: Run): Promise<Learned> {
  const usual = FORESTS[options.method as keyof typeof FORESTS];
  // With fewer, some rows would be in every tree's sample.
  const trees = wholeNumber("trees", options.trees ?? usual.trees, 30, 100_000);
  const fewest = wholeNumber(
    "leafRows",
    options.leafRows ?? usual.leafRows,
    1,
    data.rows.length >> 2,
  );
  requireRoom(data, trees * (1 + (24 + (8 * data.outcome.length) / data.rows.length) / fewest));
  const settings = { trees, leafRows: fewest, tried: Math.ceil(data.model.features.length / 3) };
  const measure = measureOf(data, "r2", new Uint8Array());
  const isTuned = options.leafRows === undefined;
  const share = isTuned ? 0.5 : 0;
  if (isTuned) {
    settings.leafRows = await tunedLeafRows(data, settings, measure, {
      ...run,
      ...partOf(run, 0, share),
    });
  }
  const forest = await RandomForest.grow(data, settings, { ...run, ...partOf(run, share, 1) });
  const description = `a forest of ${formatCount(trees, "tree")} with leaves of ${formatCount(settings.leafRows, "row")}`;
  return { forest, predict: forest.predict, measure, description };
}

async function prepareRefits(
  data: Dataset,
  options: ImportanceOptions,
  run: Run,
): Promise<Learned> {
  const { learner, measure: name = data.classes ? "deviance" : "r2" } = options;
  const count = wholeNumber("folds", options.folds ?? 5, 2, Math.min(50, data.rows.length >> 1));
  requireRoom(data, (8 * count * run.threads * data.outcome.length) / data.rows.length);
  const folds = dealFolds(data, count, randomFrom(run.seed, 3));
  const measure = measureOf(data, choose("measure", name, MEASURES), folds);
  if (learner !== undefined) {
    if (typeof learner !== "function") throw badOption("learner", learner, "a function");
    return {
      predict: callersLearner(learner, data, folds),
      measure,
      description: `your learner on ${count} folds`,
    };
  }
  const { predict, depth } = await tunedBoosting(data, folds, measure, run);
  return { predict, measure, description: `boosted trees of depth ${depth} on ${count} folds` };
}

async function mapOf(
  playerOf: Int32Array,
  count: number,
  { forest }: Learned,
  options: ImportanceOptions,
  random: Random,
): Promise<LinearMap> {
  if (options.method === "sobol-mda") return leaveOneOut(count);
  const usual = Math.max(PAIRS[options.method as keyof typeof PAIRS], 4 * count);
  const draws = wholeNumber(
    "draws",
    options.draws ?? usual,
    Math.min(2 * count, 2 ** (count - 1) - 1),
    100_000,
  );
  if (!forest || 2 ** (count - 1) <= draws + 1)
    return new KernelFit(count, stratifiedPairs(count, draws, random));
  return new KernelFit(
    count,
    pathPairs(await forest.trees(COUNTED_TREES), playerOf, count, draws, random),
  );
}

/** Scores every subset, and carries the scores through the map. `gains` are in units of the loss. */
async function play(
  map: LinearMap,
  playerOf: Int32Array,
  data: Dataset,
  { predict, measure }: Learned,
  work: WorkOptions & { threads: number },
) {
  const series = () => Array.from(map.subsets[0], () => new Float64Array(data.rows.length));
  const [influence, gains] = [series(), series()];
  const worth = map.subsets.map(() => 0);
  const filled = [...map.subsets.keys()].filter((at) => map.subsets[at].includes(1));
  const step = Math.max(2 * work.threads, Math.floor(MOST_IN_A_CALL / data.outcome.length));
  for (let first = 0; first < filled.length; first += step) {
    const some = filled.slice(first, first + step);
    const flags = Uint8Array.from(
      some.flatMap((at) => Array.from(playerOf, (player) => map.subsets[at][player])),
    );
    const part = partOf(work, first / filled.length, (first + some.length) / filled.length);
    for (const [place, predictions] of seriesIn(
      await predict(flags, part),
      data.outcome.length,
    ).entries()) {
      const score = measure.gain(predictions);
      const saved = measure.losses(predictions).map((loss, row) => measure.baseLosses[row] - loss);
      worth[some[place]] = score.value;
      for (const [player, coefficient] of map.coefficients[some[place]].entries()) {
        if (coefficient === 0) continue;
        addScaled(influence[player], coefficient, score.influence);
        addScaled(gains[player], coefficient, saved);
      }
    }
  }
  const values = influence.map((_, player) =>
    sumOf(worth.map((value, at) => value * map.coefficients[at][player])),
  );
  return { worth, values, influence, gains };
}

/**
 * A useless feature's estimate has no normal limit, as its variance vanishes. The paper restores one
 * by taking the plain loss from other rows. Adding that loss's variance does the same, and leaves the
 * p-value free of the luck of a split.
 */
function testOfNoImportance(gain: Float64Array, noise: number, baseLosses: Float64Array): number {
  const [mean, usual] = [meanOf(gain), meanOf(baseLosses)];
  // With two equally frequent classes, every row has the same plain loss.
  const added = Math.max(varianceOf(baseLosses), (usual / 2) ** 2);
  return normalCdf(-mean, 0, Math.sqrt((varianceOf(gain) + added) / gain.length + noise));
}

export async function importanceInData(
  model: Model | undefined,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  const started = performance.now();
  const { method: name = "", signal } = options;
  const [level, seed, { threads, isa }] = [levelOf(options), seedOf(options), machineFor(options)];
  const target = requireTarget(options);
  const data = datasetOf(model, table, target, options);
  const {
    names,
    groups,
    ofColumn = Int32Array.from(names.keys()),
  } = playersOf(data.model, options.groups);
  const isShared = name !== "sobol-mda";
  if (isShared && names.length > MOST_SHARING) {
    throw new InputError(
      "too-large",
      `"${name}" takes up to ${MOST_SHARING} features. Choose some with --features, or use --method sobol-mda.`,
    );
  }
  const isProjected = name !== "spvim" && options.learner === undefined;
  const early = isShared ? 0.03 : 0.4;
  const run = { ...partOf(options, 0, early), seed, threads };
  const learned = await (isProjected ? growForest : prepareRefits)(data, options, run);
  const { measure } = learned;
  const random = randomFrom(seed, 4);
  const map = await mapOf(ofColumn, names.length, learned, options, random);
  signal?.throwIfAborted();
  const {
    worth,
    values: free,
    influence,
    gains,
  } = await play(map, ofColumn, data, learned, { ...partOf(options, early, 1), threads });

  const fit = map instanceof KernelFit ? map : undefined;
  const noise = fit?.noise(worth, free);
  const hasSignal = worth[0] > 0;
  const isNonNegative = name === "shaff";
  let values = free;
  if (fit && isNonNegative) values = hasSignal ? fit.nonNegative(free) : free.map(() => 0);
  const game = isProjected ? "projected" : "refitted";
  const estimates = estimatesOf(
    { names, values, influence, noise, isNonNegative },
    { level, source: "population", approximate: CAUTIONS[game] },
  );
  const noiseOf = (at: number) =>
    noise ? dot(noise[at], noise[at]) * meanOf(measure.baseLosses) ** 2 : 0;
  const subsets = fit?.isEnumerated ? "every subset" : formatCount(map.subsets.length, "subset");
  return {
    format: RESULT_FORMAT,
    question: "importance",
    features: names,
    ...(groups && { groups }),
    method: {
      name,
      kernel: isProjected ? "projected forest" : "cross-fitting",
      exact: false,
      details: `${learned.description}, ${subsets}`,
      game,
      index: isShared ? "shapley" : "leave-one-out",
      additive: isShared,
      ...{ precision: "double", isa, threads },
    },
    outputs: [target],
    target,
    scale: `${isShared ? "share of" : "loss of"} ${measure.label}`,
    rowCount: data.rows.length,
    ...estimates,
    byOutput: [estimates],
    ...(isShared && { total: sumOf(values) }),
    performance: {
      measure: measure.label,
      value: measure.baseline + worth[0],
      baseline: measure.baseline,
    },
    ...(name === "spvim" && {
      pValues: gains.map((gain, at) => testOfNoImportance(gain, noiseOf(at), measure.baseLosses)),
    }),
    seconds: (performance.now() - started) / 1000,
    warnings: [
      ...data.warnings,
      ...(hasSignal
        ? []
        : [
            `The learner predicts ${target} no better than its mean does, so no feature is seen to matter.`,
          ]),
    ],
  };
}
