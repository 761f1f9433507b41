// Bagging and voting, which average the predictions of other estimators.
import { unsupportedModel } from "../faults.js";
import { TARGET_UNITS, unlinked } from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import {
  classLabels,
  classOutputs,
  countFeatures,
  type Family,
  type Fitted,
  isClassifier,
} from "./fitted.js";
import { addForest, builderFor } from "./tree.js";

export const ENSEMBLES: Family = {
  classNames: ["BaggingClassifier", "BaggingRegressor", "VotingClassifier", "VotingRegressor"],
  fittedSign: "estimators_",
  read(object, _, readInner) {
    if (object.optional("voting")?.string() === "hard") {
      const what = "a VotingClassifier that counts votes";
      throw unsupportedModel(object.file, what, 'Set voting="soft".');
    }
    const units = isClassifier(object) ? unlinked("probability") : TARGET_UNITS;
    const stored = object.get("estimators_").items();
    if (stored.length === 0) throw object.fault("has no estimators");
    const members = stored.map((inner) => {
      const member = readInner(inner);
      if (member?.scale === units.scale && isPlainTrees(member)) return member;
      throw unsupportedModel(
        object.file,
        `a ${object.className} of this ${inner.className}`,
        "Explain its members one at a time.",
      );
    });
    const subsets = object.optional("estimators_features_")?.items(members.length);
    const featureCount = subsets ? countFeatures(object) : members[0].forest.featureCount;
    const outputs = isClassifier(object)
      ? classOutputs(classLabels(object.get("classes_")))
      : members[0].outputs;
    const shares = sharesOf(object, members.length);
    const spareNodes = members.reduce((sum, { forest }) => sum + forest.left.length, 0);
    const builder = builderFor(object, [], {
      featureCount,
      outputCount: outputs.length,
      spareNodes,
    });
    for (const [at, { forest }] of members.entries()) {
      if (forest.outputCount !== outputs.length)
        throw stored[at].fault("has other outputs than its ensemble");
      addForest(builder, forest, shares[at], subsets?.[at].integers(forest.featureCount));
    }
    return {
      algorithm: subsets ? "bagging" : "voting",
      objective: [...new Set(members.map(({ objective }) => objective))].join(", "),
      outputs,
      ...units,
      intercept: outputs.map((_, output) =>
        members.reduce((sum, { intercept }, at) => sum + shares[at] * intercept[output], 0),
      ),
      forest: builder.finish(),
      takesMissing: members.every(({ takesMissing }) => takesMissing),
    };
  },
};

function isPlainTrees({ forest, lacks, categorical, roundsInputs }: Fitted): boolean {
  return !forest.linear && !lacks && !categorical?.size && !roundsInputs;
}

/** A voter that is "drop" has a weight, but was not fitted. */
function sharesOf(object: Pickled, count: number): number[] {
  const stored = object.optional("weights");
  if (!stored) return Array.from({ length: count }, () => 1 / count);
  const voters = object.get("estimators").items();
  const weights = [...stored.numbers(voters.length)].filter((_, at) => {
    const voter = voters[at].items(2)[1];
    return voter.isObject;
  });
  if (weights.length !== count) throw stored.fault("does not have one entry for each estimator");
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}
