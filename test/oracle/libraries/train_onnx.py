"""Converts small models with skl2onnx, onnxmltools and CatBoost. Usage: train_onnx.py FOLDER"""

import os
import sys
import warnings
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"

import catboost
import lightgbm
import numpy as np
import onnx
import shap
import xgboost
from onnx_games import runner
from onnx_operators import record_operators, record_steps
from onnx_record import record_onnx
from onnx_samples import (
    CATEGORIES,
    CODED,
    CODED_Y,
    FULL,
    GAPPY,
    NUMBERS,
    RAW,
    RAW_Y,
    UNSEEN,
    Y,
    input_types,
    one_hot_pipeline,
)
from sklearn import ensemble, linear_model, preprocessing, tree
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.multioutput import MultiOutputRegressor
from sklearn.pipeline import make_pipeline

# skl2onnx 1.20 imports these two, which scikit-learn 1.10 no longer has.
for removed in ("PassiveAggressiveClassifier", "PassiveAggressiveRegressor"):
    setattr(linear_model, removed, type(removed, (), {}))

import onnxmltools  # noqa: E402
import skl2onnx  # noqa: E402
from onnxmltools.convert.common.data_types import FloatTensorType  # noqa: E402

warnings.simplefilter("ignore")
FOLDER = Path(sys.argv[1])
SMALL = {"n_estimators": 3, "max_depth": 3, "random_state": 0}
WORDS = np.array(["no", "yes"])[Y["binary"]]


def shap_contributions(model, table):
    explainer = shap.TreeExplainer(model)
    values = explainer.shap_values(table.to_numpy()).reshape(*table.shape, -1).transpose(0, 2, 1)
    base = np.broadcast_to(np.reshape(explainer.expected_value, (-1, 1)), (*values.shape[:2], 1))
    both = np.concatenate([values, base], axis=-1)
    return both[:, 1:] if len(getattr(model, "classes_", [])) == 2 == both.shape[1] else both


def scikit(name, model, y, link="identity", table=FULL, dtype=np.float32, by_shap=False, **options):
    x = table.to_numpy(dtype)
    converted = skl2onnx.to_onnx(model.fit(x, y), x[:1], options=options)
    source = shap_contributions(model, table) if by_shap else None
    record_onnx(FOLDER / name, converted, table, link, source=source)


def record_scikit():
    deep = tree.DecisionTreeRegressor(max_depth=6, random_state=0)
    scikit("tree", deep, Y["real"], by_shap=True)
    scikit("tree-double", deep, Y["real"], dtype=float)
    scikit("forest-words", ensemble.RandomForestClassifier(**SMALL), WORDS, table=GAPPY)
    scikit("forest-targets", ensemble.RandomForestRegressor(**SMALL), Y["two reals"])
    extra = ensemble.ExtraTreesClassifier(**SMALL)
    scikit("extra-binary", extra, Y["binary"], by_shap=True, zipmap=False)
    scikit("extra-classes", extra, Y["classes"] * 10 - 5, by_shap=True, zipmap="columns")
    boosted = ensemble.GradientBoostingClassifier(**SMALL)
    scikit("boosting-binary", boosted, Y["binary"], "logistic", by_shap=True)
    scikit("boosting-raw", boosted, Y["binary"], raw_scores=True)
    scikit("boosting-classes", boosted, Y["classes"], "raw")
    histogram = ensemble.HistGradientBoostingRegressor(max_iter=3, min_samples_leaf=10)
    scikit("histogram", histogram, Y["real"], table=GAPPY, by_shap=True)
    stump = tree.DecisionTreeRegressor(max_depth=2, random_state=0)
    scikit("bagging", ensemble.BaggingRegressor(stump, 3, random_state=0), Y["real"])
    bagged = ensemble.BaggingClassifier(tree.DecisionTreeClassifier(max_depth=2), 3, random_state=0)
    scikit("bagging-binary", bagged, Y["binary"])
    scikit("per-target", MultiOutputRegressor(stump), Y["two reals"])
    voters = [("a", extra), ("b", ensemble.RandomForestClassifier(**SMALL))]
    voting = ensemble.VotingClassifier(voters, voting="soft", flatten_transform=False)
    scikit("voting", voting, Y["binary"])

    logistic = linear_model.LogisticRegression(C=0.1)
    for dtype in (np.float32, np.float64):
        bits = dtype().itemsize * 8
        scikit(f"ridge-{bits}", linear_model.Ridge(), Y["two reals"], dtype=dtype)
        scikit(f"logistic-{bits}", logistic, WORDS, "logistic", dtype=dtype, zipmap=bits == 32)
        scikit(f"multinomial-{bits}", logistic, Y["classes"], "raw", dtype=dtype, zipmap=bits == 32)
    scikit("ridge-classifier", linear_model.RidgeClassifier(), Y["binary"])
    scikit("poisson", linear_model.PoissonRegressor(), Y["count"], "exp")
    descent = linear_model.SGDClassifier(loss="log_loss", alpha=0.3, random_state=0)
    scikit("descent", descent, WORDS, "logistic", zipmap=False)
    scikit("descent-classes", descent, Y["classes"], "raw")


