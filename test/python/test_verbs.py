"""The verbs' keywords and results, and what keeps a result from being stale or wrong."""

import json
import multiprocessing
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shaplens
from shaplens._process import _find_node
from sklearn.linear_model import Ridge
from small_models import assert_close, fitted, numbers, outcome, unfitted

pytestmark = pytest.mark.filterwarnings("ignore::shaplens.ShapLensWarning")

ROOT = Path(__file__).parents[2]
PENGUINS = ROOT / "examples/penguins/model.json", ROOT / "examples/penguins/penguins.csv"
X = numbers()


@pytest.mark.parametrize(
    ("verb", "keywords", "flags"),
    [
        (
            "explain",
            {"rows": [3, 17], "background": PENGUINS[1], "groups": {"bill": "bill_*"}, "seed": 2},
            ["--rows=3,17", f"--background={PENGUINS[1]}", "--group=bill=bill_*", "--seed=2"],
        ),
        ("interactions", {"rows": slice(5), "rounds": 4}, ["--rows=0:5", "--rounds=4"]),
        (
            "interactions",
            {"rows": 0, "index": "fsi", "order": 3, "top": 2},
            ["--rows=0", "--index=fsi", "--order=3", "--top=2"],
        ),
        (
            "importance",
            {"index": "banzhaf", "weight": 0.3, "level": 0.8},
            ["--index=banzhaf", "--weight=0.3", "--level=0.8"],
        ),
        ("inspect", {}, []),
    ],
)
def test_saved_files_are_the_command_lines(verb, keywords, flags, tmp_path):
    inputs = PENGUINS[:1] if verb == "inspect" else PENGUINS
    result = getattr(shaplens, verb)(*inputs, **keywords, output=tmp_path / "result.json")
    command = [_find_node(), ROOT / "dist/cli.js", verb, *inputs, *flags, "--format=json"]
    expected = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    saved = json.loads((tmp_path / "result.json").read_text())
    assert {**saved, "seconds": 0} == {**expected, "seconds": 0}
    result.save(tmp_path / "result.csv")
    result.save(tmp_path / "result", format="parquet")
    text, typed = pd.read_csv(tmp_path / "result.csv"), pd.read_parquet(tmp_path / "result")
    pd.testing.assert_frame_equal(text, typed, check_dtype=False)
    if verb == "explain":
        assert_close(result.band.high, np.squeeze(expected["band"]["high"]))
        assert np.isnan(result.data[0, result.features.index("bill")])


def test_save_spares_its_inputs(tmp_path):
    X.to_csv(tmp_path / "X.csv", index=False)
    result = shaplens.explain(fitted("tree"), tmp_path / "X.csv")
    with pytest.raises(shaplens.InputError):
        result.save(tmp_path / "X.csv")
    assert list(pd.read_csv(tmp_path / "X.csv")) == list(X)
    with pytest.raises(shaplens.InputError, match='Use format="json"'):
        result.save(tmp_path / "X.xyz")
    with pytest.raises(shaplens.InputError, match="no-folder"):
        shaplens.explain("never read", X, output=tmp_path / "no-folder/X.csv")


def test_rows():
    model = fitted("xgboost")
    every = shaplens.explain(model, X).values
    for rows in (
        slice(3, 9),
        slice(-4, None),
        slice(None, None, 50),
        [5, -1, 5],
        range(3),
        X.a > 1,
    ):
        assert_close(shaplens.explain(model, X, rows=rows).values, every[rows])
    assert list(shaplens.explain(model, X, rows=np.int64(4)).rows) == [4]


def test_rows_that_pandas_would_match_by_label_are_not_taken_by_position():
    model, backwards, flags = fitted("tree"), X[::-1], X.a > 1
    for rows in (flags, flags.astype("boolean"), X.index[flags]):
        assert (shaplens.explain(model, X, rows=rows).data[:, 0] > 1).all()
        with pytest.raises(shaplens.InputError, match=r"To match labels|For labels"):
            shaplens.explain(model, backwards, rows=rows)
    for rows in (flags.loc[backwards.index], backwards.index.get_indexer(X.index[flags])):
        assert (shaplens.explain(model, backwards, rows=rows).data[:, 0] > 1).all()


