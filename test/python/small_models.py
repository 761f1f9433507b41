"""Small fitted models of every library, and the table that they were fitted on."""

from functools import cache

import catboost
import lightgbm
import numpy as np
import pandas as pd
import xgboost
from sklearn import ensemble, tree

TASKS = ("regression", "binary", "multiclass")
XGB = {"n_estimators": 8, "max_depth": 3, "n_jobs": 1}
LGBM = {"n_estimators": 8, "num_leaves": 6, "min_child_samples": 5, "verbose": -1, "n_jobs": 1}
CAT = {"iterations": 8, "depth": 3, "verbose": 0, "allow_writing_files": False, "thread_count": 1}
TREES = {"max_depth": 3, "random_state": 0}

#: A regressor's class, a classifier's, and the settings of both.
ESTIMATORS = {
    "xgboost": (xgboost.XGBRegressor, xgboost.XGBClassifier, XGB),
    "lightgbm": (lightgbm.LGBMRegressor, lightgbm.LGBMClassifier, LGBM),
    "catboost": (catboost.CatBoostRegressor, catboost.CatBoostClassifier, CAT),
    "tree": (tree.DecisionTreeRegressor, tree.DecisionTreeClassifier, TREES),
    "forest": (
        ensemble.RandomForestRegressor,
        ensemble.RandomForestClassifier,
        {"n_estimators": 5, **TREES},
    ),
    "boosting": (
        ensemble.GradientBoostingRegressor,
        ensemble.GradientBoostingClassifier,
        {"n_estimators": 8, **TREES},
    ),
    "histogram": (
        ensemble.HistGradientBoostingRegressor,
        ensemble.HistGradientBoostingClassifier,
        {"max_iter": 4, **TREES},
    ),
}


def numbers(rows=200):
    """Cells that float32 holds exactly, since shap rounds some models' inputs to it."""
    cells = np.random.default_rng(0).normal(size=(rows, 4)).astype(np.float32)
    return pd.DataFrame(cells.astype(float), columns=["a", "b", "c", "d"])


def outcome(task="regression"):
    X = numbers()
    y = (X.a * X.b + X.c + 0.3 * X.d).to_numpy()
    cuts = {"regression": None, "binary": [0], "multiclass": [-0.5, 0.5]}[task]
    return y if cuts is None else np.digitize(y, cuts)


def unfitted(library, task="regression", **changes):
    regressor, classifier, settings = ESTIMATORS[library]
    return (regressor if task == "regression" else classifier)(**{**settings, **changes})


@cache
def fitted(library, task="regression"):
    return unfitted(library, task).fit(numbers(), outcome(task))


def mixed():
    """Has a category whose order is not the alphabet's, whole numbers, flags and gaps."""
    X, random = numbers(), np.random.default_rng(1)
    colours = ["red", "NA", "blue", "green"]
    X["colour"] = pd.Categorical(random.choice(colours, len(X)), colours)
    X["count"] = random.integers(0, 9, len(X))
    X["is on"] = random.random(len(X)) < 0.5
    y = outcome() + 2 * X.colour.isin(["NA", "green"]) + 0.3 * X["count"] + X["is on"]
    X.loc[::7, "c"] = np.nan
    return X, y.to_numpy()


def assert_close(actual, expected, library=""):
    """XGBoost's own numbers are float32."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(
        actual, expected, rtol=0, atol=1e-5 if library == "xgboost" else 1e-9
    )
