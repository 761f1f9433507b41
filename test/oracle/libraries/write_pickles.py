"""Saves one forest in every way, and the pickles that are not plain models."""

import bz2
import collections
import gzip
import lzma
import os
import pickle

import cloudpickle
import joblib
import lz4.frame
import numpy as np
import pandas as pd
import pyarrow
import scipy.sparse
from record_pickles import record_estimator
from sklearn import (
    ensemble,
    linear_model,
    model_selection,
    neighbors,
    pipeline,
    preprocessing,
    svm,
    tree,
)

PROTOCOLS = range(6)


class OwnForest(ensemble.RandomForestRegressor):
    pass


class Calls:
    def __init__(self, function, *args):
        self.call = function, args

    def __reduce__(self):
        return self.call


def write_encodings(folder, table, y):
    forest = ensemble.RandomForestClassifier(2, max_depth=2, random_state=0).fit(table, y)
    record_estimator(folder, forest, table, [], ordinary=2, edit=lambda rows: rows.iloc[:2])
    for protocol in PROTOCOLS:
        (folder / f"model.{protocol}.pkl").write_bytes(pickle.dumps(forest, protocol))
        joblib.dump(forest, folder / f"model.{protocol}.joblib", protocol=protocol)
    for method in ["zlib", "gzip", "bz2", "xz", "lzma", "lz4"]:
        joblib.dump(forest, folder / f"model.joblib-{method}", compress=(method, 3))
    for suffix in ["gz", "bz2", "xz"]:
        pd.to_pickle(forest, folder / f"model.pandas.{suffix}")
    (folder / "model.cloudpickle").write_bytes(cloudpickle.dumps(forest))
    (folder / "model.zst").write_bytes(pyarrow.compress(pickle.dumps(forest), "zstd", asbytes=True))


def write_values(folder):
    grid = np.arange(6).reshape(2, 3)
    loop = [1]
    loop.append(loop)
    values = {
        "plain": [
            None,
            True,
            -1,
            300,
            -70000,
            2**40,
            -(2**70),
            0.1,
            float("-inf"),
            "a\\u0041\n東😀",
        ],
        "bytes": bytearray(b"\x00\xff\n\\"),
        "scalars": [np.float32(0.5), np.int64(2**62 + 1), np.bool_(1), np.str_("é"), np.str_("")],
        "types": [
            np.array([1, 100], f"{o}{t}")
            for t in ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"]
            for o in "<>"
        ],
        "fortran": np.asfortranarray(grid),
        "permuted": np.arange(12).reshape(2, 3, 2).transpose(1, 2, 0),
        "objects": np.asfortranarray(np.array([["a", None], [1, np.float32(2)]], object)),
        "texts": [np.array(["ab", "東😀"], dtype) for dtype in ["<U3", ">U3", "T"]],
        "indexes": [pd.Index(["ab", "東😀"], dtype) for dtype in [object, "string[python]", "str"]],
        "ranges": [pd.RangeIndex(1, 6, 2), range(1, 6, 2), {1, 3, 5}, frozenset([1, 3, 5])],
        "masked": np.ma.array([1, 2], mask=[0, 1]),
        "records": np.array([(1, (2, 3)), (4, (5, 6))], np.dtype("u1,2>f8", align=True)),
        "sparse": [scipy.sparse.csr_matrix(grid), scipy.sparse.csc_array(grid)],
        "ordered": collections.OrderedDict(__proto__=1),
        "unused": [np.array([1], "M8[s]"), np.zeros((0, 2)), 1j],
        "loop": loop,
    }
    for protocol in PROTOCOLS:
        (folder / f"values.{protocol}.pkl").write_bytes(pickle.dumps(values, protocol))
    joblib.dump(values, folder / "values.joblib")


