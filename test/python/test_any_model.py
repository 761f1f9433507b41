"""Kernel machines, networks and black boxes, against enumeration of their own predictions."""

import json
import math
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import shaplens
from shaplens import _engine
from shaplens._process import _find_node
from sklearn import svm
from sklearn.compose import TransformedTargetRegressor, make_column_transformer
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from sklearn.kernel_ridge import KernelRidge
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from small_models import assert_close, mixed, numbers, outcome

pytestmark = pytest.mark.filterwarnings(
    "ignore::shaplens.ShapLensWarning", "ignore::sklearn.exceptions.ConvergenceWarning"
)

X, Y = numbers(), outcome()
BACKGROUND = X.iloc[100:107]
TWO_TARGETS = np.c_[Y, 5 - X.a]


def enumerated(predict, table, row, background):
    """(features[, outputs]), from the worth of every coalition."""
    size = table.shape[1]
    own, values = table.iloc[[row] * len(background)], 0
    for known in range(2**size):
        flags = np.array([known >> at & 1 for at in range(size)], bool)
        rows = pd.DataFrame(
            {
                name: (own if flag else background)[name].array
                for name, flag in zip(table, flags, strict=True)
            }
        )
        count = int(flags.sum())
        inside = 1 / (size * math.comb(size - 1, count - 1)) if count else 0
        outside = -1 / (size * math.comb(size - 1, count)) if count < size else 0
        worth = np.asarray(predict(rows), float).mean(axis=0)
        values = values + np.multiply.outer(np.where(flags, inside, outside), worth)
    return values


def logit(model):
    return lambda rows: np.diff(np.log(model.predict_proba(rows)))[:, 0]


def process(kernel, **more):
    return GaussianProcessRegressor(kernel, optimizer=None, alpha=0.1, **more)


RBF = kernels.RBF([1, 2, 3, 0.7])
READ = [
    (svm.SVR(), Y, "pkex"),
    (svm.NuSVR(gamma=0.7), Y, "pkex"),
    (svm.SVC(), outcome("binary"), "pkex"),
    (svm.NuSVC(decision_function_shape="ovo"), np.digitize(Y, [-0.7, 0, 0.7]), "pkex"),
    (svm.OneClassSVM(), None, "pkex"),
    (svm.SVR(epsilon=100), Y, "patterns"),
    (svm.SVC(kernel="linear"), outcome("binary"), "patterns"),
    (svm.SVR(kernel="poly", coef0=1), Y, "enumeration"),
    (svm.SVR(kernel="sigmoid", coef0=0.2), Y, "enumeration"),
    (KernelRidge(kernel="rbf"), TWO_TARGETS, "pkex"),
    (KernelRidge(kernel="laplacian", gamma=0.4), Y, "pkex"),
    (KernelRidge(kernel="poly", degree=2), Y, "enumeration"),
    (KernelRidge(), Y, "patterns"),
    (process(None), Y, "pkex"),
    (process(2 * RBF + kernels.WhiteKernel() + 0.5, normalize_y=True), TWO_TARGETS, "pkex"),
    (process((RBF + 1) * kernels.RBF(2), normalize_y=True), Y, "pkex"),
    (TransformedTargetRegressor(svm.SVR(), transformer=StandardScaler()), 9 * Y + 3, "pkex"),
    (
        MLPRegressor(hidden_layer_sizes=(7, 5), max_iter=30, random_state=0),
        TWO_TARGETS,
        "enumeration",
    ),
    (MLPClassifier((6,), "tanh", max_iter=30, random_state=0), outcome("binary"), "enumeration"),
    (
        TransformedTargetRegressor(
            MLPRegressor(activation="logistic", max_iter=9, random_state=0),
            transformer=StandardScaler(),
        ),
        9 * Y + 3,
        "enumeration",
    ),
]


@pytest.mark.parametrize(("model", "target", "method"), READ, ids=lambda it: str(it)[:12])
def test_a_pickle_gives_the_values_of_the_models_own_output(model, target, method, tmp_path):
    model.fit(X, target)
    own = getattr(model, "decision_function", model.predict)
    own = logit(model) if isinstance(model, MLPClassifier) else own
    path = tmp_path / "model.pkl"
    path.write_bytes(pickle.dumps(model))
    for given in (model, path):
        result = shaplens.explain(given, X, rows=[3], background=BACKGROUND)
        assert (result.method["name"], result.method["exact"]) == (method, True)
        assert_close(result.values[0], enumerated(own, X, 3, BACKGROUND))
        assert_close(result.margins, own(X.iloc[[3]]))


