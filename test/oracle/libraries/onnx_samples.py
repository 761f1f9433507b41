"""Tables and pipelines that both current and old converters take."""

import numpy as np
import pandas as pd
from samples import numeric_table, outcomes
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

# In float32, so that the model that was converted sees the same numbers.
GAPPY = numeric_table(120).drop(columns="huge").astype(np.float32).astype(float)
FULL = GAPPY.fillna(0.25)
Y = outcomes(GAPPY)

rng = np.random.default_rng(4)
CODED = GAPPY.iloc[:, :2].assign(code=rng.choice([*range(7), 40, np.nan], len(GAPPY)))
CODED_Y = Y["real"] + 6 * CODED["code"].isin([1, 4, 5, 40]) + 3 * CODED["code"].isin([0, 4])

RAW = pd.DataFrame(
    {
        "pay-rate": 1000 + 77 * GAPPY["with gaps"],
        "2nd try": GAPPY["smooth"],
        "place": rng.choice(["007", "7", "NA", "Zürich"], len(GAPPY)),
        "shop": rng.choice([30, -2, 10], len(GAPPY)),
    }
).astype({"place": object})
RAW_Y = Y["real"] + 5 * (RAW["place"] == "NA") - 4 * (RAW["place"] == "7") + RAW["shop"] / 6
NUMBERS, CATEGORIES = list(RAW)[:2], list(RAW)[2:]
UNSEEN = RAW.iloc[:3].assign(place=["Oslo", None, "7"], shop=[10, 30, 11])


def one_hot_pipeline(estimator):
    steps = make_column_transformer(
        (make_pipeline(SimpleImputer(), StandardScaler()), [0, 1]),
        (OneHotEncoder(handle_unknown="ignore"), [2]),
        (OneHotEncoder(handle_unknown="ignore"), [3]),
        sparse_threshold=0,
    )
    return make_pipeline(steps, estimator)


def input_types(table, real="Float"):
    """One input for each column."""
    from skl2onnx.common import data_types

    kinds = {"f": real, "i": "Int64", "O": "String"}
    return [
        (name, getattr(data_types, f"{kinds[column.dtype.kind]}TensorType")([None, 1]))
        for name, column in table.items()
    ]