def pipeline(name, model, y=RAW_Y, link="identity", table=RAW, real="Float", **recording):
    if isinstance(model, list):
        steps = make_column_transformer(*model, remainder="passthrough", sparse_threshold=0)
        model = make_pipeline(
            steps, ensemble.GradientBoostingRegressor(**{**SMALL, "max_depth": 5})
        )
    converted = skl2onnx.convert_sklearn(model.fit(table, y), "m", input_types(table, real))
    record_onnx(FOLDER / f"pipeline-{name}", converted, table, link, **recording)


def record_pipelines():
    OneHot, Ordinal = preprocessing.OneHotEncoder, preprocessing.OrdinalEncoder
    pipeline("one-hot", one_hot_pipeline(ensemble.RandomForestRegressor(**SMALL)), extra=UNSEEN)
    logistic = one_hot_pipeline(linear_model.LogisticRegression(C=0.1))
    pipeline("logistic", logistic, RAW_Y.median() < RAW_Y, "logistic", extra=UNSEEN)

    lenient = Ordinal(handle_unknown="use_encoded_value", unknown_value=-1)
    scaled = [
        (make_pipeline(SimpleImputer(), preprocessing.MinMaxScaler(clip=True)), [0]),
        (make_pipeline(SimpleImputer(strategy="median"), preprocessing.RobustScaler()), [1]),
    ]
    pipeline("ordinal", [*scaled, (lenient, [2, 3])], extra=UNSEEN)
    numbers = (make_pipeline(SimpleImputer(), preprocessing.MaxAbsScaler()), [0, 1])
    pipeline("strict", [numbers, (OneHot(drop="first"), [2])])
    pipeline("rare", [numbers, (OneHot(max_categories=3), [2, 3])])
    filled = SimpleImputer(missing_values="", strategy="most_frequent")
    gaps = RAW.assign(place=RAW["place"].replace("007", ""))
    words = make_pipeline(filled, OneHot(handle_unknown="ignore"))
    pipeline("filled-words", [numbers, (words, [2])], table=gaps, extra=UNSEEN)
    gaps = RAW.assign(place=RAW["place"].replace("7", np.nan))
    words = OneHot(handle_unknown="ignore")
    pipeline("nan-word", [numbers, (words, [2])], table=gaps, missing_text="nan", extra=UNSEEN)
    target = preprocessing.TargetEncoder(target_type="continuous", cv=2)
    pipeline("target", [numbers, (target, [2])], extra=UNSEEN)

    reals = RAW.drop(columns=CATEGORIES[0]).astype(float).fillna(990.5)
    standard = (preprocessing.StandardScaler(), list(range(len(NUMBERS))))
    pipeline("double", [standard], table=reals, real="Double")
    odd = reals.iloc[:3].assign(shop=[10.5, 11, -2.9])
    pipeline("real-one-hot", [standard, (words, [2])], table=reals, extra=odd)
    pipeline("real-ordinal", [standard, (lenient, [2])], table=reals / 100, extra=odd / 100)
    whole = make_pipeline(
        SimpleImputer(),
        preprocessing.StandardScaler(),
        tree.ExtraTreeRegressor(max_depth=5, random_state=0),
    )
    scikit("pipeline-one-input", whole, Y["real"], table=GAPPY)