def test_an_svc_of_three_classes_has_an_output_for_each_pair():
    model = svm.SVC().fit(X, np.array(["a", "b", "c"])[outcome("multiclass")])
    result = shaplens.explain(model, X, rows=slice(20))
    assert result.outputs == ["a against b", "a against c", "b against c"]
    assert result.method["game"] == "functional"
    model.decision_function_shape = "ovo"
    assert_close(result.values.sum(1) + result.base_values, model.decision_function(X[:20]))


@pytest.mark.parametrize(
    ("last", "method"), [(svm.SVR(), "pkex"), (KNeighborsRegressor(), "enumeration")]
)
def test_a_pipeline_is_explained_by_its_raw_columns(last, method):
    table, target = mixed()
    table = table.drop(columns="c")
    steps = make_column_transformer((OneHotEncoder(), ["colour"]), remainder=StandardScaler())
    model = make_pipeline(steps, last).fit(table, target)
    result = shaplens.explain(model, table, rows=[5], background=table[50:54])
    assert (result.features, result.method["name"]) == (list(table), method)
    assert_close(result.values[0], enumerated(model.predict, table, 5, table[50:54]))


@pytest.mark.parametrize("task", ["binary", "multiclass"])
def test_a_classifier_is_called_for_its_chances(task):
    model = KNeighborsClassifier().fit(X, outcome(task))
    shuffled = X[["d", "c", "b", "a"]].assign(other=1)
    expected = enumerated(model.predict_proba, X, 2, BACKGROUND)
    for given in (model, model.predict_proba):
        result = shaplens.explain(given, shuffled, rows=[2], background=BACKGROUND)
        assert (result.scale, result.features) == ("probability", list(X))
        assert result.outputs == [f"class {label}" for label in model.classes_]
        assert_close(result.values[0], expected)


def test_a_kernel_that_is_no_product_is_called():
    model = process(kernels.Matern()).fit(X, Y)
    result = shaplens.explain(model, X, rows=[0], background=BACKGROUND)
    assert_close(result.values[0], enumerated(model.predict, X, 0, BACKGROUND))


def test_a_function_gets_the_tables_own_types():
    table = mixed()[0][["c", "colour", "count", "is on"]].assign(
        day=pd.date_range("2020-01-01", periods=len(X)),
        note=pd.array(["", "NA", None, "1"] * 50, "string"),
        maybe=pd.array([1, None] * 100, "Int8"),
    )

    def score(rows):
        assert rows.dtypes.equals(table.dtypes)
        dated = rows.day.dt.day_of_year * rows.colour.cat.codes * rows.note.isna()
        return rows.c.fillna(3) * rows["count"] + dated + rows["is on"] * rows.maybe.isna()

    result = shaplens.explain(score, table, rows=[14], background=table[21:25])
    assert_close(result.values[0], enumerated(score, table, 14, table[21:25]))


@pytest.mark.parametrize(
    ("convert", "kind"),
    [
        (pd.DataFrame.to_numpy, np.ndarray),
        (pl.from_pandas, pl.DataFrame),
        (pa.Table.from_pandas, pd.DataFrame),
        (scipy.sparse.csr_matrix, scipy.sparse.csr_matrix),
    ],
)
def test_a_function_gets_the_kind_of_table_that_was_given(convert, kind):
    def score(rows):
        cells = rows.toarray() if scipy.sparse.issparse(rows) else np.asarray(rows)
        return np.c_[cells[:, 0] * cells[:, 1], np.abs(cells[:, 2:]).max(axis=1)]

    def checked(rows):
        assert isinstance(rows, kind)
        return score(rows)

    result = shaplens.explain(
        checked, convert(X), rows=[1], background=convert(BACKGROUND.reset_index(drop=True))
    )
    assert_close(result.values[0], enumerated(score, X, 1, BACKGROUND))


def test_polars_text_and_nulls_reach_the_function():
    table = pl.DataFrame({"n": [1, None, 3], "word": ["a", "b", None]})

    def score(rows):
        assert rows.schema == table.schema
        return rows["n"].fill_null(10) + 100 * rows["word"].is_null().cast(int)

    assert_close(
        shaplens.explain(score, table, background=table[:1]).values, [[0, 0], [9, 0], [2, 100]]
    )


def wide_network():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 13))).add_prefix("x")
    target = np.sin(table.x0 * table.x1) + np.abs(table.iloc[:, 2:].sum(axis=1))
    return MLPRegressor(hidden_layer_sizes=30, max_iter=200, random_state=0).fit(
        table, target
    ), table


