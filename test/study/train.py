"""Trains XGBoost on the columns of a request, whose outcome is y."""

import json
import sys
from pathlib import Path

import pandas as pd
import xgboost

request = json.loads(Path(sys.argv[1]).read_text())
table, settings = pd.DataFrame(request["columns"]), request["settings"]
rounds = settings.pop("rounds")
rows = xgboost.DMatrix(table.drop(columns="y"), table["y"])
xgboost.train({"nthread": 1, **settings}, rows, rounds).save_model(sys.argv[2])
