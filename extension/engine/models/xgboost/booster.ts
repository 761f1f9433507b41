// What XGBoost calls the gradient booster: trees, DART's weighted trees, or a linear model.
import { ForestBuilder } from "../builder.js";
import { unsupportedModel } from "../faults.js";
import type { Fields } from "../fields.js";
import type { Forest } from "../forest.js";
import type { ReadOptions } from "../format.js";
import { linearForest } from "../linear.js";
import type { Model, ModelOrigin } from "../model.js";
import { readBest, readSchedule, type ScheduleSources } from "./schedule.js";
import { countNodes, hasCovers, leafWidth, TreeReader } from "./tree.js";

export interface Booster extends Pick<Model, "forest" | "treesPerRound" | "lacks" | "warnings"> {
  readonly origin: Pick<ModelOrigin, "algorithm" | "rounds">;
  /** A linear model's, for each output. */
  readonly bias?: readonly number[];
  /** The object that may hold the labels of categories. */
  readonly model: Fields;
}

export interface Setting extends Pick<ScheduleSources, "attributes" | "configuration" | "wrapper"> {
  readonly featureCount: number;
  readonly outputCount: number;
}

export function readBooster(booster: Fields, setting: Setting, options: ReadOptions): Booster {
  const name = booster.string("name");
  if (name === "gblinear") return readLinear(booster.object("model"), setting);
  if (name !== "gbtree" && name !== "dart") {
    throw unsupportedModel(
      booster.file,
      `an XGBoost model with the booster "${name}"`,
      'Train with booster="gbtree", "dart" or "gblinear".',
    );
  }
  const model = (booster.optionalObject("gbtree") ?? booster).object("model");
  const trees = model.objects("trees");
  const declared = model.object("gbtree_model_param").count("num_trees");
  if (trees.length !== declared) {
    throw model.fault("trees", `has ${trees.length} entries where ${declared} are declared`);
  }
  const weights = readDartWeights(booster, model, trees.length);
  const groups = trees.some((tree) => leafWidth(tree) > 1) ? 1 : setting.outputCount;
  const schedule = readSchedule({ ...setting, trees: model, groups }, options);
  const used = trees.slice(0, schedule.treeCount);

  let algorithm = "gradient boosting";
  if (schedule.parallelTrees > 1) {
    algorithm = schedule.stored === 1 ? "random forest" : "boosted random forest";
  }
  if (weights) algorithm = "DART";
  if (groups < setting.outputCount) algorithm += " with vector leaves";
  return {
    model,
    origin: { algorithm, ...schedule.origin },
    forest: buildForest(
      used,
      model.numbers("tree_info", trees.length),
      weights,
      model.file,
      setting,
    ),
    treesPerRound: schedule.parallelTrees,
    ...(!used.every(hasCovers) && { lacks: "covers" }),
    warnings: schedule.warnings,
  };
}

/** They lie beside a nested booster through 3.2, beside the trees in 3.3, then inside. */
function readDartWeights(
  booster: Fields,
  model: Fields,
  count: number,
): ArrayLike<number> | undefined {
  const isDart = booster.string("name") === "dart";
  const owner = [booster, model].find((fields) => fields.has("weight_drop"));
  if (isDart && !owner) throw booster.fault("weight_drop", "is missing");
  if (!owner || (!isDart && owner.length("weight_drop") === 0)) return undefined;
  return owner.numbers("weight_drop", count);
}

function buildForest(
  trees: readonly Fields[],
  outputs: ArrayLike<number>,
  weights: ArrayLike<number> | undefined,
  file: string,
  { featureCount, outputCount }: Setting,
): Forest {
  const nodeCapacity = trees.reduce((sum, tree) => sum + countNodes(tree), 0);
  const builder = new ForestBuilder(file, { featureCount, outputCount, nodeCapacity });
  const reader = new TreeReader();
  trees.forEach((tree, t) => {
    // XGBoost places a tree by its id, so any other order would pair it with the wrong output.
    if (tree.count("id", t) !== t) throw tree.fault("id", `is not ${t}, the tree's position`);
    const width = leafWidth(tree);
    if (width > 1 && width !== outputCount) {
      throw tree.fault("tree_param", `has leaves of ${width} values for ${outputCount} outputs`);
    }
    const weight = weights ? Math.fround(weights[t]) : 1;
    for (const source of reader.read(tree, outputs[t], weight)) builder.add(source);
  });
  return builder.finish();
}

/** The weights run over outputs within features, and the biases follow as one more feature. */
function readLinear(model: Fields, setting: Setting): Booster {
  const { featureCount, outputCount } = setting;
  const weights = Float32Array.from(model.numbers("weights", (featureCount + 1) * outputCount));
  const wild = weights.findIndex((weight) => !Number.isFinite(weight));
  if (wild >= 0) throw model.fault(`weights[${wild}]`, `is ${weights[wild]}`);
  const { iteration } = readBest(setting);
  const warnings: string[] = [];
  if (iteration + 1 < model.count("boosted_rounds", 0)) {
    warnings.push(
      `Early stopping chose best_iteration ${iteration}, but gblinear keeps only the weights of ` +
        "its last round. Those are explained, as XGBoost predicts with them.",
    );
  }
  const weightOf = (feature: number, output: number) => weights[feature * outputCount + output];
  return {
    model,
    origin: { algorithm: "linear model" },
    forest: linearForest(model.file, setting, weightOf),
    bias: Array.from(weights.subarray(featureCount * outputCount)),
    lacks: "means",
    warnings,
  };
}