def write_streams(folder):
    """Numbers, noise, zeros and text, so that every kind of block occurs."""
    rng = np.random.default_rng(0)
    text = pd.DataFrame(rng.integers(0, 50, (20000, 4)) / 4).to_csv().encode()
    plain = rng.normal(size=8000).round(2).tobytes() + rng.bytes(140000) + bytes(300000) + text
    (folder / "stream.plain").write_bytes(plain)
    unusual = [{"id": lzma.FILTER_LZMA2, "preset": 1, "lc": 1, "lp": 2, "pb": 0}]
    packers = {
        "gz": gzip.compress,
        "bz2": lambda part: bz2.compress(part, 1),
        "xz": lambda part: lzma.compress(part, preset=1),
        "crc32.xz": lambda part: lzma.compress(part, check=lzma.CHECK_CRC32, filters=unusual),
        "lz4": lambda part: lz4.frame.compress(part, content_checksum=True, block_checksum=True),
        "zst": lambda part: pyarrow.compress(part, "zstd", asbytes=True),
        "high.zst": lambda part: pyarrow.Codec("zstd", 13).compress(part, asbytes=True),
    }
    for name, pack in packers.items():
        (folder / f"stream.{name}").write_bytes(
            pack(plain[:70001]) + pack(b"") + pack(plain[70001:])
        )
    (folder / "stream.lzma").write_bytes(lzma.compress(plain, lzma.FORMAT_ALONE, preset=1))


def write_others(folder, table, y):
    small = {"n_estimators": 2, "max_depth": 2}
    model = tree.DecisionTreeRegressor(max_depth=2).fit(table, y)
    scaler = preprocessing.StandardScaler().fit(table)
    trace = str(folder / "side-effect")
    effects = [
        Calls(os.system, f"echo > {trace}"),
        Calls(eval, f"open({trace!r}, 'w')"),
        Calls(open, trace, "w"),
        Calls(os.mkdir, trace),
    ]

    def search(**options):
        return model_selection.GridSearchCV(model, {"max_depth": [1]}, cv=2, **options).fit(
            table, y
        )

    objects = {
        "bundle": {"columns": table.columns, "parts": {"scaler": scaler, "model": model}},
        "tuple": (model, list(table.columns), 0.9, model),
        "two-models": {"a": model, "b": [svm.SVR().fit(table, y)]},
        "only-data": {"weights": np.ones(3)},
        "frame": table,
        "scaler": scaler,
        "unfitted": ensemble.RandomForestRegressor(),
        "unfitted-search": model_selection.GridSearchCV(model, {}),
        "no-refit": search(refit=False),
        "subclass": OwnForest(**small).fit(table, y),
        "unknown": neighbors.KNeighborsRegressor().fit(table, y),
        "logistic-init": ensemble.GradientBoostingClassifier(
            init=linear_model.LogisticRegression(), **small
        ).fit(table, y),
        "nameless": tree.DecisionTreeRegressor(max_depth=2).fit(table.to_numpy(), y),
        "effect": effects[0],
        "effects": [*effects, model],
        "bundled-pipeline": [pipeline.make_pipeline(scaler), model_selection.KFold(), model],
    }
    for name, value in objects.items():
        (folder / f"{name}.pkl").write_bytes(pickle.dumps(value))
    (folder / "protocol-0-effects.pkl").write_bytes(pickle.dumps(objects["effects"], 0))
    (folder / "two-dumps.pkl").write_bytes(pickle.dumps(scaler) + pickle.dumps(model))

    class Local(ensemble.RandomForestRegressor):
        def predict(self, x):
            return -super().predict(x)

    by_value = {
        "lambda-inside": search(scoring=lambda *_: 1.0),
        "function": lambda x: model.predict(x),
        "class-by-value": Local(**small).fit(table, y),
    }
    for name, value in by_value.items():
        (folder / f"{name}.pkl").write_bytes(cloudpickle.dumps(value))


def write_files(folder, table, y):
    folder.mkdir(parents=True, exist_ok=True)
    write_encodings(folder / "encodings", table, y)
    write_values(folder)
    write_streams(folder)
    write_others(folder, table, y)
