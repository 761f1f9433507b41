"""Importance by loss and in the data, refits and confirm, with objects in memory."""

import itertools
import math
import os

import numpy as np
import pandas as pd
import polars as pl
import pytest
import shaplens
from scipy import sparse, stats
from shaplens import InputError
from sklearn.base import BaseEstimator
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import log_loss, r2_score
from sklearn.model_selection import cross_validate
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from small_models import ESTIMATORS, assert_close, fitted, mixed, numbers, outcome, unfitted

pytestmark = pytest.mark.filterwarnings("ignore::shaplens.ShapLensWarning")

X, y = numbers(), outcome()


@pytest.mark.parametrize("library", ESTIMATORS)
def test_shares_of_r2_and_the_remainder_are_the_librarys_r2(library):
    model = fitted(library)
    result = shaplens.importance(model, X, method="r2", target=y, by_row=True)
    assert_close(result.values.sum() + result.remainder, r2_score(y, model.predict(X)), library)
    assert_close(result.by_row.loss, (y - model.predict(X)) ** 2, library)
    assert result.ranking.order == list(result.to_frame().index)
    assert result.band.source == "rows"


@pytest.mark.parametrize("task", ["binary", "multiclass"])
@pytest.mark.parametrize("library", ["xgboost", "lightgbm", "catboost", "boosting"])
def test_sage_shares_out_the_librarys_log_loss(library, task):
    model, labels = fitted(library, task), outcome(task)
    result = shaplens.importance(model, X, method="sage", target=labels, background=X)
    chances = model.predict_proba(X).astype(float)
    chances /= chances.sum(1, keepdims=True)
    saved = log_loss(labels, np.tile(chances.mean(0), (len(X), 1))) - log_loss(labels, chances)
    assert result.values.sum() == pytest.approx(saved, abs=1e-5)


def test_the_outcome_may_come_in_any_form():
    model = fitted("lightgbm")

    def shares(table, target):
        return shaplens.importance(model, table, method="r2", target=target).values

    expected = shares(X.assign(y=y), "y")
    for target in (y, list(y), y[:, None], pd.Series(y), pd.DataFrame({"y": y}), pl.Series(y)):
        assert_close(shares(X, target), expected)
    assert_close(shares(X.to_numpy(), y), expected)
    assert_close(shares(sparse.csr_matrix(X), y), expected)
    assert_close(shares(X.assign(y=y), pd.Series(y, name="y")), expected)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"target": y[:9]}, "9 rows and 1 column. Give one value for each of the 200 rows"),
        ({"target": pd.Series(y)[::-1]}, "another index than the table"),
        ({"target": pd.Series(y, name="a")}, "other values than the target of that name"),
        ({"target": np.c_[y, y]}, "has 2 columns"),
        ({"target": np.r_[y[1:], np.nan]}, "the outcome is missing"),
        ({"target": np.ones(200)}, "nothing to predict"),
        ({}, "Name its column with target="),
        ({"target": y, "leaf_rows": 3}, 'leaf_rows= does not .* method="shaff" or "sobol-mda"'),
        ({"target": y, "learner": LinearRegression()}, "is for the methods"),
    ],
)
def test_a_wrong_outcome_or_keyword_is_named(keywords, words):
    with pytest.raises(InputError, match=words):
        shaplens.importance(fitted("tree"), X, method="r2", **keywords)


@pytest.mark.parametrize("target", ["y", "values"])
def test_steps_that_python_runs_change_no_share(target):
    table, values = mixed()
    table = table.fillna({"c": 0})

    steps = make_column_transformer((OneHotEncoder(), ["colour"]), remainder="passthrough")
    model = make_pipeline(steps, unfitted("boosting")).fit(table, values)

    def result(cells):
        given = (cells.assign(y=values), "y") if target == "y" else (cells, values)
        return shaplens.importance(model, given[0], method="r2", target=given[1], by_row=True)

    # Python runs the steps on a table with float32 cells.
    replayed, run = result(table), result(table.astype({"a": "float32"}))
    assert run.features == replayed.features == list(table)
    assert_close(run.values, replayed.values)
    assert_close(run.by_row.values, replayed.by_row.values)


