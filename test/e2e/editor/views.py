"""Adds the models that the panel's views are tried on, and prints XGBoost's own answers."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xgboost

sys.path.insert(0, str(Path(__file__).parents[2] / "support"))
from workspace import EXAMPLE, answers

NAMES = [
    "顧客が最後に購入してから経過した日数（過去十二か月の平均）",  # noqa: RUF001
    "متوسط الرصيد الشهري للحساب",
    "customer_lifetime_value_rolling_twelve_month_average_adjusted_for_inflation",
    '<img src=x onerror="document.title=1">',
    "**bold** (command:workbench.action.quit)",
    "地域",
]
REGIONS = [f"{name} регион длинного названия" for name in "ABCDEFGHIJKLMNOPQR"]


def write_wide(folder: Path) -> None:
    """784 features and 10 classes, which hang on the features with the hardest names."""
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.integers(256, size=(600, 784))).add_prefix("pixel_")
    table.columns = [*NAMES, *table.columns[len(NAMES) :]]
    classes = (table[NAMES] @ [5, 4, 3, 2, 2, 4]).rank(pct=True) * 9.99 // 1
    table[NAMES[-1]] = pd.Categorical.from_codes(table[NAMES[-1]] // 15, REGIONS)
    table.loc[::17, NAMES[0]] = None
    # XGBoost refuses "<" in a name, so the header lends the model its names.
    rows = xgboost.DMatrix(table.set_axis(range(784), axis=1), classes, enable_categorical=True)
    settings = {"objective": "multi:softprob", "num_class": 10, "max_depth": 4, "max_bin": 16}
    booster = xgboost.train({**settings, "nthread": 1}, rows, num_boost_round=4)
    booster.feature_names = None
    booster.save_model(folder / "wide.ubj")
    table.to_csv(folder / "wide.csv", index=False)


def main(folder: Path) -> None:
    write_wide(folder)
    penguins = pd.read_csv(EXAMPLE / "penguins.csv")
    penguins.to_csv(folder / "penguins.csv", index=False)
    model = xgboost.Booster(model_file=EXAMPLE / "model.json")
    model.save_model(folder / "model.json")
    model[:5].save_model(folder / "early.json")
    model[:20].save_model(folder / "later.json")
    edited = penguins.copy()
    edited.loc[3, ["flipper_length_mm", "sex", "bill_depth_mm"]] = [215, "male", None]
    found = {
        "cells": json.loads(penguins.to_json(orient="records")),
        "mass": answers(model, penguins),
        "early": answers(model[:5], penguins),
        "edited": answers(model, edited),
        "names": NAMES,
    }
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
