"""Trains XGBoost, or with `units` a network, on the columns of a request, whose outcome is y."""

import json
import pickle
import sys
from pathlib import Path

import pandas as pd

request = json.loads(Path(sys.argv[1]).read_text())
table, settings = pd.DataFrame(request["columns"]), request["settings"]
outcome = table.pop("y")
if "units" in settings:
    from sklearn.neural_network import MLPRegressor

    network = MLPRegressor(hidden_layer_sizes=settings["units"], max_iter=300, random_state=0)
    Path(sys.argv[2]).write_bytes(pickle.dumps(network.fit(table, outcome)))
else:
    import xgboost

    rounds = settings.pop("rounds")
    rows = xgboost.DMatrix(table, outcome)
    xgboost.train({"nthread": 1, **settings}, rows, rounds).save_model(sys.argv[2])
