// LightGBM's text files.
import { ForestBuilder } from "../builder.js";
import { checkCount, damagedModel } from "../faults.js";
import type { ReadOptions } from "../format.js";
import type { Model } from "../model.js";
import { chooseRounds } from "../rounds.js";
import { readFeatures } from "./features.js";
import { readObjective } from "./objective.js";
import { type Sections, splitSections } from "./sections.js";
import { countNodes, readTree } from "./tree.js";

const TESTED_VERSIONS = ["v2", "v3", "v4"];

export function isLightgbm(head: string): boolean {
  return /^\s*tree[ \t]*[\r\n]\s*(version=|num_class=|$)/.test(head);
}

/** @param bestIteration A pickled Booster's `best_iteration`, which counts from 1; 0 or less for none. */
export function readLightgbm(
  content: string | Uint8Array,
  file: string,
  options: ReadOptions = {},
  bestIteration = 0,
): Model {
  const sections = splitSections(
    typeof content === "string" ? content : Buffer.from(content).toString(),
    file,
  );
  const { header } = sections;
  const { forest, rounds } = readForest(sections, options, bestIteration);
  const objective = readObjective(header, forest.outputCount);
  const { features, hasFeatureNames, warnings } = readFeatures(sections, forest.featureCount);
  warnings.push(...objective.warnings, ...rounds.warnings);

  const version = header.text("version");
  if (!TESTED_VERSIONS.includes(version)) {
    warnings.push(
      `${file} has LightGBM's file version ${version}, which this ShapLens does not know. ` +
        "Compare a prediction with LightGBM's own before relying on the values.",
    );
  }
  let algorithm = sections.parameters.get("boosting") === "dart" ? "DART" : "gradient boosting";
  if (header.has("average_output")) {
    algorithm = "random forest";
    warnings.push(
      "Values explain the forest's average, as its predictions do. LightGBM's own raw scores and " +
        `pred_contrib are sums, ${forest.treeOutput.length / forest.outputCount} times as large.`,
    );
  }
  return {
    origin: {
      file,
      library: "LightGBM",
      version,
      encoding: "text",
      objective: objective.name,
      algorithm: forest.linear ? `${algorithm} with linear leaves` : algorithm,
      ...rounds.origin,
    },
    features,
    hasFeatureNames,
    namesLostSpaces: true,
    unseenLabels: "missing",
    ...objective.meaning,
    // The starting score is part of the first trees' leaves.
    intercept: Array<number>(forest.outputCount).fill(0),
    forest,
    warnings,
  };
}

function readForest({ header, trees }: Sections, options: ReadOptions, best: number) {
  const { file } = header;
  const outputCount = checkCount(file, "outputs", header.count("num_tree_per_iteration"));
  const declared = header.has("tree_sizes") ? header.words("tree_sizes").length : trees.length;
  if (trees.length !== declared) {
    throw damagedModel(file, `it has ${trees.length} trees where tree_sizes lists ${declared}`);
  }
  const stored = trees.length / outputCount;
  if (!Number.isInteger(stored)) {
    throw damagedModel(file, `its ${trees.length} trees do not make rounds of ${outputCount}`);
  }
  const rounds = chooseRounds(file, options, {
    stored,
    ...(best > 0 && { best, bestName: `best_iteration ${best}` }),
    stopsAtBest: true,
    predictor: "LightGBM's predict",
  });
  const builder = new ForestBuilder(file, {
    featureCount: checkCount(file, "features", header.count("max_feature_idx") + 1),
    outputCount,
    nodeCapacity: trees.reduce((sum, tree) => sum + countNodes(tree), 0),
  });
  const divisor = header.has("average_output") ? rounds.used : 1;
  for (const [t, tree] of trees.slice(0, rounds.used * outputCount).entries())
    builder.add(readTree(tree, t % outputCount, divisor));
  return { forest: builder.finish(), rounds };
}
