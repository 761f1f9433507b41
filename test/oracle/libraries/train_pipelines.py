"""Saves pipelines with their own predictions, and values from enumerating the raw columns.

Given `old` after the folder, it writes a few cases that every release can train.
"""

import json
import sys
import warnings
from importlib.util import find_spec
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import sklearn
from games import memberships, shapley_values
from scipy import sparse
from sklearn import compose, ensemble, feature_selection, impute, preprocessing
from sklearn.compose import ColumnTransformer, make_column_selector, make_column_transformer
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.linear_model import Lasso, LogisticRegression, Ridge
from sklearn.pipeline import FeatureUnion, Pipeline, make_pipeline

NUMBERS = ["age", "income"]
CITIES = ["Oslo", "Zürich", "NA", "007", "Lima", "Quito"]
Imputer, OneHot, Ordinal = (
    impute.SimpleImputer,
    preprocessing.OneHotEncoder,
    preprocessing.OrdinalEncoder,
)


def raw_table(rows=240):
    rng = np.random.default_rng(0)

    def with_gaps(values):
        return pd.Series(values).mask(rng.random(rows) < 0.15)

    table = pd.DataFrame(
        {
            "id": [f"person {row}" for row in range(rows)],
            "age": with_gaps(rng.integers(18, 30, rows).astype(float)),
            "city": with_gaps(rng.choice(CITIES, rows, p=[0.3, 0.3, 0.2, 0.14, 0.03, 0.03])),
            "income": np.round(np.exp(rng.normal(size=rows)), 2),
            "rooms": rng.integers(0, 4, rows),
            "member": rng.random(rows) < 0.4,
        }
    ).astype({"id": object, "city": object})
    by_city = table["city"].map(dict(zip(CITIES, [2, -1, 0, 1, 3, -3]))).fillna(-2)  # noqa: B905
    outcome = (
        by_city * (1 + table["member"])
        + np.sin(table["age"].fillna(5))
        + 2 * np.log(table["income"])
        + table["rooms"] % 3
    )
    return table, (outcome - outcome.mean()).to_numpy(float)


def rows_to_explain(table, strangers):
    rows = table.iloc[:14].copy()
    rows.loc[0, ["age", "income"]] = table["age"].min(), table["income"].min()
    rows.loc[1, ["age", "income"]] = table["age"].median(), table["income"].median()
    rows.loc[2, ["age", "city"]] = np.nan
    rows.loc[3, ["age", "income", "city"]] = 90, 500, "Quito"
    if strangers:
        rows.loc[[4, 5], "city"] = ["Rome", "Bern"]
        rows.loc[6, "rooms"] = 9
    return rows


def margin_of(pipeline, rows):
    library = type(pipeline[-1]).__module__.split(".")[0]
    raw = {
        "xgboost": {"output_margin": True},
        "lightgbm": {"raw_score": True},
        "catboost": {"prediction_type": "RawFormulaVal"},
    }
    if isinstance(pipeline[-1], compose.TransformedTargetRegressor) and pipeline[-1].func:
        return pipeline[-1].func(pipeline.predict(rows))[:, None]
    if isinstance(pipeline[-1], (ensemble.BaggingClassifier, ensemble.VotingClassifier)):
        shares = pipeline.predict_proba(rows)
        return shares[:, 1:] if shares.shape[1] == 2 else shares
    if hasattr(pipeline, "decision_function") and library not in raw:
        return pipeline.decision_function(rows).reshape(len(rows), -1)
    return pipeline.predict(rows, **raw.get(library, {})).reshape(len(rows), -1).astype(float)


def interventional_games(pipeline, rows, background, players, given):
    known = memberships(len(players))
    row, coalition, other = np.indices((len(rows), len(known), len(background))).reshape(3, -1)
    both = pd.concat([rows, background], ignore_index=True)
    mixed = both.iloc[row].reset_index(drop=True)
    for at, name in enumerate(players):
        picks = np.where(known[coalition, at], row, len(rows) + other)
        mixed[name] = both[name].iloc[picks].reset_index(drop=True)
    margins = margin_of(pipeline, given(mixed))
    return margins.reshape(len(rows), len(known), len(background), -1).mean(2).transpose(0, 2, 1)


