import { ForestBuilder } from "../builder.js";
import { checkCount, damagedModel } from "../faults.js";
import type { Forest } from "../forest.js";
import type { ReadOptions } from "../format.js";
import type { Model } from "../model.js";
import { chooseRounds } from "../rounds.js";
import { readFeatures } from "./features.js";
import { readObjective } from "./objective.js";
import type { LightgbmSource } from "./source.js";
import { textSource } from "./text.js";

const TESTED_VERSIONS = ["v2", "v3", "v4"];

/**
 * Reads a text model.
 * @param bestIteration A pickled Booster's `best_iteration`, which counts from 1; 0 or less for none.
 */
export function readLightgbm(
  content: string | Uint8Array,
  file: string,
  options: ReadOptions = {},
  bestIteration = 0,
): Model {
  const bytes =
    typeof content === "string"
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  return readSource(textSource(bytes, file), options, bestIteration);
}

export function readSource(source: LightgbmSource, options: ReadOptions, best = 0): Model {
  const { file, version, treeCount } = source;
  const outputCount = checkCount(file, "outputs", source.outputCount);
  const stored = treeCount / outputCount;
  if (!Number.isInteger(stored)) {
    throw damagedModel(file, `its ${treeCount} trees do not make rounds of ${outputCount}`);
  }
  const rounds = chooseRounds(file, options, {
    stored,
    ...(best > 0 && { best, bestName: `best_iteration ${best}` }),
    stopsAtBest: true,
    predictor: "LightGBM's predict",
  });
  const forest = buildForest(source, rounds.used);
  const objective = readObjective(source);
  const described = source.describe(forest);
  const { features, hasFeatureNames, warnings } = readFeatures(source, described.seen);
  warnings.push(...described.warnings, ...objective.warnings, ...rounds.warnings);

  if (!TESTED_VERSIONS.includes(version)) {
    warnings.push(
      `${file} has LightGBM's file version ${version}, which this ShapLens does not know. ` +
        "Compare a prediction with LightGBM's own before relying on the values.",
    );
  }
  let algorithm = source.isDart ? "DART" : "gradient boosting";
  if (source.isAveraged) {
    algorithm = "random forest";
    warnings.push(
      "Values explain the forest's average, as its predictions do. LightGBM's own raw scores and " +
        `pred_contrib are sums, ${rounds.used} times as large.`,
    );
  }
  return {
    origin: {
      file,
      library: "LightGBM",
      version,
      encoding: source.encoding,
      objective: objective.name,
      algorithm: forest.linear ? `${algorithm} with linear leaves` : algorithm,
      ...rounds.origin,
    },
    features,
    hasFeatureNames,
    namesLostSpaces: true,
    unseenLabels: "missing",
    takesCodes: true,
    ...objective.meaning,
    // The starting score is part of the first trees' leaves.
    intercept: Array<number>(outputCount).fill(0),
    forest,
    ...(!source.isAveraged && { treesPerRound: 1 }),
    warnings,
  };
}

function buildForest(source: LightgbmSource, rounds: number): Forest {
  const { outputCount } = source;
  const treeCount = rounds * outputCount;
  const builder = new ForestBuilder(source.file, {
    featureCount: source.featureNames.length,
    outputCount,
    nodeCapacity: source.countNodes(treeCount),
  });
  const divisor = source.isAveraged ? rounds : 1;
  for (let t = 0; t < treeCount; t++) builder.add(source.readTree(t, t % outputCount, divisor));
  return builder.finish();
}