def record_boosters():
    def types(table):
        return [("input", FloatTensorType([None, table.shape[1]]))]

    def xgb(name, model, y, link="identity", table=GAPPY, by_source=False):
        x = table.to_numpy()
        converted = onnxmltools.convert_xgboost(model.fit(x, y), initial_types=types(table))
        matrix = xgboost.DMatrix(x, feature_types=model.feature_types, enable_categorical=True)
        source = model.get_booster().predict(matrix, pred_contribs=True) if by_source else None
        record_onnx(FOLDER / f"xgboost-{name}", converted, table, link, source=source)

    # With squared errors, XGBoost's covers are counts of rows.
    xgb("regression", xgboost.XGBRegressor(**SMALL), Y["real"], by_source=True)
    xgb("binary", xgboost.XGBClassifier(**SMALL), Y["binary"], "logistic")
    xgb("classes", xgboost.XGBClassifier(**SMALL), Y["classes"], "raw")
    xgb("poisson", xgboost.XGBRegressor(**SMALL, objective="count:poisson"), Y["count"], "exp")
    coded = xgboost.XGBRegressor(**SMALL, enable_categorical=True, feature_types=["q", "q", "c"])
    xgb("categories", coded, CODED_Y, table=CODED, by_source=True)

    def lgb(name, model, y, link="identity", table=GAPPY, split=None, **fitting):
        model.set_params(
            **SMALL, verbose=-1, min_child_samples=5, min_data_per_group=3, cat_smooth=1
        )
        model.fit(table.to_numpy(), y, **fitting)
        converted = onnxmltools.convert_lightgbm(model, initial_types=types(table), split=split)
        source = model.predict(table.to_numpy(), pred_contrib=True)
        record_onnx(FOLDER / f"lightgbm-{name}", converted, table, link, source=source)

    lgb("binary", lightgbm.LGBMClassifier(), WORDS, "logistic")
    lgb("classes", lightgbm.LGBMClassifier(), Y["classes"], "raw")
    lgb("split", lightgbm.LGBMRegressor(objective="poisson"), Y["count"], "exp", split=2)
    lgb("categories", lightgbm.LGBMRegressor(), CODED_Y, table=CODED, categorical_feature=[2])

    def cat(name, kind, y, link="identity", **settings):
        model = kind(iterations=3, depth=3, thread_count=1, allow_writing_files=False, **settings)
        path = FOLDER / "catboost.onnx"
        model.fit(GAPPY, y, verbose=False).save_model(str(path), format="onnx")
        pool = catboost.Pool(GAPPY)
        source = model.get_feature_importance(pool, "ShapValues")
        record_onnx(FOLDER / f"catboost-{name}", onnx.load(path), GAPPY, link, source=source)

    cat("regression", catboost.CatBoostRegressor, Y["real"])
    cat("missing-high", catboost.CatBoostRegressor, Y["real"], nan_mode="Max")
    cat("binary", catboost.CatBoostClassifier, WORDS, "logistic")
    cat("classes", catboost.CatBoostClassifier, Y["classes"], "raw")


def write_misconverted():
    """Fails once a converter is mended, since its files should then be read again."""
    for trees, split in ((5, None), (6, 2), (100, None)):
        forest = lightgbm.LGBMRegressor(
            boosting_type="rf", colsample_bytree=0.7, n_estimators=trees, max_depth=2, verbose=-1
        ).fit(GAPPY.to_numpy(), Y["real"])
        columns = [("x", FloatTensorType([None, GAPPY.shape[1]]))]
        converted = onnxmltools.convert_lightgbm(forest, initial_types=columns, split=split)
        own = forest.predict(GAPPY.to_numpy())
        assert np.allclose(runner(converted)(GAPPY)[:, 0], own * trees / 100, atol=1e-5)
        onnx.save(converted, FOLDER / f"forest-{trees}.onnx")
    GAPPY.assign(forest=own).to_csv(FOLDER / "forest-100.csv", index=False)

    biased = catboost.CatBoostClassifier(
        iterations=3, depth=3, boost_from_average=True, thread_count=1, allow_writing_files=False
    ).fit(GAPPY, Y["binary"], verbose=False)
    biased.save_model(str(FOLDER / "biased.onnx"), format="onnx")
    chance = runner(onnx.load(FOLDER / "biased.onnx"))(GAPPY)[:, 1]
    own = biased.predict(GAPPY, "RawFormulaVal")
    assert np.corrcoef(np.log(chance / (1 - chance)), own)[0, 1] < -0.999


record_scikit()
record_pipelines()
record_boosters()
write_misconverted()
record_operators(FOLDER)
record_steps(FOLDER)