def path_dependent_games(pipeline, rows, table, players, given):
    """Each column's player is found by shuffling the raw columns one at a time."""

    def transformed(frame):
        columns = pipeline[:-1].transform(given(frame))
        return np.asarray(columns.toarray() if sparse.issparse(columns) else columns, float)

    player_of = np.zeros(transformed(rows).shape[1], int)
    for at, name in enumerate(players):
        shuffled = table.assign(**{name: table[name].iloc[::-1].set_axis(table.index)})
        same = np.isclose(transformed(shuffled), transformed(table), equal_nan=True)
        player_of[~same.all(axis=0)] = at
    known = memberships(len(players))

    def expectation(tree, node, reached):
        left, right = tree.children_left[node], tree.children_right[node]
        if left < 0:
            return tree.value[node, 0, 0]
        cell, cover = reached[tree.feature[node]], tree.weighted_n_node_samples
        goes_left = (
            tree.missing_go_to_left[node] if np.isnan(cell) else cell <= tree.threshold[node]
        )
        first, second = expectation(tree, left, reached), expectation(tree, right, reached)
        mean = (cover[left] * first + cover[right] * second) / cover[node]
        is_known = known[:, player_of[tree.feature[node]]]
        return np.where(is_known, first if goes_left else second, mean)

    trees = [member.tree_ for member in pipeline[-1].estimators_]
    cells = transformed(rows).astype(np.float32).astype(float)
    return np.array([[np.mean([expectation(t, 0, row) for t in trees], axis=0)] for row in cells])


def record(
    folder, pipeline, *, strangers=False, classes=0, players=None, edit=None, named=True, shift=0
):
    table, outcome = raw_table()
    rows = rows_to_explain(table, strangers)
    if edit:
        table, rows = edit(table), edit(rows)
    players = players or [name for name in table if name != "id"]
    if classes:
        outcome = np.digitize(outcome, [0, 2][: classes - 1])
    given = (lambda frame: frame) if named else pd.DataFrame.to_numpy
    pipeline.fit(given(table), outcome + shift)
    background = table.iloc[-5:]
    games = interventional_games(pipeline, rows, background, players, given)
    prediction = (pipeline.predict_proba if classes else pipeline.predict)(given(rows))
    expected = {
        "margin": margin_of(pipeline, given(rows)),
        "prediction": prediction.reshape(len(rows), -1)[:, 1 if classes == 2 else 0 :],
        "interventional": shapley_values(games),
    }
    if isinstance(pipeline[-1], RandomForestRegressor):
        games = path_dependent_games(pipeline, rows, table, players, given)
        expected["pathDependent"] = shapley_values(games)
    facts = {"features": players if named else None, "header": named}
    folder.mkdir(parents=True, exist_ok=True)
    joblib.dump(pipeline, folder / "model.joblib", compress=3)
    rows.to_csv(folder / "rows.csv", index=False, header=named)
    background.to_csv(folder / "background.csv", index=False, header=named)
    numbers = {key: value.tolist() for key, value in expected.items()}
    text = json.dumps({**facts, **numbers}, separators=(",", ":"))
    (folder / "expected.json").write_text(text + "\n")


def forest(trees=3):
    return RandomForestRegressor(trees, max_depth=6, max_features=0.7, random_state=0)


def usual_steps(scaler=None, encoder=None, **options):
    numbers = make_pipeline(
        Imputer(strategy="median", add_indicator=True), scaler or preprocessing.StandardScaler()
    )
    words = make_pipeline(
        Imputer(strategy="constant", fill_value="unknown"),
        encoder or OneHot(handle_unknown="ignore"),
    )
    parts = [
        ("numbers", numbers, NUMBERS),
        ("words", words, ["city"]),
        ("counts", OneHot(handle_unknown="ignore"), ["rooms"]),
        ("id", "drop", ["id"]),
    ]
    return ColumnTransformer(parts, remainder="passthrough", **options)


def every_release(folder):
    record(folder("usual-forest"), make_pipeline(usual_steps(), forest(2)), strangers=True)
    steps = usual_steps(preprocessing.MinMaxScaler(), OneHot(drop="first"), sparse_threshold=1)
    record(folder("dropped-first-logistic"), make_pipeline(steps, LogisticRegression()), classes=3)
    by_position = make_column_transformer(
        (make_pipeline(Imputer(), preprocessing.RobustScaler()), [1, -3]),
        (make_pipeline(Imputer(strategy="most_frequent"), Ordinal()), slice("city", "city")),
        (OneHot(drop="if_binary"), [False] * 5 + [True]),
        (preprocessing.MaxAbsScaler(), slice(4, 5)),
    )
    boosting = GradientBoostingRegressor(n_estimators=3, random_state=0)
    record(folder("selected-by-position"), make_pipeline(by_position, boosting))
    if find_spec("imblearn"):
        from imblearn import over_sampling, pipeline

        steps = usual_steps(), over_sampling.SMOTE(random_state=0), LogisticRegression()
        record(folder("resampled"), pipeline.make_pipeline(*steps), classes=2)