def test_every_estimator_converges_on_a_network():
    model, table = wide_network()
    truth = enumerated(model.predict, table, 0, table[1:5])
    for method in ("kernel", "permutation", "unbiased-kernel", "gels", "arm"):
        errors = []
        for calls in (2000, 30_000):
            keywords = {"method": method, "calls": calls, "tolerance": 0}
            result = shaplens.explain(model.predict, table[:1], background=table[1:5], **keywords)
            errors.append(np.linalg.norm(result.values[0] - truth) / np.linalg.norm(truth))
        assert result.band.source == "sampling"
        assert errors[1] < errors[0] / 2, method
        reach = (result.band.high - result.values)[0]
        assert (np.abs(result.values[0] - truth) <= 2 * reach + 1e-12).all(), method


def test_the_other_questions_take_a_function():
    def product(rows):
        return rows.a * rows.b + rows.c

    pairs = shaplens.interactions(product, X[:9], background=BACKGROUND)
    assert pairs.terms[0] == ("a", "b")
    assert pairs.strengths[1] < 1e-12
    assert_close(
        pairs.to_matrix().sum(2), shaplens.explain(product, X[:9], background=BACKGROUND).values
    )
    sage = shaplens.importance(product, X, method="sage", target=Y)
    assert sage.values[3] == pytest.approx(0, abs=1e-12)
    assert sage.values[2] == pytest.approx(X.c.cov(product(X)), rel=0.1)
    shifted = shaplens.explain(product, X, rows=0, rival=lambda rows: product(rows) + 1)
    assert shifted.robustness[0]["value"] == [pytest.approx(2)]
    refits = [lambda rows, by=by: by * product(rows) for by in (0.9, 1.1)]
    assert shaplens.explain(product, X, rows=0, refits=refits).band.source == "refit"


def test_a_spectrum_from_python_serves_the_command_line(tmp_path):
    table, saved, file = X.round(), tmp_path / "copy.spectrum", tmp_path / "rows.csv"
    result = shaplens.explain(
        lambda rows: (rows.a > 0) * rows.b, table, method="fourier", save_spectrum=saved
    )
    assert result.fit["r2"] == pytest.approx(1)
    table.to_csv(file, index=False)
    script = Path(__file__).parents[2] / "dist/cli.js"
    printed = subprocess.check_output(
        [_find_node(), script, "explain", saved, file, "--format=json"]
    )
    assert_close(np.array(json.loads(printed)["values"])[..., 0], result.values)


def late(fault):
    """Behaves until the engine is well under way."""

    def score(rows):
        return fault(rows) if len(rows) > 1000 else rows.a

    return score


def throw(error):
    raise error


@pytest.mark.parametrize(
    ("fault", "kind", "message"),
    [
        (
            lambda rows: 1 / 0,
            shaplens.InputError,
            "score fails on rows that mix.*ZeroDivisionError",
        ),
        (lambda rows: rows.a * np.nan, shaplens.InputError, "score gave NaN for the row a = "),
        (lambda rows: rows.a[1:], shaplens.InputError, r"gave the shape \(\d+,\) for \d+ rows"),
        (lambda rows: rows, shaplens.InputError, "gave 4 numbers for a row, and 1 before"),
        (lambda rows: rows.a.astype(str), shaplens.InputError, "no array of numbers"),
        (lambda rows: None, shaplens.InputError, "gave a NoneType"),
        (lambda rows: throw(KeyboardInterrupt("stop")), KeyboardInterrupt, "stop"),
    ],
)
def test_a_faulty_function_leaves_the_engine_usable(fault, kind, message):
    engine = _engine.running()
    with pytest.raises(kind, match=message):
        shaplens.explain(late(fault), X)
    result = shaplens.explain(lambda rows: 2 * rows.a, X[:1], background=X[1:2])
    assert_close(result.values, [[2 * (X.a[0] - X.a[1]), 0, 0, 0]])
    assert _engine.running() is engine


def test_a_named_background_is_matched_to_the_names_of_training():
    model = KNeighborsRegressor().fit(X, Y)
    result = shaplens.explain(model, X.to_numpy(), rows=[0], background=BACKGROUND[list("dcba")])
    assert_close(result.values[0], enumerated(model.predict, X, 0, BACKGROUND))


def test_a_rival_never_changes_how_the_model_is_explained():
    model, rival = svm.SVR().fit(X, Y), KNeighborsRegressor().fit(X, Y)
    with pytest.raises(shaplens.InputError, match="rival can only be called"):
        shaplens.explain(model, X, rows=[0], background=BACKGROUND, rival=rival)
