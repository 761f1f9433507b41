"""Fills a folder with models whose copied code has something to get wrong."""

import json
import pickle
import sys
from pathlib import Path

import catboost
import lightgbm
import numpy as np
import pandas as pd
import xgboost
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures

sys.path.insert(0, str(Path(__file__).parents[3] / "extension" / "kernel"))
from shaplens._framing import encode_body
from shaplens._objects import Names, prepare

folder, hostile = Path(sys.argv[1]), json.loads(sys.argv[2])
random = np.random.default_rng(0)
numbers = pd.DataFrame(random.normal(size=(300, 3)).round(3), columns=["a", "b", "c"])
kinds = pd.Series(random.choice(['say "no"', "$5^^$6", "東京"], 300), name="kind")
grades = pd.Series(random.choice([10, 20, 35], 300), name="grade")
outcome = numbers.a * numbers.b + numbers.c * (kinds == "東京") + (grades == 20) * numbers.a

frame = pd.concat([numbers.mask(random.random((300, 3)) < 0.1), kinds.astype("category")], axis=1)
rows = xgboost.DMatrix(frame, np.digitize(outcome, [-0.4, 0.4]), enable_categorical=True)
settings = {"objective": "multi:softprob", "num_class": 3, "max_depth": 4, "nthread": 1}
booster = xgboost.train(settings, rows, 6)
# XGBoost itself refuses some of these names.
stored = json.loads(booster.save_raw("json"))
stored["learner"]["feature_names"] = hostile
(folder / "hostile.json").write_text(json.dumps(stored))
frame.set_axis(hostile, axis=1).to_csv(folder / "hostile.csv", index=False)

graded = pd.concat([numbers, grades.astype("category"), kinds.astype("category")], axis=1)
quiet = {"n_estimators": 8, "verbose": -1, "n_jobs": 1, "min_child_samples": 5}
light = lightgbm.LGBMRegressor(**quiet).fit(graded, outcome)
light.booster_.save_model(folder / "graded.txt")
graded.to_csv(folder / "graded.csv", index=False, sep=";", decimal=",")
leaves = lightgbm.LGBMRegressor(linear_tree=True, **quiet).fit(numbers, outcome)
leaves.booster_.save_model(folder / "leaves.txt")

cat = catboost.CatBoostRegressor(8, depth=3, verbose=0, thread_count=1, allow_writing_files=False)
cat.fit(graded.astype({"grade": int, "kind": str}), outcome, cat_features=["grade", "kind"])
cat.save_model(folder / "graded.cbm")

forest = RandomForestClassifier(4, max_depth=4, random_state=0)
(folder / "forest.pkl").write_bytes(pickle.dumps(forest.fit(numbers.to_numpy(), outcome > 0)))
(folder / "ridge.pkl").write_bytes(pickle.dumps(Ridge().fit(numbers, outcome)))
known = pd.concat([outcome.rename("y"), numbers], axis=1)
known.to_csv(folder / "bare.csv", index=False, header=False)
with pd.ExcelWriter(folder / "book.xlsx") as book:
    known[:20].to_excel(book, sheet_name="First", index=False)
    known.to_excel(book, sheet_name="It's this", index=False)

piped = make_pipeline(PolynomialFeatures(2, include_bias=False), forest).fit(numbers, outcome > 0)
variables = {"terms": light, "rows": graded, "piped": piped, "numbers": numbers}
(folder / "variables.pkl").write_bytes(pickle.dumps(variables))
sent = {}
for model, table in [("terms", "rows"), ("piped", "numbers")]:
    names = Names(model, table)
    prepared = prepare(variables[model], variables[table], names, run_steps=model == "piped")
    sent[model] = {"model": prepared.model, "table": prepared.table}
(folder / "sent.bin").write_bytes(b"".join(encode_body(sent)))

json.dump(booster.predict(rows, pred_contribs=True)[..., :-1].tolist(), sys.stdout)