class Recorder(BaseEstimator):
    """Least squares, which keeps what it predicts with each set of varying columns."""

    seen = {}  # noqa: RUF012

    def fit(self, table, values):
        self.rows_ = set(table.index)
        self.known_ = tuple(name for name in table if table[name].nunique() > 1)
        self.line_ = LinearRegression().fit(table, values)
        return self

    def predict(self, table):
        assert not self.rows_ & set(table.index)
        predictions = self.line_.predict(table)
        self.seen.setdefault(self.known_, np.zeros(len(X)))[table.index] = predictions
        return predictions


def test_spvim_is_the_shapley_value_of_the_callers_learner():
    result = shaplens.importance(X, method="spvim", target=y, learner=Recorder())
    worth = {(): 0, **{known: r2_score(y, seen) for known, seen in Recorder.seen.items()}}
    expected = dict.fromkeys(X, 0.0)
    for order in itertools.permutations(X):
        for at, name in enumerate(order):
            gain = worth[tuple(sorted(order[: at + 1]))] - worth[tuple(sorted(order[:at]))]
            expected[name] += gain / math.factorial(4)
    assert_close(result.values, list(expected.values()))
    assert result.band.source == "population"
    assert result.approximate


def test_a_learner_that_names_its_columns_takes_every_kind_of_table():
    table, values = mixed()
    table, labels = table.drop(columns="c"), np.where(values > np.median(values), "yes", "no")
    steps = make_column_transformer((OneHotEncoder(), ["colour"]), remainder="passthrough")
    keywords = {"method": "sobol-mda", "learner": make_pipeline(steps, LogisticRegression())}
    result = shaplens.importance(table, target=labels, **keywords)
    assert set(result.ranking.order[:2]) == {"colour", "count"}
    other = shaplens.importance(pl.from_pandas(table), target=labels, **keywords)
    np.testing.assert_allclose(other.values, result.values, atol=1e-3)


def test_a_learner_that_fails_is_quoted_and_the_engine_goes_on():
    with pytest.raises(InputError, match=r"KNeighborsRegressor could not be fitted: .*n_neighbors"):
        shaplens.importance(X, method="spvim", target=y, learner=KNeighborsRegressor(-1))
    with pytest.raises(InputError, match="needs predict_proba"):
        shaplens.importance(X, method="spvim", target=y > 0, learner=LinearRegression())
    assert shaplens.importance(X, method="sobol-mda", target=y).ranking.order[0] == "c"


def test_any_estimator_chooses_the_columns_to_learn_from():
    model = KNeighborsRegressor().fit(X[["c", "a"]], y)
    result = shaplens.importance(model, X, method="shaff", target=y, trees=50)
    alone = shaplens.importance(X[["c", "a"]], method="shaff", target=y, trees=50)
    assert result.features == ["c", "a"]
    assert_close(result.values, alone.values)


@pytest.mark.parametrize("library", ["xgboost", "lightgbm", "catboost", "forest"])
def test_a_refit_band_is_the_spread_of_the_folds_values(library):
    folds = cross_validate(unfitted(library), X, y, cv=4, return_estimator=True)
    result = shaplens.explain(fitted(library), X[:9], refits=folds)
    each = [shaplens.explain(one, X[:9]).values for one in folds["estimator"]]
    assert_close(result.values, shaplens.explain(fitted(library), X[:9]).values)
    assert_close(result.band.high - result.values, stats.t.ppf(0.975, 3) * np.std(each, 0, ddof=1))
    assert result.band.source == "refit"