def encoders(folder):
    for name, encoder in {
        "infrequent": OneHot(handle_unknown="infrequent_if_exist", min_frequency=20),
        "infrequent-ignored": OneHot(handle_unknown="ignore", max_categories=4, drop="first"),
        "nothing-infrequent": OneHot(handle_unknown="warn", min_frequency=2, drop=["Oslo"]),
        "given-categories": OneHot(categories=[["Zürich", "Oslo"]], handle_unknown="ignore"),
        "ordinal": Ordinal(handle_unknown="use_encoded_value", unknown_value=-1),
        "ordinal-infrequent": Ordinal(
            handle_unknown="use_encoded_value",
            unknown_value=7,
            min_frequency=20,
            encoded_missing_value=-3,
        ),
        "target": preprocessing.TargetEncoder(),
    }.items():
        for kind, last in {"forest": forest(), "ridge": Ridge()}.items():
            # No imputer: a missing city is a category of its own.
            steps = make_column_transformer(
                (sklearn.clone(encoder), ["city"]), (Imputer(), NUMBERS)
            ).set_params(sparse_threshold=kind == "ridge")
            if name == "ordinal" and kind == "ridge":
                steps.set_params(ordinalencoder__encoded_missing_value=9)
            players = ["age", "city", "income"]
            pipeline = make_pipeline(steps, last)
            record(folder(f"{name}-{kind}"), pipeline, strangers=True, players=players)
    steps = make_column_transformer((preprocessing.TargetEncoder(), ["city", "rooms", "member"]))
    pipeline = make_pipeline(steps, LogisticRegression())
    players = ["city", "rooms", "member"]
    record(folder("target-classes"), pipeline, strangers=True, classes=3, players=players)

    def none_for_missing(table):
        return table.assign(city=table["city"].astype(object).where(table["city"].notna(), None))

    record(folder("none-category"), make_pipeline(usual_steps(), Ridge()), edit=none_for_missing)
    steps = usual_steps().set_params(words__simpleimputer__missing_values="?")
    record(
        folder("question-marks"),
        make_pipeline(steps, forest()),
        edit=lambda table: table.assign(city=table["city"].fillna("?")),
    )


def scalers(folder):
    for name, scaler in {
        "clipped": preprocessing.MinMaxScaler((-1, 3), clip=True),
        "uncentred": preprocessing.StandardScaler(with_mean=False),
        "unscaled": preprocessing.RobustScaler(with_scaling=False),
        "yeo-johnson": make_pipeline(
            preprocessing.RobustScaler(), preprocessing.PowerTransformer()
        ),
        "uniform": preprocessing.QuantileTransformer(n_quantiles=30),
        "normal": preprocessing.QuantileTransformer(n_quantiles=30, output_distribution="normal"),
        "log": preprocessing.FunctionTransformer(np.log1p),
        "binary": preprocessing.Binarizer(threshold=1),
        "bins": preprocessing.KBinsDiscretizer(4, strategy="uniform"),
        "ordinal-bins": preprocessing.KBinsDiscretizer(4, encode="ordinal", strategy="uniform"),
    }.items():
        record(folder(name), make_pipeline(usual_steps(scaler), Ridge()))
    steps = make_column_transformer(
        (preprocessing.PowerTransformer("box-cox", standardize=False), NUMBERS),
        (impute.MissingIndicator(features="all"), ["age", "rooms"]),
        (OneHot(handle_unknown="ignore"), ["rooms"]),
        (preprocessing.StandardScaler(), ["rooms"]),
    )
    pipeline = make_pipeline(steps, Imputer(), Ridge())
    record(folder("used-twice"), pipeline, strangers=True, players=["age", "income", "rooms"])


