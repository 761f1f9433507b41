// Pickles whose first bytes show that they hold no model. A dict or a list may hold one further on.

/** What comes before the first object's module: by protocol 4 and 5, 2 and 3, or 0 and 1. */
const OPENING = /^(\x80[^ -~]((\x95.{8})?\x8c.|c)|(ccopy_reg\n_reconstructor\n(p\d+\n|q.)\()?c)/s;
const TRANSFORMERS = "preprocessing|impute|decomposition|feature_extraction";
const NO_MODEL = new RegExp(
  `^(pandas|polars|pyarrow|numpy|scipy|joblib\\.numpy_pickle|sklearn\\.(${TRANSFORMERS}))\\b`,
);
const MODEL = new RegExp(`xgboost|lightgbm|catboost|sklearn\\.(?!${TRANSFORMERS})`);

export function isPickledNonModel(head: string): boolean {
  const opening = OPENING.exec(head);
  // A short tuple has no mark, so (scaler, model) opens just as the scaler alone does.
  return opening !== null && NO_MODEL.test(head.slice(opening[0].length)) && !MODEL.test(head);
}
