// Decision trees, and the forests that average them.
import { checkCount } from "../faults.js";
import { numbered, TARGET_UNITS, unlinked } from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import { readEncodedFeatures } from "./categories.js";
import {
  classLabels,
  classOutputs,
  countFeatures,
  type Family,
  type Fitted,
  isClassifier,
  isFromRelease,
} from "./fitted.js";
import { addWithLeaves, builderFor, checkHashedSplits, readBranches, treesOf } from "./tree.js";

const ALGORITHMS = new Map([
  ["DecisionTree", "decision tree"],
  ["ExtraTree", "extremely randomised tree"],
  ["RandomForest", "random forest"],
  ["ExtraTrees", "extra trees"],
]);

const SLOT_BYTES = 64;

const bothKinds = (...stems: string[]) =>
  stems.flatMap((stem) => [`${stem}Classifier`, `${stem}Regressor`]);

export const TREES: Family = {
  classNames: bothKinds("DecisionTree", "ExtraTree"),
  fittedSign: "tree_",
  read: (object) => readAverage(object, [object], true),
};

export const FORESTS: Family = {
  classNames: bothKinds("RandomForest", "ExtraTrees"),
  fittedSign: "estimators_",
  read: (object) =>
    readAverage(object, object.get("estimators_").items(), isFromRelease(object, 1, 4)),
};

/** Where an output lies among a node's values, which are laid out as [target][class]. */
interface Slot {
  readonly name: string;
  readonly target: number;
  readonly place: number;
  readonly classCount: number;
}

function readAverage(object: Pickled, estimators: Pickled[], passesMissing: boolean): Fitted {
  if (estimators.length === 0) throw object.fault("has no trees");
  const featureCount = countFeatures(object);
  const trees = treesOf(estimators, featureCount);
  const targets = checkCount(object.file, "outputs", object.get("n_outputs_").integer());
  const slots = isClassifier(object) ? classSlots(object, targets) : targetSlots(targets);
  const outputCount = checkCount(object.file, "outputs", slots.length);
  const width = slots.reduce((most, { classCount }) => Math.max(most, classCount), 1);
  const holdsCounts = isClassifier(object) && !isFromRelease(object, 1, 4);
  const categorical = readEncodedFeatures(object, featureCount);
  checkHashedSplits(trees, categorical);

  const nodeArrays = trees.map((tree) => tree.get("nodes"));
  const builder = builderFor(object, nodeArrays, { featureCount, outputCount }, outputCount);
  for (const tree of trees) {
    const branches = readBranches(tree, categorical);
    const values = tree.get("values").numbers(branches.left.length * targets * width);
    if (holdsCounts) toShares(values, width);
    for (const [output, { target, place }] of slots.entries()) {
      const first = target * width + place;
      addWithLeaves(
        builder,
        branches,
        output,
        (node) => values[first + node * targets * width] / trees.length,
      );
    }
  }
  return {
    algorithm: ALGORITHMS.get(object.className.replace(/Classifier|Regressor/, "")) as string,
    objective: criterionOf(object),
    outputs: slots.map(({ name }) => name),
    ...(isClassifier(object) ? unlinked("probability") : TARGET_UNITS),
    intercept: slots.map(() => 0),
    forest: builder.finish(),
    takesMissing: passesMissing && treeTakesMissing(estimators[0]),
    categorical,
  };
}

function targetSlots(targets: number): Slot[] {
  const names = targets === 1 ? ["prediction"] : numbered("target", targets);
  return names.map((name, target) => ({ name, target, place: 0, classCount: 1 }));
}

function classSlots(object: Pickled, targets: number): Slot[] {
  const classes = object.get("classes_");
  return (targets === 1 ? [classes] : classes.items(targets)).flatMap((list, target) => {
    const labels = classLabels(list);
    const names = classOutputs(labels);
    object.spend(SLOT_BYTES * names.length);
    return names.map((name, at) => ({
      name: targets === 1 ? name : `target ${target}, ${name}`,
      target,
      place: labels.length - names.length + at,
      classCount: labels.length,
    }));
  });
}

function toShares(counts: Float64Array, width: number): void {
  for (let first = 0; first < counts.length; first += width) {
    let total = 0;
    for (let at = first; at < first + width; at++) total += counts[at];
    for (let at = first; at < first + width; at++) counts[at] /= total || 1;
  }
}

function criterionOf(object: Pickled): string {
  const criterion = object.get("criterion");
  return criterion.isScalar ? criterion.string() : criterion.className;
}

/** Support came in steps: best splits in 1.3, random ones in 1.6, and every criterion in 1.9. */
function treeTakesMissing(tree: Pickled): boolean {
  if (isFromRelease(tree, 1, 9)) return true;
  const splitter = tree.get("splitter");
  const isBest = splitter.isScalar && splitter.string() === "best";
  return (
    isFromRelease(tree, 1, isBest ? 3 : 6) &&
    criterionOf(tree) !== "absolute_error" &&
    !tree.has("monotonic_cst")
  );
}
