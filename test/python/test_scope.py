"""What is found among a notebook's variables."""

import json
import subprocess
import sys
from pathlib import Path

import catboost
import lightgbm
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import xgboost
from shaplens._objects import scope
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.cluster import KMeans
from sklearn.ensemble import IsolationForest, RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler

NAMES = ["age", "net income", "debt"]
CELLS = np.random.default_rng(0).normal(size=(60, 3))
FRAME = pd.DataFrame(CELLS, columns=NAMES)
Y = CELLS[:, 0]
QUIET = {"verbose": -1, "num_threads": 1}

MODELS = {
    "XGBRegressor": ("XGBoost", lambda X: xgboost.XGBRegressor(n_estimators=2, n_jobs=1).fit(X, Y)),
    "Booster": ("XGBoost", lambda X: xgboost.train({"nthread": 1}, xgboost.DMatrix(X, Y), 2)),
    "LGBMRegressor": (
        "LightGBM",
        lambda X: lightgbm.LGBMRegressor(n_estimators=2, **QUIET).fit(X, Y),
    ),
    "Booster ": ("LightGBM", lambda X: lightgbm.train(QUIET, lightgbm.Dataset(X, Y), 2)),
    "CatBoostRegressor": (
        "CatBoost",
        lambda X: catboost.CatBoostRegressor(
            2, verbose=0, thread_count=1, allow_writing_files=False
        ).fit(X, Y),
    ),
    "RandomForestRegressor": ("scikit-learn", lambda X: RandomForestRegressor(2).fit(X, Y)),
    "IsolationForest": ("scikit-learn", lambda X: IsolationForest(n_estimators=2).fit(X)),
    "Pipeline": (
        "scikit-learn",
        lambda X: make_pipeline("passthrough", PolynomialFeatures(), Ridge()).fit(X, Y),
    ),
    "GridSearchCV": (
        "scikit-learn",
        lambda X: GridSearchCV(Ridge(), {"alpha": [1]}, cv=2).fit(X, Y),
    ),
}


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_is_described_with_the_tables_that_fit(kind):
    library, train = MODELS[kind]
    tables = {"cells": CELLS, "wider": FRAME.assign(y=Y), "other": FRAME.add_prefix("x")}
    found = scope.describe({"named": train(FRAME), "unnamed": train(CELLS), **tables})
    named, unnamed = json.loads(json.dumps(found))["models"]
    assert [name.replace("_", " ") for name in named.pop("features")] == NAMES
    common = {"library": library, "className": kind.strip(), "featureCount": 3}
    assert named == {"name": "named", **common, "tables": ["wider"]}
    assert unnamed == {"name": "unnamed", **common, "features": None, "tables": ["cells", "other"]}


@pytest.mark.parametrize(
    ("table", "library", "columns"),
    [
        (FRAME, "pandas", NAMES),
        (pd.DataFrame(CELLS), "pandas", None),
        (pl.from_pandas(FRAME), "Polars", NAMES),
        (pa.table(FRAME), "Arrow", NAMES),
        (pa.record_batch(FRAME), "Arrow", NAMES),
        (CELLS, "NumPy", None),
        (FRAME.to_records(index=False), "NumPy", NAMES),
        (scipy.sparse.csr_matrix(CELLS), "SciPy", None),
        (scipy.sparse.coo_array(CELLS), "SciPy", None),
    ],
)
def test_a_table_is_described(table, library, columns):
    about = {"name": "t", "library": library, "className": type(table).__name__}
    shape = {"rowCount": 60, "columnCount": 3, "columns": columns}
    assert scope.describe({"t": table}) == {"models": [], "tables": [about | shape]}


def test_other_objects_and_ipythons_names_are_left_out():
    others = [
        *(Ridge(), xgboost.XGBRegressor(), xgboost.Booster(), lightgbm.LGBMRegressor()),
        *(catboost.CatBoostRegressor(), make_pipeline(StandardScaler().fit(CELLS), Ridge())),
        *(StandardScaler().fit(CELLS), KMeans(2).fit(CELLS), GridSearchCV(Ridge(), {})),
        *(Ridge, pd.DataFrame, pd, Y, FRAME["age"], np.zeros((2, 2, 2)), pl.LazyFrame(), None),
    ]
    namespace = {f"v{at}": value for at, value in enumerate(others)}
    namespace |= {name: FRAME.copy() for name in ["_", "__", "_3", "_i3", "Out", 7]}
    assert scope.describe(namespace) == {"models": [], "tables": []}


def test_an_object_with_two_names_is_listed_once():
    found = scope.describe({"_": FRAME, "_mine": FRAME, "X": FRAME})
    assert [table["name"] for table in found["tables"]] == ["_mine"]


def test_no_code_of_the_users_is_run():
    calls = []

    class Watched:
        def __getattribute__(self, name):
            calls.append(name)
            return super().__getattribute__(name)

    class Own(Watched, RegressorMixin, BaseEstimator):
        pass

    class Tuned(Watched, Ridge):
        pass

    class Frame(Watched, pd.DataFrame):
        pass

    class Label:
        def __str__(self):
            calls.append("__str__")
            return "label"

    own = Own()
    own.coef_ = 1
    namespace = {"proxy": Watched(), "own": own, "tuned": Tuned().fit(FRAME, Y)}
    namespace |= {"frame": Frame(FRAME), "odd": pd.DataFrame({Label(): [1]})}
    calls.clear()
    found = scope.describe(namespace)
    # pandas itself fetches its blocks by attribute.
    assert set(calls) <= {"_mgr"}
    assert [(model["name"], model["tables"]) for model in found["models"]] == [("tuned", ["frame"])]


def test_a_huge_table_is_not_read():
    cells = np.broadcast_to(0.0, (10**9, 10**5))
    found = scope.describe({"cells": cells, "frame": pd.DataFrame(cells, copy=False)})
    shapes = [(t["rowCount"], t["columnCount"], t["columns"]) for t in found["tables"]]
    assert shapes == [(10**9, 10**5, None)] * 2


def test_no_library_is_imported():
    code = (
        "import sys, numpy; from shaplens._objects import scope; before = set(sys.modules); "
        "X = numpy.eye(2); assert scope.describe(globals())['tables']; "
        "assert scope.name_of(X) is None; assert set(sys.modules) == before"
    )
    subprocess.run([sys.executable, "-c", code], cwd=Path(scope.__file__).parents[2], check=True)
