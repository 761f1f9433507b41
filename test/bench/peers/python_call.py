"""Times a new process's first call to the Python package, and its next ones."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xgboost
from models import load_booster

WARM_CALLS = 5
CHECKED_ROWS = 50

booster, rows = load_booster(Path(sys.argv[1])), pd.read_parquet(sys.argv[2])
sys.path.insert(0, str(Path(__file__).parents[3] / "extension/kernel"))
calls = []
for _ in range(1 + WARM_CALLS):
    # A table that the engine has not seen, so that every call pays for sending it.
    rows = rows.take(np.roll(np.arange(len(rows)), 1))
    start = time.perf_counter()
    import shaplens

    result = shaplens.explain(booster, rows)
    values = result.values
    calls.append({"call": time.perf_counter() - start, "engine": result.seconds})

some = xgboost.DMatrix(rows[:CHECKED_ROWS], enable_categorical=True)
theirs = booster.predict(some, pred_contribs=True)[..., :-1]
np.testing.assert_allclose(values[:CHECKED_ROWS], np.moveaxis(theirs, 1, -1), atol=1e-4)
print(json.dumps(calls))