def test_classes_of_a_forest():
    floats = unfitted("forest", "binary").fit(X, outcome("binary").astype(float))
    assert shaplens.explain(floats, X).outputs == ["class 0", "class 1"]
    with pytest.raises(shaplens.InputError, match=r'"class 1"\.$'):
        shaplens.explain(floats, X, class_=2)
    lone = unfitted("forest", "binary").fit(X, np.full(len(X), 7))
    result = shaplens.explain(lone, X)
    assert result.outputs == ["class 7"]
    assert_close(result.predictions, np.ones(len(X)))
    explainer = shaplens.TreeExplainer(lone)
    assert_close(explainer.expected_value, [1])
    assert_close(explainer.shap_values(X), np.zeros(X.shape))


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        (X, {"names": list(X)}, "does not name features"),
        (X, {"level": float("nan")}, '"level" is nan. Give a number'),
        (X.a, {}, "one row, not one column"),
    ],
)
def test_slips_are_named(table, keywords, message):
    with pytest.raises(shaplens.InputError, match=message):
        shaplens.explain(fitted("tree"), table, **keywords)


def test_frames():
    table = X.set_axis([f"r{at}" for at in X.index])
    result = shaplens.explain(fitted("tree"), table, rows=[4, 2])
    expected = pd.DataFrame(result.values, ["r4", "r2"], list(X))
    pd.testing.assert_frame_equal(result.to_frame(), expected)

    model = unfitted("forest", "binary").fit(X, np.array(["no", "yes"])[outcome("binary")])
    result = shaplens.explain(model, X)
    assert result.outputs == ["class no", "class yes"]
    assert_close(result.to_frame()["class yes"], result.values[..., 1])
    ranking = shaplens.importance(model, X).to_frame()
    assert_close(ranking.value[list(X)], np.abs(result.values[..., 1]).mean(0))
    assert (ranking.low < ranking.high).all()
    assert shaplens.inspect(model).to_frame().splits.sum() == sum(
        tree.tree_.node_count // 2 for tree in model.estimators_
    )


def test_lower_orders_add_up():
    result = shaplens.interactions(fitted("lightgbm", "multiclass"), X, index="k-sii", order=3)
    assert [one.order for one in result.lower] == [1, 2]
    total = sum(one.values.sum(1) for one in [*result.lower, result])
    assert_close(total + result.base_values, result.margins)
    with pytest.raises(shaplens.InputError, match="every pair"):
        result.to_matrix()


def test_a_model_without_interactions_or_splits():
    stump = unfitted("tree", max_depth=1).fit(X, outcome())
    pairs = shaplens.interactions(stump, X)
    assert pairs.to_frame().shape == (len(X), 0)
    assert_close(pairs.to_matrix().sum(2), shaplens.explain(stump, X).values)
    constant = shaplens.explain(unfitted("tree").fit(X, np.ones(len(X))), X)
    assert_close(constant.values, np.zeros(X.shape))


def test_display(capsys):
    model = fitted("lightgbm", "multiclass")
    for verb in (shaplens.explain, shaplens.interactions, shaplens.importance):
        result = pickle.loads(pickle.dumps(verb(model, X)))
        assert {"text/html", "text/plain"} <= set(result._repr_mimebundle_())
        result.show(top=2, output=2)
        assert "class 2" in capsys.readouterr().out
    with pytest.raises(shaplens.InputError, match=r'no output 3.*"class 0"'):
        result.show(output=3)
    marked_up = unfitted("tree").fit(X.rename(columns={"a": "<b>"}), outcome())
    assert "&lt;b&gt;" in shaplens.inspect(marked_up)._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize("library", ["xgboost", "lightgbm", "catboost", "forest"])
