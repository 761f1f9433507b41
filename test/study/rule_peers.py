"""A table in a seeded order, and the errors of a forest and a tree with row r in fold r % 10."""

import json
import sys

import numpy as np
import pandas as pd
from sklearn import datasets, ensemble, metrics, tree

name = sys.argv[1]
if name.endswith(".csv"):
    X = pd.read_csv(name)
    y = X.pop("median_house_value")
else:
    X, y = getattr(datasets, f"load_{name}")(return_X_y=True, as_frame=True)
order = np.random.default_rng(0).permutation(len(X))
X, y = X.iloc[order], y.to_numpy(float)[order]
numbers, folds = pd.get_dummies(X), np.arange(len(X)) % 10
has_classes = len(set(y)) == 2


def error_of(model):
    errors = []
    for fold in range(10):
        held = folds == fold
        model.fit(numbers[~held], y[~held])
        if has_classes:
            errors.append(
                1 - metrics.roc_auc_score(y[held], model.predict_proba(numbers[held])[:, 1])
            )
        else:
            errors.append(np.mean((model.predict(numbers[held]) - y[held]) ** 2) / y.var())
    return np.mean(errors)


kind = "Classifier" if has_classes else "Regressor"
settings = {} if has_classes else {"max_features": 1 / 3, "min_samples_leaf": 5}
forest = getattr(ensemble, f"RandomForest{kind}")(200, random_state=0, n_jobs=-1, **settings)
small = getattr(tree, f"DecisionTree{kind}")(max_depth=3, random_state=0)
columns = json.loads(X.assign(y=y).to_json(orient="split", double_precision=15))
print(json.dumps({**columns, "forest": error_of(forest), "tree": error_of(small)}))
