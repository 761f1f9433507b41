import { formatCount } from "../../format.js";
import { withDerivedColumns } from "../derived.js";
import { damagedModel, newerRelease } from "../faults.js";
import type { Forest } from "../forest.js";
import type { ReadOptions } from "../format.js";
import type { Model } from "../model.js";
import { chooseRounds } from "../rounds.js";
import { columnsOf } from "./columns.js";
import { Layout } from "./features.js";
import { bestRounds, isSum, releaseOf } from "./info.js";
import { readObjective } from "./objective.js";
import type { StoredModel } from "./stored.js";
import { buildForest } from "./trees.js";

const LATEST_TESTED = { major: 1, minor: 2 };

export function readCatboost(stored: StoredModel, options: ReadOptions): Model {
  const { file, info, outputCount, trees } = stored;
  const layout = new Layout(stored);
  const columns = columnsOf(stored, layout);
  const rounds = chooseRounds(file, options, {
    stored: trees.length,
    best: bestRounds(info, trees.length),
    stopsAtBest: false,
    predictor: "CatBoost's predict",
  });
  const forest = buildForest(stored, trees.slice(0, rounds.used), columns);
  const objective = readObjective(info, outputCount);
  const version = releaseOf(info);
  const hasCovers = forest.treeOutput.every((_, tree) => forest.cover[forest.treeStart[tree]] > 0);
  const model: Model = {
    origin: {
      file,
      library: "CatBoost",
      ...(version && { version }),
      encoding: stored.encoding,
      objective: objective.name,
      algorithm: isSum(info) ? "sum of gradient boosting models" : "gradient boosting",
      ...rounds.origin,
    },
    features: layout.features,
    hasFeatureNames: layout.hasFeatureNames,
    ...objective.meaning,
    intercept: interceptOf(stored),
    forest,
    ...(!isSum(info) && { treesPerRound: 1 }),
    ...(!hasCovers && { lacks: "covers" }),
    warnings: [
      ...stored.warnings,
      ...objective.warnings,
      ...rounds.warnings,
      ...(hasCovers ? aboutEmptyLeaves(forest) : []),
      ...aboutTestedFeatures(stored),
      ...aboutRelease(file, version),
    ],
  };
  const readsFeatures = columns.columns.length === layout.features.length;
  return readsFeatures ? model : withDerivedColumns(model, columns.columns);
}

function interceptOf({ file, bias, outputCount }: StoredModel): readonly number[] {
  if (bias.every((shift) => shift === 0)) return new Array(outputCount).fill(0);
  if (bias.length === outputCount && bias.every(Number.isFinite)) return bias;
  throw damagedModel(file, `its bias is not one finite number for each of ${outputCount} outputs`);
}

function aboutEmptyLeaves({ left, cover, value }: Forest): string[] {
  if (!left.some((child, node) => child < 0 && cover[node] === 0 && value[node] !== 0)) return [];
  return [
    "Some leaves have a value although no training row reached them. Unless there is a " +
      "background, ShapLens weights branches as the model stores them. CatBoost adds the explained " +
      "rows to those weights, so its SHAP values differ and depend on the table.",
  ];
}

function aboutTestedFeatures({ ctrs }: StoredModel): string[] {
  const count = ctrs.filter(({ table: { combination } }) => {
    return combination.floatTests.length + combination.oneHotTests.length > 0;
  }).length;
  if (count === 0) return [];
  return [
    `The model has ${formatCount(count, "statistic")} of categories combined with tests of other ` +
      "features. As in CatBoost, their credit goes to the categories and none to the tested features.",
  ];
}

function aboutRelease(file: string, version = "0.0"): string[] {
  const [major, minor] = version.split(".").map(Number);
  if ((major - LATEST_TESTED.major || minor - LATEST_TESTED.minor) <= 0) return [];
  return [newerRelease(file, "CatBoost", version)];
}
