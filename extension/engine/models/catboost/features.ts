// The columns of the training table, which CatBoost numbers apart for each kind.
import { checkLimit } from "../../limits.js";
import { checkCount, damagedModel } from "../faults.js";
import type { Feature } from "../model.js";
import { HashedLabels } from "./labels.js";
import type { FloatFeature, StoredFeature, StoredModel } from "./stored.js";

export interface CategoricalFeature extends StoredFeature {
  readonly labels: HashedLabels;
}

export class Layout {
  readonly features: readonly Feature[];
  readonly hasFeatureNames: boolean;
  private readonly file: string;
  private readonly floats: Map<number, FloatFeature>;
  private readonly categoricals: Map<number, CategoricalFeature>;

  constructor({ file, floats, categoricals, idle }: StoredModel) {
    this.file = file;
    const nameOf = ({ name, position }: StoredFeature) => name || `f${position}`;
    const hashed = (feature: StoredFeature): CategoricalFeature => ({
      ...feature,
      labels: new HashedLabels(nameOf(feature), feature.index),
    });
    const count = checkCount(file, "features", floats.length + categoricals.length + idle.length);
    const labelled = categoricals.map(hashed);
    this.floats = this.byIndex(floats, "float");
    this.categoricals = this.byIndex(labelled, "categorical");

    const all = [...floats, ...labelled, ...idle.map(hashed)].sort(
      (a, b) => a.position - b.position,
    );
    checkLimit(file, "features", all[count - 1].position + 1);
    const gap = all.findIndex(({ position }, at) => position !== at);
    if (gap >= 0) throw damagedModel(file, `it has no feature, or several, at position ${gap}`);
    this.features = all.map((feature) =>
      "labels" in feature
        ? { name: nameOf(feature), kind: "categorical", otherLabels: feature.labels }
        : { name: nameOf(feature), kind: "numeric" },
    );
    // A data frame without names has its positions for them.
    const isNumbered = all.every(({ name, position }) => name === String(position));
    this.hasFeatureNames = !isNumbered && all.every(({ name }) => name !== "");
  }

  float(index: number): FloatFeature {
    return this.floats.get(index) ?? this.lacks("float", index);
  }

  categorical(index: number): CategoricalFeature {
    return this.categoricals.get(index) ?? this.lacks("categorical", index);
  }

  private lacks(kind: string, index: number): never {
    throw damagedModel(this.file, `it tests ${kind} feature ${index}, which it does not have`);
  }

  private byIndex<T extends StoredFeature>(features: readonly T[], kind: string): Map<number, T> {
    const found = new Map(features.map((feature) => [feature.index, feature]));
    if (found.size === features.length) return found;
    throw damagedModel(this.file, `two of its ${kind} features have the same index`);
  }
}
