import type { PastLimit } from "./sample.js";

const SPLIT = { split_type: "FloatFeature", float_feature_index: 0, border: 0.5, split_index: 0 };

/** A model of one feature and one split, with some parts replaced. */
export function catboostDocument({ feature = {}, tree = {}, features = {} } = {}) {
  const float = { feature_index: 0, flat_feature_index: 0, feature_id: "x", borders: [0.5] };
  return {
    features_info: {
      float_features: [{ ...float, has_nans: false, nan_value_treatment: "AsIs", ...feature }],
      ...features,
    },
    model_info: { params: { loss_function: { type: "RMSE" } } },
    oblivious_trees: [{ splits: [SPLIT], leaf_values: [1, 3], leaf_weights: [3, 1], ...tree }],
  };
}

const asFile = (document: object) => Buffer.from(JSON.stringify(document));

export const PAST_LIMITS: PastLimit[] = [
  {
    name: "CatBoost: levels in a symmetric tree",
    role: "model",
    make: () => asFile(catboostDocument({ tree: { splits: new Array(25).fill(SPLIT) } })),
  },
  {
    name: "CatBoost: outputs",
    role: "model",
    make: () => asFile(catboostDocument({ tree: { leaf_values: new Array(200_002).fill(1) } })),
  },
  {
    name: "CatBoost: borders and one-hot values",
    role: "model",
    make: () => asFile(catboostDocument({ feature: { borders: new Array(5_000_001).fill(0) } })),
  },
  {
    name: "CatBoost: dropped features",
    role: "model",
    make: () =>
      asFile(catboostDocument({ feature: { feature_id: "", flat_feature_index: 1_000_001 } })),
  },
  {
    name: "CatBoost: parts in a combination of features",
    role: "model",
    make() {
      const element = { combination_element: "cat_feature_value", cat_feature_index: 0 };
      const ctrs = [
        { identifier: "a", ctr_type: "Counter", elements: new Array(257).fill(element) },
      ];
      const table = { hash_map: ["1", 1], hash_stride: 2, counter_denominator: 1 };
      return asFile({ ...catboostDocument({ features: { ctrs } }), ctr_data: { a: table } });
    },
  },
];
