// What every scikit-learn estimator has in common, and the last step from one to a `Model`.

import { copyOf, type DerivedColumn, rejectingMissing, withDerivedColumns } from "../derived.js";
import { checkCount, newerRelease, unsupportedModel } from "../faults.js";
import type { Forest } from "../forest.js";
import type { ReadOptions } from "../format.js";
import type { Feature, Model, OutputMeaning } from "../model.js";
import { classOutput, numbered } from "../outputs.js";
import { spell } from "../pickle/labels.js";
import type { Pickled } from "../pickle/pickled.js";
import { type Matrix, readMatrix } from "../pickle/sparse.js";
import type { ChosenRounds } from "../rounds.js";
import { type CategoricalFeature, columnOfCategories, describeCategories } from "./categories.js";

const LATEST_TESTED = [1, 10] as const;
/** What a feature costs of the file's allowance, since a count needs no bytes to back it. */
const FEATURE_BYTES = 16;

/** An estimator whose forest reads its features in their own order. */
export interface Fitted
  extends OutputMeaning,
    Pick<Model, "intercept" | "scorer" | "lacks" | "treesPerRound"> {
  readonly algorithm: string;
  readonly objective: string;
  readonly forest: Forest;
  readonly takesMissing: boolean;
  readonly categorical?: ReadonlyMap<number, CategoricalFeature>;
  /** Set where the forest alone would not round its inputs to float32, as the estimator does. */
  readonly roundsInputs?: boolean;
  readonly rounds?: ChosenRounds;
  readonly warnings?: readonly string[];
}

export interface Family {
  readonly classNames: readonly string[];
  /** An attribute that only `fit` sets. */
  readonly fittedSign: string;
  /** @param readInner Undefined for an estimator of no family. */
  read(
    object: Pickled,
    options: ReadOptions,
    readInner: (inner: Pickled) => Fitted | undefined,
  ): Fitted;
}

function versionOf(object: Pickled): string | undefined {
  return object.optional("_sklearn_version")?.string().slice(0, 40);
}

/** Releases before 0.18 did not record themselves. */
export function isFromRelease(object: Pickled, major: number, minor: number): boolean {
  const [first, second] = (versionOf(object) ?? "0.0")
    .split(".")
    .map((n) => Number.parseInt(n, 10));
  if (!(first >= 0 && second >= 0)) throw object.get("_sklearn_version").fault("is not a version");
  return (first - major || second - minor) >= 0;
}

export function requireRelease(object: Pickled, major: number, minor: number): void {
  if (isFromRelease(object, major, minor)) return;
  const what = `a pickled ${object.className} from before scikit-learn ${major}.${minor}`;
  throw unsupportedModel(object.file, what, "Train it again with a later release.");
}

export function countFeatures(object: Pickled): number {
  const count = object.optional("n_features_in_") ?? object.optional("n_features_");
  return checkCount(object.file, "features", (count ?? object.get("n_features_in_")).integer());
}

export function isClassifier(object: Pickled): boolean {
  return object.className.endsWith("Classifier");
}

export function classLabels(classes: Pickled): string[] {
  const labels = classes.scalars().map(spell);
  checkCount(classes.file, "outputs", labels.length);
  return labels;
}

/** Of two classes, the second stands for both. */
export function classOutputs(labels: readonly string[]): string[] {
  return (labels.length === 2 ? labels.slice(1) : labels).map(classOutput);
}

export function targetOutputs(count: number): string[] {
  return count === 1 ? ["prediction"] : numbered("target", count);
}

export function finiteMatrix(given: Pickled): Matrix {
  const matrix = readMatrix(given);
  if (matrix.values.every(Number.isFinite)) return matrix;
  throw given.fault("is not finite");
}

export function toModel(object: Pickled, fitted: Fitted): Model {
  const { file, className } = object;
  const { forest, categorical, rounds, outputs, scale, predictionScale, link, lacks } = fitted;
  if (!fitted.intercept.every(Number.isFinite)) throw object.fault("has no finite intercept");
  object.spend(FEATURE_BYTES * forest.featureCount);
  const names = object.optional("feature_names_in_")?.strings(forest.featureCount);
  const features = Array.from({ length: forest.featureCount }, (_, at): Feature => {
    const name = names?.[at] ?? `x${at}`;
    const categories = categorical?.get(at);
    return categories ? { name, ...describeCategories(categories) } : { name, kind: "numeric" };
  });
  const model: Model = {
    origin: {
      file,
      library: "scikit-learn",
      version: versionOf(object),
      encoding: object.source.encoding,
      objective: fitted.objective,
      algorithm: fitted.algorithm,
      ...rounds?.origin,
    },
    features,
    hasFeatureNames: names !== undefined,
    unseenLabels: "missing",
    ...{ outputs, scale, predictionScale, link },
    intercept: fitted.intercept,
    forest,
    ...(fitted.treesPerRound && { treesPerRound: fitted.treesPerRound }),
    ...(lacks && { lacks }),
    ...(fitted.scorer && { scorer: fitted.scorer }),
    warnings: [...(fitted.warnings ?? []), ...(rounds?.warnings ?? []), ...aboutRelease(object)],
  };
  const recodes = [...(categorical?.values() ?? [])].some(({ noneCode }) => noneCode !== undefined);
  if (fitted.takesMissing && !recodes) return model;
  const columns = features.map((_, at) => {
    const categories = categorical?.get(at);
    if (categories) return columnOfCategories(at, categories);
    const column = fitted.roundsInputs ? roundedCopyOf(at) : copyOf(at);
    return fitted.takesMissing ? column : rejectingMissing(column, className);
  });
  return withDerivedColumns(model, columns);
}

function roundedCopyOf(feature: number): DerivedColumn {
  return { sources: [feature], fill: (out, inputs) => out.set(inputs(feature).map(Math.fround)) };
}

function aboutRelease(object: Pickled): string[] {
  if (!isFromRelease(object, LATEST_TESTED[0], LATEST_TESTED[1] + 1)) return [];
  return [newerRelease(object.file, "scikit-learn", `${versionOf(object)}`)];
}
