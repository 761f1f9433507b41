"""Trains both libraries on adult.csv and housing.csv. Usage: train_real.py FOLDER DATA_FOLDER"""

import sys
from pathlib import Path

import lightgbm
import pandas as pd
import xgboost
from record import record_lightgbm, record_xgboost, xgboost_matrix

ROUNDS = 100
PROBING = {"ordinary": 1500, "per_feature": 40}


def read(path, target):
    table = pd.read_csv(path, na_values="?", float_precision="round_trip")
    outcome = table.pop(target)
    numeric = table.select_dtypes("number").columns
    types = {name: float if name in numeric else "category" for name in table.columns}
    return table.astype(types), outcome


def main(folder, data):
    adult, income = read(data / "adult.csv", "income")
    housing, value = read(data / "housing.csv", "median_house_value")
    for name, table, y, objectives in [
        ("adult", adult, income.str.startswith(">"), ("binary:logistic", "binary")),
        ("housing", housing, value, ("reg:squarederror", "regression")),
    ]:
        settings = {"objective": objectives[0], "max_depth": 6, "eta": 0.1, "seed": 0, "nthread": 1}
        booster = xgboost.train(settings, xgboost_matrix(table, label=y), ROUNDS)
        record_xgboost(folder / f"xgboost-{name}", booster, table, pair_rows=200, **PROBING)

        settings = {"objective": objectives[1], "seed": 0, "verbose": -1, "num_threads": 1}
        booster = lightgbm.train(settings, lightgbm.Dataset(table, y), ROUNDS)
        record_lightgbm(folder / f"lightgbm-{name}", booster, table, **PROBING)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