@pytest.mark.parametrize("library", ["xgboost", "catboost", "histogram"])
def test_resampled_refits_follow_their_seed_and_leave_the_model(library):
    model, labels = fitted(library, "multiclass"), outcome("multiclass")
    before = model.predict_proba(X)
    first, again, other = (
        shaplens.explain(model, X[:5], refits=3, train=(X, labels), seed=seed).band.high
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    assert np.array_equal(model.predict_proba(X), before)


def test_the_ensembles_shares_are_the_mean_relative_contributions():
    models = [fitted(library) for library in ("tree", "forest", "boosting")]
    result = shaplens.importance(models[0], X, method="ensemble", refits=models[1:])
    parts = [shaplens.explain(one, X) for one in models]
    sizes = [np.abs(one.base_values) + np.abs(one.values).sum(1) for one in parts]
    shares = [np.abs(one.values) / size[:, None] for one, size in zip(parts, sizes, strict=True)]
    assert_close(result.values, np.mean(shares, (0, 1)))
    cells = [shaplens.interactions(one, X).to_matrix() for one in models]
    pairs = np.mean(
        [np.abs(one) / size[:, None, None] for one, size in zip(cells, sizes, strict=True)], (0, 1)
    )
    assert_close(result.pairs["a", "b"], 2 * pairs[0, 1])


def test_refits_that_would_be_misread_are_refused(tmp_path):
    table, values = mixed()
    model = unfitted("lightgbm").fit(table, values)
    reordered = table.assign(colour=table.colour.astype(str).astype("category"))
    with pytest.raises(InputError, match=r"refits\[1\] numbers the categories in another way"):
        shaplens.explain(model, table, refits=[model, unfitted("lightgbm").fit(reordered, values)])
    with pytest.raises(InputError, match=r"train=\(X_train, y_train\)"):
        shaplens.explain(model, table, refits=5)
    path = tmp_path / "fold.json"
    fitted("xgboost").save_model(path)
    size = os.path.getsize(path)
    with pytest.raises(InputError):
        shaplens.explain(fitted("xgboost"), X, refits=[path, path], output=path)
    assert os.path.getsize(path) == size


def test_a_numeric_outcome_gets_the_p_values_of_least_squares():
    # Its noise is equally large in every row.
    y = X.c.to_numpy() / 3 + np.random.default_rng(0).choice([-1, 1], len(X))
    result = shaplens.confirm(X, target=y, correction="bonferroni")
    expected = [stats.linregress(X[name], y).pvalue for (name,) in result.tests]
    np.testing.assert_allclose(result.p_values, expected, rtol=1e-8)
    np.testing.assert_allclose(result.adjusted_p_values, np.minimum(4 * result.p_values, 1))
    assert list(result.to_frame().query("confirmed").index) == [one for (one,) in result.confirmed]


def test_earlier_results_and_a_model_screen_alike(tmp_path):
    model = unfitted("boosting", n_estimators=200).fit(X, y)
    found = [shaplens.importance(model, X), shaplens.interactions(model, X)]
    result = shaplens.confirm(X, target=y > 0, findings=found, top=1, output=tmp_path / "a.html")
    assert set(result.confirmed) == {("c",), ("a", "b")}
    assert_close(shaplens.confirm(X, target=y > 0, model=model, top=1).p_values, result.p_values)
    assert "2 of 2 findings are confirmed" in result._repr_mimebundle_()["text/plain"]
    assert "2 of 2 findings are confirmed" in (tmp_path / "a.html").read_text()


def test_findings_from_the_same_outcomes_get_a_warning():
    found = shaplens.importance(X, method="sobol-mda", target=y, trees=30)
    assert "even noise is confirmed" in shaplens.confirm(X, target=y, findings=found).warnings[0]
    assert not shaplens.confirm(X[:99], target=y[:99], findings=found).warnings


@pytest.mark.parametrize("library", ["lightgbm", "forest"])
def test_either_of_two_known_classes_has_the_same_loss(library):
    labels = np.where(y > 0, "yes", "no")
    model = unfitted(library, "binary").fit(X, labels)
    for label in ("no", "yes", None):
        result = shaplens.importance(model, X, method="sage", target=labels, class_=label)
        assert_close(result.performance["value"], log_loss(labels, model.predict_proba(X)))


def test_a_classifier_says_that_codes_are_classes():
    codes = outcome("multiclass")
    result = shaplens.importance(X, method="spvim", target=codes, learner=LogisticRegression())
    assert result.performance["measure"] == "deviance explained"
    with pytest.raises(InputError, match="one class against the rest"):
        shaplens.confirm(X, target=codes, model=fitted("xgboost", "multiclass"))


def test_rows_and_columns_that_might_not_match_are_refused():
    model = unfitted("tree").fit(X.to_numpy(), y)
    with pytest.raises(
        InputError, match="has 4 features, which cannot be found by name among the 5"
    ):
        shaplens.importance(model, X.assign(id=y), method="sobol-mda", target=y)
    with pytest.raises(InputError, match="another index"):
        shaplens.explain(model, X, refits=2, train=(X, pd.Series(y)[::-1]))
    with pytest.raises(InputError, match="one of the model's features"):
        shaplens.importance(fitted("tree"), X, method="r2", target="a")


def test_copies_of_a_model_verify_no_rank():
    result = shaplens.importance(fitted("tree"), X, method="ensemble", refits=[fitted("tree")] * 2)
    assert (result.band, result.ranking, len(result.warnings)) == (None, None, 1)
