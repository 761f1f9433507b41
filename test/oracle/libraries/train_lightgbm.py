"""Trains a LightGBM model of every objective and mode. Usage: train_lightgbm.py FOLDER"""

import json
import sys
from pathlib import Path

import lightgbm
import numpy as np
from record import record_lightgbm
from samples import as_codes, mixed_table, numeric_table, outcomes, with_categories

CLASSES = {"objective": "multiclass", "num_class": 3}
FOREST = {"boosting": "rf", "bagging_fraction": 0.7, "bagging_freq": 1}
SMALL_DATA = {"min_data_in_leaf": 5, "min_data_per_group": 5, "cat_smooth": 1, "cat_l2": 1}

OBJECTIVES = {
    "real": ["regression", "regression_l1", "huber", "fair", "quantile", "mape"],
    "positive": ["gamma"],
    "count": ["poisson", "tweedie"],
    "share": ["cross_entropy", "cross_entropy_lambda"],
    "binary": ["binary"],
    "classes": ["lambdarank", "rank_xendcg"],
}


def squared_error(prediction, data):
    return prediction - data.get_label(), np.ones(len(prediction))


MODES = {
    "multiclass": ("classes", CLASSES),
    "one-versus-all": ("classes", {**CLASSES, "objective": "multiclassova", "sigmoid": 0.7}),
    "steep-binary": ("binary", {"objective": "binary", "sigmoid": 2.5}),
    "square-root": ("real", {"reg_sqrt": True}),
    "huber-square-root": ("real", {"objective": "huber", "reg_sqrt": True}),
    "poisson-square-root": ("count", {"objective": "poisson", "reg_sqrt": True}),
    "custom": ("real", {"objective": squared_error}),
    "dart": ("real", {"boosting": "dart", "drop_rate": 0.5, "skip_drop": 0}),
    "forest": ("real", FOREST),
    "forest-binary": ("binary", {**FOREST, "objective": "binary"}),
    "forest-classes": ("classes", {**FOREST, **CLASSES}),
    "goss": ("real", {"data_sample_strategy": "goss", "learning_rate": 0.5}),
    "bagging": ("real", {"bagging_fraction": 0.6, "bagging_freq": 1}),
    "quantized": ("binary", {"objective": "binary", "use_quantized_grad": True}),
    "zero-as-missing": ("real", {"zero_as_missing": True}),
    "missing-ignored": ("real", {"use_missing": False}),
    "deep": ("real", {"num_leaves": 150, "min_data_in_leaf": 1}),
    "lone-leaf": ("real", {"min_gain_to_split": 1e9}),
}

LINEAR = {"linear_tree": True}
LINEAR_MODES = {
    "linear": ("real", {"learning_rate": 0.5}),
    "linear-binary": ("binary", {"objective": "binary"}),
    "linear-classes": ("classes", CLASSES),
    "linear-dart": MODES["dart"],
    "linear-forest": ("real", FOREST),
    "linear-forest-classes": MODES["forest-classes"],
    "linear-missing-ignored": MODES["missing-ignored"],
    "linear-lone-leaf": MODES["lone-leaf"],
}