def structures(folder):
    def numbers_only(table):
        return table[["age", "income", "rooms"]].assign(empty=np.nan)

    union = FeatureUnion(
        [("scaled", preprocessing.StandardScaler()), ("same", "passthrough"), ("no", "drop")],
        transformer_weights={"same": 3},
    )
    pipeline = Pipeline(
        [("skip", "passthrough"), ("fill", Imputer()), ("union", union), ("last", forest())]
    )
    record(folder("union-of-an-array"), pipeline, edit=numbers_only, named=False)
    by_type = make_column_transformer(
        (Imputer(), make_column_selector(dtype_include=float)),
        (OneHot(sparse_output=False), make_column_selector("city|member")),
        (preprocessing.StandardScaler(), make_column_selector("absent")),
    ).set_params(transformer_weights={"simpleimputer": 0.5})
    second = make_column_transformer(
        (preprocessing.StandardScaler(), ["simpleimputer__age"]), remainder="passthrough"
    )
    pipeline = make_pipeline(make_pipeline(by_type, second), make_pipeline(None, Ridge()))
    players = ["age", "city", "income", "member"]
    record(folder("nested-frames"), pipeline.set_output(transform="pandas"), players=players)
    for name, selector in {
        "variance": feature_selection.VarianceThreshold(0.1),
        "best": feature_selection.SelectKBest(feature_selection.f_regression, k=9),
        "eliminated": feature_selection.RFE(Ridge(), n_features_to_select=12),
        "percentile": feature_selection.SelectPercentile(
            feature_selection.f_regression, percentile=70
        ),
        "from-forest": feature_selection.SelectFromModel(forest(), threshold="0.5 * median"),
        "from-boosting": feature_selection.SelectFromModel(
            GradientBoostingRegressor(n_estimators=9, random_state=0),
            threshold=-np.inf,
            max_features=8,
        ),
        "from-lasso": feature_selection.SelectFromModel(Lasso(0.03)),
    }.items():
        record(folder(name), make_pipeline(usual_steps(), selector, Ridge()))


def wrapped(folder):
    for name, options in {
        "log": {"func": np.log, "inverse_func": np.exp},
        "log1p": {"func": np.log1p, "inverse_func": np.expm1},
        "standard": {"transformer": preprocessing.StandardScaler()},
        "robust": {"transformer": preprocessing.RobustScaler()},
        "min-max": {"transformer": preprocessing.MinMaxScaler()},
    }.items():
        inner = Ridge() if name in ("log", "robust") else forest()
        last = compose.TransformedTargetRegressor(inner, **options)
        record(folder(f"outcome-{name}"), make_pipeline(usual_steps(), last), shift=20)
    subsets = {
        "n_estimators": 3,
        "max_features": 0.8,
        "bootstrap_features": True,
        "random_state": 0,
    }
    boosting = GradientBoostingRegressor(n_estimators=3, random_state=0)
    regressors = [("a", forest()), ("b", "drop"), ("c", boosting)]
    classifiers = [
        ("a", ensemble.RandomForestClassifier(2, max_depth=4, random_state=0)),
        ("b", ensemble.ExtraTreesClassifier(3, max_depth=4, random_state=0)),
    ]
    for name, last, classes in [
        ("bagging", ensemble.BaggingRegressor(**subsets), 0),
        ("bagging-classes", ensemble.BaggingClassifier(**subsets), 3),
        ("voting", ensemble.VotingRegressor(regressors, weights=[1, 5, 3]), 0),
        ("voting-classes", ensemble.VotingClassifier(classifiers, voting="soft"), 2),
    ]:
        record(folder(name), make_pipeline(usual_steps(), last), classes=classes)


def precisions(folder):
    """Predictions for the training rows, many of which lie on a threshold."""
    from xgboost import XGBRegressor

    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"latitude": rng.uniform(32, 42, 600).round(2), "rooms": rng.integers(1, 900, 600) / 1}
    )
    outcome = np.sin(9 * table["latitude"]) + np.sin(table["rooms"])
    xgboost = XGBRegressor(n_estimators=10, n_jobs=1)
    histogram = ensemble.HistGradientBoostingRegressor(max_iter=10)
    standard = preprocessing.StandardScaler()
    for name, steps in {
        "imputed": [Imputer(), standard, xgboost],
        "min-max": [preprocessing.MinMaxScaler(), xgboost],
        "max-abs": [preprocessing.MaxAbsScaler(), xgboost],
        "robust": [preprocessing.RobustScaler(), xgboost],
        "bins": [preprocessing.KBinsDiscretizer(40, encode="ordinal"), histogram],
        "standard": [standard, xgboost],
        "standard-histogram": [standard, histogram],
        "quantile": [preprocessing.QuantileTransformer(n_quantiles=50), xgboost],
        "standard-forest": [standard, forest()],
        "power": [preprocessing.PowerTransformer(), xgboost],
        "log": [preprocessing.FunctionTransformer(np.log1p), standard, xgboost],
    }.items():
        for dtype in "float32", "float64":
            case, typed = folder / f"{name}-{dtype}", table.astype(dtype)
            case.mkdir(parents=True)
            pipeline = sklearn.clone(make_pipeline(*steps)).fit(typed, outcome)
            joblib.dump(pipeline, case / "model.joblib")
            typed.to_csv(case / "rows.csv", index=False)
            typed.to_parquet(case / "rows.parquet")
            (case / "expected.json").write_text(json.dumps(pipeline.predict(typed).tolist()))


