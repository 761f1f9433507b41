"""Trains an XGBoost model of every objective and mode. Usage: train_xgboost.py FOLDER"""

import sys
from pathlib import Path

import numpy as np
import xgboost
import xgboost_files
from record import record_xgboost, xgboost_matrix
from samples import mixed_table, numeric_table, outcomes, with_categories

DART = {"booster": "dart", "rate_drop": 0.4, "one_drop": 1}
CLASSES = {"objective": "multi:softprob", "num_class": 3}
FOREST = {"num_parallel_tree": 3, "subsample": 0.7, "colsample_bynode": 0.7}
VECTORS = {"multi_strategy": "multi_output_tree"}
QUANTILE = {"objective": "reg:quantileerror"}
EXPECTILE = {"objective": "reg:expectileerror"}

OBJECTIVES = {
    "real": ["reg:squarederror", "reg:absoluteerror"],
    "positive": ["reg:squaredlogerror", "reg:pseudohubererror", "reg:gamma", "survival:cox"],
    "count": ["count:poisson", "reg:tweedie"],
    "share": ["reg:logistic"],
    "binary": ["binary:logistic", "binary:logitraw", "binary:hinge", "rank:map"],
    "classes": ["rank:ndcg", "rank:pairwise"],
}

MODES = {
    "softprob": ("classes", CLASSES),
    "softmax": ("classes", {**CLASSES, "objective": "multi:softmax"}),
    "aft": ("positive", {"objective": "survival:aft"}),
    "quantile": ("real", {**QUANTILE, "quantile_alpha": 0.3}),
    "crossing-quantiles": ("real", {**QUANTILE, "quantile_alpha": [0.45, 0.5, 0.55]}),
    "expectile": ("real", {**EXPECTILE, "expectile_alpha": 0.3}),
    "expectiles": ("real", {**EXPECTILE, "expectile_alpha": [0.1, 0.5, 0.9]}),
    "equal-expectiles": ("real", {**EXPECTILE, "expectile_alpha": [0.2, 0.8], "base_score": 9}),
    "two-targets": ("two reals", {}),
    "two-labels": ("two binaries", {"objective": "binary:logistic"}),
    "dart": ("real", DART),
    "dart-classes": ("classes", {**DART, **CLASSES}),
    "forest": ("real", FOREST),
    "forest-classes": ("classes", {**FOREST, **CLASSES}),
    "vector-leaves": ("two reals", VECTORS),
    "vector-classes": ("classes", {**VECTORS, **CLASSES, **FOREST}),
    "vector-dart": ("two binaries", {**VECTORS, **DART, "objective": "binary:logistic"}),
    "vector-quantiles": ("real", {**VECTORS, **QUANTILE, "quantile_alpha": [0.2, 0.8]}),
    "vector-lone-leaves": ("two reals", {**VECTORS, "gamma": 1e9, "base_score": 2}),
    "one-hot": ("real", {"max_cat_to_onehot": 64}),
    "deep": ("real", {"max_depth": 0, "max_leaves": 120, "grow_policy": "lossguide"}),
    "lone-leaves": ("real", {"gamma": 1e9, "base_score": 2}),
    "only-zeros": ("zeros", {"objective": "binary:logistic"}),
    "only-ones": ("ones", {"objective": "binary:logistic"}),
    "near-certain": ("binary", {"objective": "binary:logistic", "base_score": 0.9999}),
}


def train(table, outcome, parameters, named=True, rounds=6):
    y = outcomes(table)[outcome]
    objective = parameters.get("objective", "")
    info = {"label": y}
    if objective.startswith("rank:"):
        info["group"] = [20] * (len(y) // 20)
    if objective == "survival:aft":
        info = {"label_lower_bound": y, "label_upper_bound": np.where(y > 2, np.inf, y)}
    settings = {"max_depth": 4, "nthread": 1, "seed": 0, "verbosity": 0, **parameters}
    return xgboost.train(settings, xgboost_matrix(table, named, **info), rounds)


def record_other_files(folder):
    table = numeric_table().iloc[:, :4]
    both = ["json", "ubj"]
    for name, (outcome, parameters) in {
        "gblinear": ("real", {}),
        "gblinear-classes": ("classes", CLASSES),
        "gblinear-targets": ("two binaries", {"objective": "binary:logistic"}),
        "gblinear-no-weights": ("real", {"alpha": 1e9}),
    }.items():
        booster = xgboost_files.train(table, outcome, {**parameters, "booster": "gblinear"}, 5)
        xgboost_files.record_booster(folder / name, booster, table, both)

    for name in ["dart-classes", "forest-classes", "vector-classes"]:
        booster = xgboost_files.train(table, *MODES[name], 4)
        case = folder / f"first-rounds-{name}"
        xgboost_files.record_booster(case, booster, table, ["json", "snapshot"], rounds=2)

    wrapper = xgboost.XGBClassifier(n_estimators=30, max_depth=3, n_jobs=1, missing=np.nan)
    xgboost_files.record_wrapper(
        folder / "wrapper", wrapper, table, outcomes(table)["binary"], both
    )


def main(folder):
    table = mixed_table()
    plain = {
        name.replace(":", "-"): (outcome, {"objective": name})
        for outcome, names in OBJECTIVES.items()
        for name in names
    }
    for name, (outcome, parameters) in {**plain, **MODES}.items():
        record_xgboost(folder / name, train(table, outcome, parameters), table)

    record_xgboost(folder / "codes", train(table, "real", {}, named=False), table, named=False)

    numeric = numeric_table()
    pruned = train(numeric, "real", {"tree_method": "exact", "gamma": 30, "max_depth": 6})
    assert b"2147483647" in pruned.save_raw("json").split(b'"split_indices"')[1].split(b"]")[0]
    record_xgboost(folder / "pruned", pruned, numeric)

    hashed = with_categories(numeric, key=[2**60, 2**60 + 1, 2**60 + 2, 5]).dropna(subset="key")
    record_xgboost(folder / "long-labels", train(hashed, "real", {}), hashed)

    noise = xgboost_matrix(table, label=np.random.default_rng(4).normal(10, 1, len(table)))
    stopped = xgboost.train(
        {"nthread": 1},
        xgboost_matrix(table, label=outcomes(table)["real"]),
        20,
        evals=[(noise, "noise")],
        early_stopping_rounds=3,
        verbose_eval=False,
    )
    record_xgboost(folder / "stopped-early", stopped, table)
    record_other_files(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