def test_nothing_is_stale(library):
    model, table = unfitted(library).fit(X, outcome()), X.copy()
    explainer, first = shaplens.TreeExplainer(model), shaplens.explain(model, table, check=False)
    explainer.shap_values(table)
    before = model.predict(table)
    table.iloc[:, 2] *= -1
    assert_close(shaplens.explain(model, table, check=False).margins, model.predict(table), library)
    model.fit(X, 1 - outcome())
    assert_close(shaplens.explain(model, table, check=False).margins, model.predict(table), library)
    total = explainer.expected_value + explainer.shap_values(table, check_additivity=False).sum(1)
    assert_close(total, model.predict(table), library)
    assert_close(first.margins, before, library)
    np.testing.assert_array_equal(first.data, X)


def test_tree_explainer_notices_a_model_that_is_edited():
    model = unfitted("tree").fit(X, outcome())
    explainer = shaplens.TreeExplainer(model)
    before = explainer.shap_values(X)
    model.tree_.value[:] *= 2
    assert_close(explainer.shap_values(X), 2 * before)
    assert_close(pickle.loads(pickle.dumps(explainer)).shap_values(X), 2 * before)


@pytest.mark.parametrize("verb", [shaplens.explain, shaplens.interactions, shaplens.importance])
@pytest.mark.parametrize("library", ["xgboost", "lightgbm", "catboost", "forest"])
def test_a_model_that_predicts_otherwise_is_an_error(verb, library, monkeypatch):
    model = fitted(library)
    owner = type(model.booster_ if library == "lightgbm" else model)
    predict = owner.predict
    monkeypatch.setattr(owner, "predict", lambda *given, **named: predict(*given, **named) + 0.01)
    with pytest.raises(shaplens.InputError, match="for row 0 of X, but as ShapLens reads"):
        verb(model, X)
    assert verb(model, X, check=False).features == list(X)


def explain_in_worker(model, answers):
    answers.put(shaplens.explain(model, X).values)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("library", ["xgboost", "lightgbm"])
def test_a_fork_after_training_on_several_threads(library):
    model = unfitted(library, n_jobs=2, n_estimators=2).fit(X, outcome())
    context = multiprocessing.get_context("fork")
    answers = context.Queue()
    worker = context.Process(target=explain_in_worker, args=(model, answers))
    worker.start()
    try:
        assert_close(answers.get(timeout=60), shaplens.explain(model, X).values)
    finally:
        worker.kill()
        worker.join()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"precision": "half"}, "\"precision\" is 'half'. Give one of 'double', 'single'"),
        ({"threads": "2"}, '"threads".*Give a number'),
        ({"method": "table", "table_memory": 0}, '"table_memory" is 0'),
        ({"rounds": 0}, '"rounds" is 0'),
        ({"rows": 200}, "no row 200"),
        ({"rows": []}, "chooses no row"),
        ({"rows": [0.5]}, "positions from 0"),
        ({"groups": ["a"]}, "a dict such as"),
        ({"target": "e"}, "which target= names"),
        ({"sheet": 1}, "table in a file"),
        ({"output": 1}, "class_"),
        ({"class_": "z"}, "no output 'z'"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises(shaplens.InputError, match=message):
        shaplens.explain(fitted("xgboost"), X, **keywords)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (X, "is data, not a model"),
        (unfitted("xgboost"), "not fitted"),
        (unfitted("catboost"), "not fitted"),
        (Ridge().predict, "fails on the first rows of X: NotFittedError"),
        (object(), "predicts nothing"),
    ],
)
def test_bad_models(model, message):
    with pytest.raises(shaplens.InputError, match=message):
        shaplens.explain(model, X)


def test_warnings_speak_of_keywords_at_the_callers_line():
    with pytest.warns(shaplens.ShapLensWarning, match="rows with background=") as caught:
        result = shaplens.explain(Ridge().fit(X, outcome()), X)
    assert [(one.filename, str(one.message)) for one in caught] == [(__file__, *result.warnings)]


def test_importing_loads_no_other_library():
    code = "import sys, shaplens; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT / "extension/kernel", capture_output=True, text=True
    )
    assert "shaplens" in done.stdout.split()
    assert not {"pandas", "shap", "sklearn", "scipy", "IPython"} & set(done.stdout.split())