def boosters(folder):
    from catboost import CatBoostRegressor
    from lightgbm import LGBMClassifier, LGBMRegressor
    from sklearn.ensemble import HistGradientBoostingRegressor
    from xgboost import XGBClassifier, XGBRegressor

    small = {"n_estimators": 8, "n_jobs": 1}
    quiet = {"verbose": -1, "min_child_samples": 4, **small}
    for name, threshold in {"sparse": 1, "dense": 0}.items():
        for library, last in {
            "xgboost": XGBClassifier(**small),
            "lightgbm": LGBMClassifier(**quiet),
        }.items():
            steps = usual_steps(preprocessing.RobustScaler(), sparse_threshold=threshold)
            pipeline = make_pipeline(steps, last)
            record(folder(f"{name}-{library}"), pipeline, strangers=True, classes=2)
    pipeline = make_pipeline(
        usual_steps(preprocessing.MinMaxScaler(), sparse_threshold=1),
        preprocessing.StandardScaler(with_mean=False),
        XGBRegressor(**small),
    )
    record(folder("scaled-sparse-xgboost"), pipeline, strangers=True)

    def passing(words):
        parts = [("words", words, ["city"]), ("numbers", preprocessing.StandardScaler(), NUMBERS)]
        steps = ColumnTransformer(parts, verbose_feature_names_out=False)
        return steps.set_output(transform="pandas")

    def as_category(table):
        return table.astype({"city": pd.CategoricalDtype([*CITIES, "unused"])})

    players = ["age", "city", "income"]
    catboost = CatBoostRegressor(
        8, cat_features=("city",), one_hot_max_size=9, thread_count=1, silent=True
    ).set_params(allow_writing_files=False, depth=4)
    codes = Ordinal(handle_unknown="use_encoded_value", unknown_value=np.nan)
    histogram = HistGradientBoostingRegressor(max_iter=5, categorical_features=[0])
    for name, words, last, options in [
        ("catboost", Imputer(strategy="most_frequent"), catboost, {"strangers": True}),
        ("histogram", codes, histogram, {"strangers": True}),
        ("lightgbm", "passthrough", LGBMRegressor(**quiet), {"edit": as_category}),
    ]:
        pipeline = make_pipeline(passing(words), last)
        record(folder(f"own-categories-{name}"), pipeline, players=players, **options)


def refused(folder):
    from sklearn.decomposition import PCA

    table, outcome = raw_table()
    folder.mkdir()
    for name, step in {
        "pca": PCA(1),
        "function": preprocessing.FunctionTransformer(plus_one),
        "subclass": OwnScaler(),
    }.items():
        pipeline = make_pipeline(usual_steps(step), Ridge()).fit(table, outcome)
        joblib.dump(pipeline, folder / f"{name}.joblib")
    for name, last in {
        "voter": ensemble.VotingRegressor([("a", forest()), ("b", Ridge())]),
        "outcome": compose.TransformedTargetRegressor(transformer=preprocessing.PowerTransformer()),
    }.items():
        pipeline = make_pipeline(usual_steps(), last).fit(table, outcome)
        joblib.dump(pipeline, folder / f"{name}.joblib")
    halves = make_pipeline(preprocessing.MinMaxScaler(), forest())
    joblib.dump(halves.fit(table[["income"]].astype("float16"), outcome), folder / "half.joblib")
    joblib.dump(make_pipeline(usual_steps(), Ridge()), folder / "unfitted.joblib")
    joblib.dump(make_pipeline(usual_steps()).fit(table), folder / "no-model.joblib")


def plus_one(columns):
    return columns + 1


class OwnScaler(preprocessing.StandardScaler):
    pass


def main(folder, *flags):
    warnings.simplefilter("ignore")
    if "old" in flags:
        every_release(lambda name: Path(folder) / f"{sklearn.__version__}-{name}")
        return
    for cases in every_release, encoders, scalers, structures, wrapped, boosters:
        cases(lambda name: Path(folder) / "cases" / name)
    refused(Path(folder) / "refused")
    precisions(Path(folder) / "precisions")


if __name__ == "__main__":
    main(*sys.argv[1:])
