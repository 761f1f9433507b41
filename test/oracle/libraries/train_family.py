"""Trains small models and records others' answers for every index. Usage: train_family.py FOLDER

A case is a folder with a model, `rows.csv`, `background.csv` and `answers.json`.
"""

import json
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import peers
import train_lightgbm
import train_xgboost
from games import interventional_games, path_dependent_games
from record import xgboost_matrix
from samples import as_codes, numeric_table, with_categories

ROWS = 8
# More than the 100 that shap keeps unless it is told otherwise.
BACKGROUND_ROWS = 130
WEIGHT = 0.3
HIGHER_ORDERS = list(product(["shapley", "k-sii", "fsi"], [2, 3]))
INTERVENTIONAL = {"background": True}


class Case:
    def __init__(self, folder, table, booster):
        self.folder, self.booster, self.answers = folder, booster, []
        self.is_xgboost = hasattr(booster, "save_raw")
        rows, background = table.iloc[:ROWS], table.iloc[-BACKGROUND_ROWS:]
        assert rows["with_gaps"].isna().any() and background["with_gaps"].isna().any()
        folder.mkdir(parents=True)
        booster.save_model(str(folder / ("model.json" if self.is_xgboost else "model.txt")))
        rows.to_csv(folder / "rows.csv", index=False)
        background.to_csv(folder / "background.csv", index=False)
        self.table, self.rows, self.background = table, as_codes(rows), as_codes(background)

    def predict(self, rows):
        if not self.is_xgboost:
            return self.booster.predict(rows, raw_score=True, num_threads=1)
        matrix = xgboost_matrix(pd.DataFrame(rows, columns=self.table.columns))
        return self.booster.predict(matrix, output_margin=True)

    def interventional_games(self, player_of=None):
        return interventional_games(self.predict, self.rows, self.background, player_of)

    def add(self, peer, terms, **options):
        listed = [{"members": key, "values": values.tolist()} for key, values in terms.items()]
        self.answers.append({"peer": peer, "options": options, "terms": listed})

    def add_game(self, games, **game):
        for order in (1, 2, 3):
            terms = peers.from_enumeration(games, order)
            self.add("enumeration", terms, index="shapley", order=order, **game)
            terms = peers.from_enumeration(games, order, WEIGHT)
            self.add("enumeration", terms, index="banzhaf", weight=WEIGHT, order=order, **game)
        for index, order in HIGHER_ORDERS:
            terms = peers.from_shapiq_games(games, index, order)
            self.add("shapiq ExactComputer", terms, index=index, order=order, **game)

    def add_shap(self):
        terms = peers.from_shap(self.booster, self.rows, self.background)
        self.add("shap", terms, index="shapley", order=1, **INTERVENTIONAL)

    def add_woodelf(self):
        games = [({}, None), (INTERVENTIONAL, self.background)]
        for (game, background), index, order in product(games, ["shapley", "banzhaf"], [1, 2]):
            terms = peers.from_woodelf(self.booster, self.rows, background, index, order)
            self.add("Woodelf", terms, index=index, order=order, **game)

    def add_shapiq_trees(self):
        for index, order in product(["shapley", "k-sii"], [2, 3]):
            terms = peers.from_shapiq_trees(self.booster, self.rows, index, order)
            self.add("shapiq TreeExplainer", terms, index=index, order=order)

    def save(self):
        (self.folder / "answers.json").write_text(json.dumps(self.answers))


def cases(folder):
    # Some peers compare in float32, so the cells are numbers that it holds.
    numeric = numeric_table().rename(columns={"with gaps": "with_gaps"})
    numeric = numeric.astype(np.float32).astype(float)
    mixed = with_categories(numeric, shop=[30, -2, 10, 7])
    one_hot = pd.get_dummies(mixed, dtype=float)

    def lightgbm(name, table, outcome="real", **parameters):
        settings = {"learning_rate": 0.3, "num_leaves": 24, **parameters}
        return Case(folder / name, table, train_lightgbm.train(table, outcome, settings))

    def xgboost(name, table):
        return Case(folder / name, table, train_xgboost.train(table, "real", {"max_depth": 6}))

    for case in [lightgbm("lightgbm", numeric), xgboost("xgboost", numeric)]:
        case.add_shap()
        case.add_woodelf()
        case.add_shapiq_trees()
        case.add_game(case.interventional_games(), **INTERVENTIONAL)
        yield case

    case = lightgbm("lightgbm-categories", mixed)
    case.add_shapiq_trees()
    yield case

    case = lightgbm("lightgbm-categories-classes", mixed, "classes", **train_lightgbm.CLASSES)
    case.add_game(path_dependent_games(case.booster, case.rows))
    case.add_game(case.interventional_games(), **INTERVENTIONAL)
    yield case

    case = lightgbm("linear-leaves", mixed, **train_lightgbm.LINEAR)
    case.add_game(case.interventional_games(), **INTERVENTIONAL)
    yield case

    player_of = np.minimum(np.arange(one_hot.shape[1]), numeric.shape[1])
    for case in [
        xgboost("xgboost-one-hot", one_hot),
        lightgbm("lightgbm-one-hot", one_hot),
        lightgbm("linear-leaves-one-hot", one_hot, **train_lightgbm.LINEAR),
    ]:
        games = case.interventional_games(player_of)
        case.add_game(games, groups={"shop": ["shop_*"]}, **INTERVENTIONAL)
        yield case


if __name__ == "__main__":
    for case in cases(Path(sys.argv[1])):
        case.save()
