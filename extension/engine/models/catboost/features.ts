// The columns of the training table, which CatBoost numbers apart for each kind.
import { checkCount, damagedModel } from "../faults.js";
import type { Feature } from "../model.js";
import { HashedLabels } from "./labels.js";
import {
  checkCatboostLimit,
  type FloatFeature,
  type StoredFeature,
  type StoredModel,
} from "./stored.js";

interface CategoricalFeature extends StoredFeature {
  readonly labels: HashedLabels;
}

/** The features that it hands out have their positions in `features`. */
export class Layout {
  readonly features: readonly Feature[];
  readonly hasFeatureNames: boolean;
  private readonly file: string;
  private readonly floats: Map<number, FloatFeature>;
  private readonly categoricals: Map<number, CategoricalFeature>;

  constructor({ file, floats, categoricals, idle }: StoredModel) {
    this.file = file;
    const all = [...floats, ...categoricals, ...idle].sort((a, b) => a.position - b.position);
    const count = checkCount(file, "features", all.length);
    const clash = all.find(({ position }, at) => position <= (all[at - 1]?.position ?? -1));
    if (clash) throw damagedModel(file, `a feature cannot have the position ${clash.position}`);
    // A data frame without names has its positions for them.
    const isNumbered = all.every(({ name, position }) => name === String(position));
    this.hasFeatureNames = !isNumbered && all.every(({ name }) => name !== "");

    // drop_unused_features leaves gaps, which matter only where columns are matched by position.
    const width = this.hasFeatureNames ? count : all[count - 1].position + 1;
    checkCatboostLimit(file, "dropped features", width - count);
    const places = new Map(all.map((one, at) => [one, this.hasFeatureNames ? at : one.position]));
    const anyCell = new HashedLabels("", -1);
    const features = Array.from(
      { length: checkCount(file, "features", width) },
      (_, at): Feature => {
        return { name: `f${at}`, kind: "categorical", otherLabels: anyCell };
      },
    );
    const place = <T extends StoredFeature>(feature: T): T => {
      const position = places.get(feature) as number;
      return { ...feature, position, name: feature.name || `f${position}` };
    };
    const numeric = floats.map(place);
    const labelled = categoricals
      .map(place)
      .map((feature) => ({ ...feature, labels: new HashedLabels(feature.name, feature.index) }));
    for (const { name, position } of numeric) features[position] = { name, kind: "numeric" };
    for (const { name, position, labels } of labelled) {
      features[position] = { name, kind: "categorical", otherLabels: labels };
    }
    for (const { name, position } of idle.map(place))
      features[position] = { ...features[position], name };
    this.features = features;
    this.floats = this.byIndex(numeric, "float");
    this.categoricals = this.byIndex(labelled, "categorical");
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
