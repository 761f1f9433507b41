"""Answers one request with a peer of the importance methods, and times it.

The request is a JSON file with the `job`, its settings, and `train` and `test` as columns whose
outcome is y. A model is saved beside it.
"""

import contextlib
import json
import pickle
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn import ensemble, tree

path = Path(sys.argv[1])
request = json.loads(path.read_text())
settings, threads = request.get("settings", {}), request["threads"]


def rows(name):
    table = pd.DataFrame(request[name])
    return table.drop(columns="y").to_numpy(float), table["y"].to_numpy()


def timed(work):
    start = time.perf_counter()
    found = work()
    return found, time.perf_counter() - start


def fitted():
    library = request["library"]
    if library == "xgboost":
        import xgboost

        kind = xgboost.XGBClassifier if request.get("hasClasses") else xgboost.XGBRegressor
        model = kind(n_jobs=threads, **settings)
    elif library == "lightgbm":
        import lightgbm

        model = lightgbm.LGBMRegressor(n_jobs=threads, verbose=-1, **settings)
    else:
        kind = (
            tree.DecisionTreeRegressor if library == "tree" else ensemble.GradientBoostingRegressor
        )
        model = kind(random_state=0, **settings)
    path.with_name("model.pkl").write_bytes(pickle.dumps(model.fit(*rows("train"))))
    return model


def qshap():
    import qshap

    model, (X, y) = fitted(), rows("test")

    # With more cores it forks, and its workers wait for ever on XGBoost's threads.
    def shares(count):
        return qshap.gazer(model).rsq(X[:count], y[:count], ncore=1, progress_bar=False)

    shares(50)
    values, seconds = timed(lambda: shares(len(X)))
    return {"values": np.asarray(values).tolist(), "seconds": seconds}


def sage():
    import sage

    model, (X, y) = fitted(), rows("test")
    has_classes = request.get("hasClasses")
    imputer = sage.MarginalImputer(model.predict_proba if has_classes else model.predict, X[:512])
    estimator = sage.PermutationEstimator(
        imputer, "cross entropy" if has_classes else "mse", random_state=0
    )
    found, seconds = timed(lambda: estimator(X, y, thresh=request["tolerance"], bar=False))
    return {"values": found.values.tolist(), "errors": found.std.tolist(), "seconds": seconds}


def vimpy():
    import vimpy

    X, y = rows("train")
    np.random.seed(0)
    # Release 2.1 calls what NumPy has removed, and takes the count of rows for that of features.
    np.in1d = np.isin
    learner = ensemble.GradientBoostingRegressor(random_state=0, **settings)
    study = vimpy.spvim(y, X, "r_squared", 5, learner)
    study.p_ = count = X.shape[1]
    study.G_ = np.array([[1] + [0] * count, [0] + [1] * count], float)
    # It would keep a quarter of the rows back for its test.
    study.folds_outer_ = np.ones(len(y))
    _, seconds = timed(study.get_point_est)
    return {"values": study.vimp_[1:, 0].tolist(), "seconds": seconds}


def forest():
    (X, y), (others, _) = rows("train"), rows("test")
    has_classes = request.get("hasClasses")
    kind = ensemble.RandomForestClassifier if has_classes else ensemble.RandomForestRegressor
    model, seconds = timed(lambda: kind(n_jobs=threads, random_state=0, **settings).fit(X, y))
    predictions = model.predict_proba(others)[:, 1] if has_classes else model.predict(others)
    return {"values": predictions.tolist(), "seconds": seconds}


JOBS = {"qshap": qshap, "sage-importance": sage, "vimpy": vimpy, "scikit-learn": forest}
with contextlib.redirect_stdout(sys.stderr):
    answer = JOBS[request["job"]]()
json.dump({**answer, "version": version(request["job"])}, sys.stdout)
