"""Converts small models with old releases. Usage: train_onnx_old.py FOLDER"""

import sys
from pathlib import Path

import lightgbm
import onnxmltools
import skl2onnx
import xgboost
from onnx_record import record_onnx
from onnx_samples import (
    CODED,
    CODED_Y,
    FULL,
    GAPPY,
    RAW,
    RAW_Y,
    UNSEEN,
    Y,
    input_types,
    one_hot_pipeline,
)
from onnxmltools.convert.common import data_types
from skl2onnx.common.data_types import FloatTensorType
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression

SMALL = {"n_estimators": 2, "max_depth": 3, "random_state": 0}


def record(converter, name, model, table, link="identity", **recording):
    folder = Path(sys.argv[1]) / f"{converter.__name__}-{converter.__version__}-{name}"
    options = {"kinds": ["counted"], "ordinary": 4, "per_feature": 1}
    record_onnx(folder, model, table, link, **options, **recording)


def scikit(name, model, y, link):
    types = [("input", FloatTensorType([None, FULL.shape[1]]))]
    record(skl2onnx, name, skl2onnx.convert_sklearn(model.fit(FULL, y), "m", types), FULL, link)


def booster(name, convert, model, table, link):
    types = [("input", data_types.FloatTensorType([None, table.shape[1]]))]
    record(onnxmltools, name, convert(model, "m", types), table, link)


scikit("boosting", GradientBoostingClassifier(**SMALL), Y["binary"], "logistic")
scikit("logistic", LogisticRegression(C=0.1), Y["binary"], "logistic")
scikit("one-versus-rest", LogisticRegression(C=0.1, multi_class="ovr"), Y["classes"], "raw")

forest = one_hot_pipeline(RandomForestClassifier(**SMALL)).fit(RAW, (RAW_Y.median() < RAW_Y) * 1)
record(
    skl2onnx, "pipeline", skl2onnx.convert_sklearn(forest, "m", input_types(RAW)), RAW, extra=UNSEEN
)

model = xgboost.XGBClassifier(**SMALL, n_jobs=1).fit(GAPPY.to_numpy(), Y["binary"])
booster("xgboost", onnxmltools.convert_xgboost, model, GAPPY, "logistic")
model = lightgbm.LGBMClassifier(**SMALL, n_jobs=1, min_data_per_group=3, cat_smooth=1)
model.fit(CODED.to_numpy(), (CODED_Y.median() < CODED_Y) * 1, categorical_feature=[2])
booster("lightgbm", onnxmltools.convert_lightgbm, model, CODED, "logistic")