def train(table, outcome, parameters, named=True, rounds=6, **info):
    y = outcomes(table)[outcome]
    if "rank" in str(parameters.get("objective")):
        info["group"] = [20] * (len(y) // 20)
    settings = {"num_leaves": 14, "num_threads": 1, "seed": 0, "verbose": -1, **SMALL_DATA}
    data = lightgbm.Dataset(table if named else as_codes(table), y, **info)
    return lightgbm.train({**settings, **parameters}, data, rounds)


def record(folder, booster, table, **options):
    record_lightgbm(folder, booster, table, **options)
    # A dump that says less than the text is held to the library's answers, not to the text.
    says_less = lightgbm.__version__.startswith("2.") or folder.name == "constant-category"
    (folder / ("model.json" if says_less else "dump.json")).write_text(
        json.dumps(booster.dump_model())
    )


def record_first_rounds(folder, table):
    """The file has every round, and the answers are those of the first two."""
    for name in ["multiclass", "dart", "forest-classes"]:
        booster = train(table, *MODES[name])
        first = lightgbm.Booster(model_str=booster.model_to_string(num_iteration=2))
        np.testing.assert_array_equal(first.predict(table), booster.predict(table, num_iteration=2))
        case = folder / f"first-rounds-{name}"
        record_lightgbm(case, first, table)
        booster.save_model(case / "model.txt")
        (case / "model.json").write_text(json.dumps(booster.dump_model(), indent=1))
        expected = json.loads((case / "expected.json").read_text())
        (case / "expected.json").write_text(json.dumps({**expected, "rounds": 2}))


def add_unseen_labels(rows):
    place = rows["place"].cat.add_categories("Atlantis")
    return rows.assign(place=place.mask(rows.index % 5 == 0, "Atlantis"))


def add_unseen_codes(rows):
    strange = np.resize([-1, -7, 40, 63, 64, 10**6, 2**31, 2**40], len(rows))
    return rows.assign(many=rows["many"].where(rows.index % 3 > 0, strange))


def record_label_cases(folder):
    """Tables in which the file does not say outright which column has which labels."""
    numeric = numeric_table()
    rng = np.random.default_rng(5)
    typed = with_categories(numeric, half=[2.5, 1.0, 1e-7], flag=[True, False], year=[2020, 1999])
    hashed = with_categories(numeric, key=[2**60, 2**60 + 1, 2**60 + 2, 5]).dropna(subset="key")

    ordered = with_categories(
        numeric.assign(children=rng.integers(0, 3, len(numeric))),
        size=["small", "medium", "large"],
        colour=["red", "green", "blue"],
        stars=[1, 2, 3, 4, 5],
    ).assign(binary=rng.integers(0, 2, len(numeric)), constant=1)
    ordered = ordered.assign(**{name: ordered[name].cat.as_ordered() for name in ["size", "stars"]})
    constant = with_categories(numeric.assign(zero=0), only=["x"], colour=["red", "green"])
    constant["only"] = constant["only"].fillna("x")
    for name, table in {
        "typed-labels": typed,
        "long-labels": hashed,
        "ordered": ordered,
        "constant-category": constant,
    }.items():
        record(folder / name, train(table, "real", {}), table)

    declared = with_categories(
        numeric.assign(code=rng.integers(0, 3, len(numeric))), colour=["red", "green", "blue"]
    )
    booster = train(declared, "real", {}, categorical_feature=["code", "colour"])
    record(folder / "declared-both", booster, declared)


def record_linear_cases(folder):
    table = with_categories(numeric_table(), shop=[30, -2, 10, 7])
    for name, (outcome, parameters) in LINEAR_MODES.items():
        record(folder / name, train(table, outcome, {**LINEAR, **parameters}), table)
    record(folder / "linear-first-tree", train(table, "real", LINEAR, rounds=1), table)


def main(folder):
    table = mixed_table()
    plain = {
        name: (outcome, {"objective": name})
        for outcome, names in OBJECTIVES.items()
        for name in names
    }
    for name, (outcome, parameters) in {**plain, **MODES}.items():
        record(folder / name, train(table, outcome, parameters), table)

    record(folder / "unseen", train(table, "real", {}), table, edit=add_unseen_labels)
    coded = train(table, "real", {}, named=False, categorical_feature=[5, 6, 7])
    record(folder / "codes", coded, table, named=False, edit=add_unseen_codes)
    gaps = table[["with gaps"]]
    data = lightgbm.Dataset(gaps, gaps["with gaps"].isna().astype(float))
    record(folder / "gaps", lightgbm.train({"num_threads": 1, "verbose": -1}, data, 1), gaps)
    record_first_rounds(folder, table)
    record_label_cases(folder)
    record_linear_cases(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
