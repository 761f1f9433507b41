"""Pipelines, whether the engine replays their steps or Python runs them."""

from itertools import permutations

import numpy as np
import pandas as pd
import polars as pl
import pytest
import shap
import shaplens
from sklearn.compose import TransformedTargetRegressor, make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler
from small_models import assert_close, mixed, numbers, outcome, unfitted

pytestmark = pytest.mark.filterwarnings("ignore::shaplens.ShapLensWarning")

X, y = mixed()
X = X[["a", "c", "colour", "count"]].astype({"colour": str})


def pipeline(step_for_a, library="forest"):
    """Its steps put the columns in another order."""
    steps = make_column_transformer(
        (OneHotEncoder(), ["colour"]),
        (SimpleImputer(add_indicator=True), ["c"]),
        (step_for_a, ["a"]),
        remainder="passthrough",
    )
    return make_pipeline(steps, unfitted(library))


def by_permutations(model, row, background):
    """Shapley values of the raw columns, from predict alone."""
    orders = list(permutations(row.index))
    tables = [background.assign(**row[list(order[:n])]) for order in orders for n in range(5)]
    worth = model.predict(pd.concat(tables)).reshape(len(orders), 5, -1).mean(2)
    gains = [pd.Series(np.diff(steps), order) for order, steps in zip(orders, worth, strict=True)]
    return pd.DataFrame(gains)[row.index].mean().to_numpy()


@pytest.fixture(scope="module")
def twins():
    """The same trees, behind a step that the engine reads and behind one that it cannot."""
    known, own = FunctionTransformer(np.tanh), FunctionTransformer(lambda a: np.tanh(a))
    return pipeline(known).fit(X, y), pipeline(own).fit(X, y)


def test_raw_columns_are_the_players(twins):
    for model in twins:
        result = shaplens.explain(model, X.assign(y=y), rows=[7], background=X[:12], target="y")
        assert (result.features, result.groups, result.warnings[1:]) == (list(X), {}, [])
        assert_close(result.values[0], by_permutations(model, X.iloc[7], X[:12]))


@pytest.mark.parametrize("groups", [None, {"letter c": "co*"}, {"a": ["count", "a"]}])
def test_steps_run_in_python_give_the_same_results(twins, groups):
    replayed, run = (shaplens.explain(m, X, groups=groups, background=X[:9]) for m in twins)
    assert (run.features, run.groups) == (replayed.features, replayed.groups)
    assert_close(run.values, replayed.values)
    assert_close(run.band.low, replayed.band.low)
    pd.testing.assert_frame_equal(pd.DataFrame(run.data), pd.DataFrame(replayed.data))
    replayed, run = (shaplens.interactions(m, X, groups=groups) for m in twins)
    assert run.terms == replayed.terms
    assert_close(run.to_matrix(), replayed.to_matrix())
    replayed, run = (shaplens.importance(m, X, groups=groups).to_frame() for m in twins)
    pd.testing.assert_frame_equal(run, replayed)


def test_other_tables_and_wrappers(twins):
    expected = shaplens.explain(twins[0], X).values
    for model in twins:
        assert_close(shaplens.explain(model, pl.from_pandas(X)).values, expected)
        explainer = shaplens.TreeExplainer(model)
        assert_close(explainer.expected_value + expected.sum(1), model.predict(X))
        assert_close(explainer.shap_values(X[X.columns[::-1]]), expected[:, ::-1])
    search = GridSearchCV(twins[1], {"randomforestregressor__max_depth": [3]}, cv=2).fit(X, y)
    assert_close(shaplens.explain(search, X).values, expected)


def test_float32_steps_before_xgboost():
    table = numbers().astype(np.float32)
    model = make_pipeline(StandardScaler(), unfitted("xgboost")).fit(table, outcome())
    result = shaplens.explain(model, table, check=False)
    assert result.features == list(table)
    assert_close(
        result.values, shap.TreeExplainer(model[-1])(model[0].transform(table)).values, "xgboost"
    )


def test_a_step_that_mixes_columns():
    table = numbers()
    model = make_pipeline(PCA(2), unfitted("forest")).fit(table, outcome())
    with pytest.warns(shaplens.ShapLensWarning, match="belong to transformed columns"):
        result = shaplens.explain(model, table)
    assert result.features == ["pca0", "pca1"]
    assert_close(result.values, shap.TreeExplainer(model[-1])(model[0].transform(table)).values)
    assert shaplens.inspect(model).summary["steps"] == ["PCA"]
    with pytest.raises(shaplens.InputError, match="steps of Pipeline fail on X"):
        shaplens.explain(model, table.assign(a="text"))
    wrapped = TransformedTargetRegressor(model).fit(table, outcome())
    called = shaplens.explain(wrapped, table[:3], background=table[3:20])
    assert called.features == list(table.columns)
    gaps = wrapped.predict(table[:3]) - wrapped.predict(table[3:20]).mean()
    assert_close(called.values.sum(axis=1), gaps)


def test_a_step_for_dates():
    table = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=len(X)), "a": X.a})
    weekday = FunctionTransformer(lambda days: days.day.dt.day_of_week.to_frame())
    steps = make_column_transformer((weekday, ["day"]), remainder="passthrough")
    model = make_pipeline(steps, unfitted("forest")).fit(table, y)
    result = shaplens.explain(model, table, rows=[2])
    assert result.features == ["day", "a"]
    assert result.data[0, 0].startswith("2020-01-03")
    assert_close(result.margins, model.predict(table[2:3]))


def test_documents():
    texts = pd.Series(["good fine film", "bad film", "bad bad plot", "good plot"] * 5)
    model = make_pipeline(TfidfVectorizer(), unfitted("forest")).fit(texts, [2, 0, -1, 1] * 5)
    expected = shap.TreeExplainer(model[-1])(model[0].transform(texts).toarray()).values
    for documents in (texts, list(texts)):
        result = shaplens.explain(model, documents)
        assert result.features == ["bad", "film", "fine", "good", "plot"]
        assert_close(result.values, expected)
    with pytest.raises(shaplens.InputError, match="a column of texts"):
        shaplens.explain(model, texts.to_frame())


@pytest.mark.parametrize("kind", ["intervals", "dates"])
def test_categories_that_are_neither_numbers_nor_text(kind):
    table = numbers()
    bins = pd.cut(table.c, 4)
    codes = bins.cat.codes.astype(int)
    odd = table.assign(c=bins if kind == "intervals" else pd.to_datetime(codes, unit="D"))

    def fit(cells):
        encoder = make_column_transformer((OneHotEncoder(), ["c"]), remainder="passthrough")
        return make_pipeline(encoder, unfitted("tree")).fit(cells, outcome())

    plain = table.assign(c=codes)
    expected = shaplens.explain(fit(plain), plain).values
    assert_close(shaplens.explain(fit(odd), odd).values, expected)
    assert_close(shaplens.TreeExplainer(fit(odd)).shap_values(odd), expected)


def test_intervals_as_a_bare_models_categories_are_explained_by_calling_it():
    table = pd.DataFrame({"bin": pd.cut(np.arange(90) % 7, 3)})
    model = HistGradientBoostingRegressor(max_iter=2).fit(table, np.arange(90))
    predictions = model.predict(table)
    assert np.ptp(predictions) > 0
    assert_close(shaplens.explain(model, table).values[:, 0], predictions - predictions.mean())
