"""Pickles models with the installed releases. Usage: train_old_pickles.py FOLDER LIBRARY..."""

import importlib
import sys
import warnings
from pathlib import Path

import numpy as np
import sklearn
from record_pickles import record_estimator
from samples import numeric_table, outcomes
from sklearn import ensemble, linear_model, tree
from sklearn.dummy import DummyClassifier
from train_wrappers import CASES, release_of

GAPS = numeric_table(200).iloc[:, 1:3]
FULL = GAPS.fillna(0.25)
CODES = GAPS.assign(code=np.random.default_rng(5).choice([0, 3, 4, 33, 40], len(GAPS)))
SMALL = {"n_estimators": 2, "max_depth": 2, "random_state": 0}


def with_unseen(rows):
    return rows.assign(code=np.where(np.arange(len(rows)) < 3, 7, rows["code"]))


def sklearn_cases(prefix, encodings):
    release = release_of(sklearn)
    if release < (1, 0):
        importlib.import_module("sklearn.experimental.enable_hist_gradient_boosting")
    boosting = ensemble.GradientBoostingClassifier
    certain = DummyClassifier(strategy="most_frequent")
    histogram = ensemble.HistGradientBoostingClassifier(
        max_iter=2, max_leaf_nodes=5, max_bins=48, categorical_features=[2]
    )
    logistic = linear_model.LogisticRegression
    cases = {
        "forest": (
            ensemble.RandomForestClassifier(**SMALL),
            GAPS if release >= (1, 4) else FULL,
            "classes",
        ),
        "boosting": (boosting(**{**SMALL, "n_estimators": 1}), FULL, "classes"),
        "boosting-clipped": (boosting(init=certain, **SMALL, learning_rate=1e-7), FULL, "binary"),
        "histogram": (histogram, CODES, "binary"),
        "one-against-rest": (logistic(solver="liblinear"), FULL, "classes"),
        "multinomial-binary": (logistic(multi_class="multinomial"), FULL, "binary"),
    }
    if release >= (1, 2):
        cases["newton"] = (logistic(solver="newton-cholesky"), FULL, "classes")
    if release == (1, 3):
        cases["tree"] = (tree.DecisionTreeRegressor(max_depth=3), GAPS, "real")
    if release < (1, 0):
        isolation = ensemble.IsolationForest(n_estimators=2, max_samples=8, random_state=0)
        cases["isolation"] = (isolation, FULL, "real")
        cases["exponential"] = (boosting(loss="exponential", **SMALL), FULL, "binary")
        cases["tweedie"] = (linear_model.TweedieRegressor(power=1.5), FULL, "count")
        cases["ridge"] = (linear_model.RidgeClassifier(normalize=True), FULL, "classes")
    for name, (model, table, outcome) in cases.items():
        y = outcomes(table)[outcome]
        options = {}
        if name == "histogram":
            y = np.where(table["code"].isin([3, 40]), 1, y)
            options = {"against": True, "edit": with_unseen}
        if "linear_model" in type(model).__module__:
            options = {"edit": lambda rows: rows.iloc[:4]}
        folder = Path(f"{prefix}-{name}")
        record_estimator(
            folder, model.fit(table, y), table, encodings, ordinary=4, per_feature=1, **options
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for library in sys.argv[2:]:
        name = f"{library}-{importlib.import_module(library).__version__}"
        {**CASES, "sklearn": sklearn_cases}[library](Path(sys.argv[1]) / name, ["joblib"])
