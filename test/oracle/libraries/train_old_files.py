"""Fixtures of an older XGBoost's other files and boosters. Usage: train_old_files.py FOLDER"""

import sys
from pathlib import Path

import numpy as np
import xgboost
from samples import numeric_table, outcomes
from xgboost_files import SENTINEL, VERSION, record_booster, record_wrapper, train

TABLE = numeric_table().iloc[:, 1:4]
FEW_ROWS = {"ordinary": 3, "per_feature": 1}

LOGISTIC = ("binary", {"objective": "binary:logistic", "base_score": 0.3})
CLASSES = {"objective": "multi:softprob", "num_class": 3}
MODES = {
    "logistic": LOGISTIC,
    "logitraw": ("binary", {"objective": "binary:logitraw", "base_score": 0.3}),
    "poisson": ("count", {"objective": "count:poisson", "eval_metric": "rmse"}),
    "hinge": ("binary", {"objective": "binary:hinge"}),
    "pruned": ("real", {"max_depth": 4, "gamma": 60, "tree_method": "exact"}),
    "forest-classes": ("classes", {**CLASSES, "num_parallel_tree": 2, "subsample": 0.7}),
    "dart": ("real", {"booster": "dart", "rate_drop": 0.4, "one_drop": 1}),
    "two-targets": ("two reals", {}),
    "quantiles": ("real", {"objective": "reg:quantileerror", "quantile_alpha": [0.2, 0.8]}),
    "gblinear": ("binary", {**LOGISTIC[1], "booster": "gblinear"}),
    "gblinear-classes": ("classes", {**CLASSES, "booster": "gblinear"}),
}
BINARY_FILES = {
    (0, 72): ["logistic", "poisson", "gblinear"],
    (0, 90): ["logitraw", "hinge", "pruned", "forest-classes", "dart", "gblinear-classes"],
    (1, 0): ["logistic", "gblinear"],
    (1, 3): ["logitraw", "dart"],
    (1, 7): ["two-targets", "gblinear-classes"],
    (2, 1): ["quantiles"],
    (3, 0): ["poisson", "dart"],
}


def binary_files(name_of):
    for name in BINARY_FILES.get(VERSION, []):
        outcome, parameters = MODES[name]
        suffixes = ["deprecated" if VERSION >= (2, 1) else "bin"]
        if (1, 0) <= VERSION <= (1, 3):
            suffixes.append("snapshot")
        if VERSION >= (1, 0) and name.startswith("gblinear"):
            suffixes.append("json")
        booster = train(TABLE, outcome, {"max_depth": 2, **parameters}, 2)
        # Before 1.0, contributions leave out DART's weights.
        explains = name != "dart" or VERSION >= (1, 0)
        record_booster(name_of(f"binary-{name}"), booster, TABLE, suffixes, explains, **FEW_ROWS)


def wrappers(name_of):
    y = outcomes(TABLE)
    common = {"max_depth": 2, "n_jobs": 1, "missing": np.nan}
    labels = np.array(["high", "low", "middle"] if VERSION < (1, 6) else [0, 1, 2])
    classifier = xgboost.XGBClassifier(**{**common, "missing": SENTINEL}, n_estimators=9)
    cases = {"classes": (classifier, labels[y["classes"]], True)}
    if VERSION < (1, 6):
        parallel = xgboost.XGBRegressor(
            **common, n_estimators=9, num_parallel_tree=2, subsample=0.7, base_score=10
        )
        cases["parallel"] = (parallel, y["real"], True)
    if VERSION == (1, 5):
        cases["forest"] = (xgboost.XGBRFRegressor(**common, n_estimators=3), y["real"], False)
    for name, (wrapper, target, stops) in cases.items():
        suffixes = ["bin"] if name == "classes" and VERSION < (1, 6) else ["json"]
        case = name_of(f"wrapper-{name}")
        record_wrapper(case, wrapper, TABLE, target, suffixes, stops, **FEW_ROWS)


def main(folder):
    def name_of(case):
        return folder / f"xgboost-{xgboost.__version__}-{case}"

    binary_files(name_of)
    if VERSION in [(1, 0), (1, 5), (1, 7)]:
        wrappers(name_of)
    if VERSION in [(2, 1), (3, 1), (3, 2), (3, 3)]:
        vectors = {"multi_strategy": "multi_output_tree", "max_depth": 2}
        booster = train(TABLE, "classes", {**CLASSES, **vectors}, 2)
        record_booster(name_of("vector-leaves"), booster, TABLE, ["json", "ubj"], False, **FEW_ROWS)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
