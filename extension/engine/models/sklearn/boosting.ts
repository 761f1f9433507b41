// GradientBoostingClassifier and GradientBoostingRegressor.
import { unsupportedModel } from "../faults.js";
import type { ReadOptions } from "../format.js";
import type { Pickled } from "../pickle/pickled.js";
import { type ChosenRounds, chooseRounds } from "../rounds.js";
import {
  classLabels,
  countFeatures,
  type Family,
  type Fitted,
  isClassifier,
  isFromRelease,
  requireRelease,
} from "./fitted.js";
import { type Loss, readLoss } from "./losses.js";
import { addForest, addWithLeaves, builderFor, readBranches, treesOf } from "./tree.js";

export const BOOSTING: Family = {
  classNames: ["GradientBoostingClassifier", "GradientBoostingRegressor"],
  fittedSign: "estimators_",
  read(object, options, readInner) {
    requireRelease(object, 0, 21);
    const loss = readLoss(object);
    const outputCount = loss.outputs.length;
    const estimators = object.get("estimators_");
    const [stored, perRound] = estimators.shape;
    if (perRound !== outputCount || estimators.shape.length !== 2) {
      throw estimators.fault(`does not have ${outputCount} trees in each round`);
    }
    const rounds = chooseStoredRounds(object, options, stored);
    const featureCount = countFeatures(object);
    const trees = treesOf(estimators.items().slice(0, rounds.used * outputCount), featureCount);
    const constants = readConstantStart(object, loss);
    const start = constants ? undefined : readVaryingStart(object, featureCount, readInner);

    const nodeArrays = trees.map((tree) => tree.get("nodes"));
    const spareNodes = start?.forest.left.length;
    const builder = builderFor(object, nodeArrays, { featureCount, outputCount, spareNodes });
    const rate = object.get("learning_rate").number();
    for (const [at, tree] of trees.entries()) {
      const branches = readBranches(tree);
      const values = tree.get("values").numbers(branches.left.length);
      addWithLeaves(builder, branches, at % outputCount, (node) => rate * values[node]);
    }
    if (start) addForest(builder, start.forest);
    return {
      ...loss,
      algorithm: `gradient boosting${start ? ` after ${start.algorithm}` : ""}`,
      intercept: start?.intercept ?? (constants as number[]),
      forest: builder.finish(),
      treesPerRound: start ? undefined : 1,
      takesMissing: false,
      roundsInputs: start !== undefined,
      rounds,
    };
  },
};

/** scikit-learn's early stopping keeps, and predicts with, every round that it ran. */
export function chooseStoredRounds(
  object: Pickled,
  options: ReadOptions,
  stored: number,
): ChosenRounds {
  return chooseRounds(object.file, options, { stored, stopsAtBest: false, predictor: "predict" });
}

function readConstantStart(object: Pickled, { outputs, link }: Loss): number[] | undefined {
  const init = object.get("init_");
  if (init.isScalar && init.string() === "zero") return outputs.map(() => 0);
  if (!isClassifier(object)) {
    return init.isA("sklearn", "DummyRegressor")
      ? [...init.get("constant_").numbers(1)]
      : undefined;
  }
  const shares =
    init.isA("sklearn", "DummyClassifier") && dummyShares(init, Math.max(2, outputs.length));
  if (!shares) return undefined;
  const least = isFromRelease(object, 1, 8) ? 2 ** -52 : 2 ** -23;
  const clipped = shares.map((share) => Math.min(Math.max(share, least), 1 - least));
  if (link.kind === "logistic") return [Math.log(clipped[1] / (1 - clipped[1])) / link.slope];
  const logs = clipped.map(Math.log);
  const mean = isFromRelease(object, 1, 4) ? logs.reduce((sum, x) => sum + x) / logs.length : 0;
  return logs.map((x) => x - mean);
}

/** Undefined for a strategy that draws at random. */
function dummyShares(dummy: Pickled, classCount: number): number[] | undefined {
  const prior = [...dummy.get("class_prior_").numbers(classCount)];
  const only = (chosen: number) => prior.map((_, at) => Number(at === chosen));
  switch ((dummy.optional("_strategy") ?? dummy.get("strategy")).string()) {
    case "prior":
      return prior;
    case "uniform":
      return prior.map(() => 1 / classCount);
    case "most_frequent":
      return only(prior.indexOf(prior.reduce((most, share) => Math.max(most, share))));
    case "constant": {
      const constant = dummy.get("constant");
      const label = constant.isScalar ? constant.number() : constant.numbers(1)[0];
      return only(classLabels(dummy.get("classes_")).indexOf(String(label)));
    }
    default:
      return undefined;
  }
}

/** Another regressor's prediction simply adds to the trees. The logit of a probability does not. */
function readVaryingStart(
  object: Pickled,
  featureCount: number,
  readInner: (inner: Pickled) => Fitted | undefined,
): Fitted {
  const init = object.get("init_");
  const start = isClassifier(object) ? undefined : readInner(init);
  const isAdditive = start?.scale === "target units" && !start.categorical?.size;
  if (isAdditive && start.outputs.length === 1 && start.forest.featureCount === featureCount)
    return start;
  throw unsupportedModel(
    object.file,
    `a ${object.className} whose init is this ${init.className || "value"}`,
    "Its starting score differs from row to row, and is no sum of trees. Train with the default " +
      "init.",
  );
}
