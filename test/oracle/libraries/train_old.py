"""Trains the fixtures of the installed, older release. Usage: train_old.py FOLDER LIBRARY"""

import sys
from pathlib import Path

from record import record_xgboost
from samples import AWKWARD_LABELS, numeric_table, with_categories

FEW_ROWS = {"ordinary": 6, "per_feature": 1}
NUMERIC = numeric_table().iloc[:, 1:4]


def xgboost_cases(folder):
    import xgboost
    from train_xgboost import CLASSES, DART, FOREST, QUANTILE, train

    version = tuple(int(part) for part in xgboost.__version__.split(".")[:2])
    table = NUMERIC.rename(columns={"with gaps": "with_gaps"})
    small = {"max_depth": 2}
    if version >= (1, 7):
        table = with_categories(table, place=AWKWARD_LABELS[:-2], shop=[30, -2, 10])
        small["tree_method"] = "hist"
    cases = {
        "dart": ("binary", {**DART, "objective": "binary:logistic", "base_score": 0.3}),
        "forest-classes": ("classes", {**FOREST, **CLASSES, "num_parallel_tree": 2}),
    }
    if version <= (1, 3):
        cases["logitraw"] = ("binary", {"objective": "binary:logitraw", "base_score": 0.3})
    if version >= (2, 0):
        cases["poisson"] = ("count", {"objective": "count:poisson"})
    if version >= (3, 3):
        cases["quantiles"] = ("real", {**QUANTILE, "quantile_alpha": [0.45, 0.5, 0.55]})
        expectiles = {"objective": "reg:expectileerror", "expectile_alpha": [0.2, 0.8]}
        cases["expectiles"] = ("real", expectiles)
    prefix = f"xgboost-{xgboost.__version__}"
    for name, (outcome, parameters) in cases.items():
        booster = train(table, outcome, {**small, **parameters}, rounds=3 if name == "dart" else 2)
        suffixes = ("json", "ubj") if version >= (1, 7) and name == "dart" else ("json",)
        case = folder / f"{prefix}-{name}"
        record_xgboost(case, booster, table, suffixes=suffixes, pair_rows=2, **FEW_ROWS)

    if version == (3, 3):
        # These are stored as "é", "a" and "b", so a trusting reader gives "b" the wrong code.
        accented = with_categories(table.iloc[:, :1], place=["éa", "b", "c"])
        booster = train(accented, "real", small, rounds=2)
        options = {"suffixes": ("json",), "pair_rows": 2, "as_codes_anyway": True, **FEW_ROWS}
        record_xgboost(folder / f"{prefix}-garbled-labels", booster, accented, **options)


def lightgbm_cases(folder):
    import lightgbm
    from train_lightgbm import CLASSES, FOREST, LINEAR, record, train

    table = with_categories(NUMERIC, place=AWKWARD_LABELS, shop=[30, -2, 10])
    cases = {
        "classes": ("classes", CLASSES),
        "forest": ("binary", {**FOREST, "objective": "binary", "zero_as_missing": True}),
    }
    if not lightgbm.__version__.startswith("2."):
        cases["linear"] = ("real", {**LINEAR, "learning_rate": 0.5})
    for name, (outcome, parameters) in cases.items():
        booster = train(table, outcome, {**parameters, "num_leaves": 8}, rounds=2)
        case = folder / f"lightgbm-{lightgbm.__version__}-{name}"
        record(case, booster, table, **FEW_ROWS)

    # Only whether the cell is missing matters, which takes an infinite threshold.
    gaps = NUMERIC.iloc[:, :1]
    data = lightgbm.Dataset(gaps, gaps.iloc[:, 0].isna().astype(float))
    booster = lightgbm.train({"num_leaves": 2, "num_threads": 1, "verbose": -1}, data, 1)
    record(folder / f"lightgbm-{lightgbm.__version__}-gaps", booster, gaps, **FEW_ROWS)


if __name__ == "__main__":
    {"xgboost": xgboost_cases, "lightgbm": lightgbm_cases}[sys.argv[2]](Path(sys.argv[1]))
