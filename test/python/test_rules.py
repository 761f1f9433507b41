"""Rule models from Python. test/unit holds the methods themselves against known truths."""

import json
import pickle

import lightgbm
import numpy as np
import pandas as pd
import pytest
import shaplens
from sklearn.compose import make_column_transformer
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder
from sklearn.tree import DecisionTreeRegressor

pytestmark = pytest.mark.filterwarnings("ignore::shaplens.ShapLensWarning")

RANDOM = np.random.default_rng(1)
X = pd.DataFrame(
    {
        "age": RANDOM.integers(0, 10, 300),
        "colour": pd.Categorical(
            RANDOM.choice(["red", "green", "blue"], 300), ["red", "green", "blue"]
        ),
        "idle": RANDOM.normal(size=300),
    }
)
PLANTED = "age \u2264 4"
QUICK = {"trees": 200, "top": 6}


def planted(table):
    return 5.0 * (table.age <= 4) + 3.0 * (table.colour == "red")


Y = planted(X) + RANDOM.normal(size=300) / 4


def by_hand(result, table):
    """Reads each rule's words as a query."""
    total = np.full(len(table), result.intercept[0])
    for rule in result.rules:
        query = rule["text"].replace("\u2264", "<=").replace("\u2212", "-")
        for colour in X.colour.cat.categories:
            query = query.replace(f"is not {colour}", f"!= '{colour}'")
            query = query.replace(f"is {colour}", f"== '{colour}'")
        holds = table.eval(query).to_numpy()
        total += rule["effect"][0] * holds
    return total


def test_rules_predict_what_their_words_say_and_are_a_model(tmp_path):
    path = tmp_path / "rules.json"
    result = shaplens.rules(X, target=Y, save_model=path, **QUICK)
    frame = result.to_frame()
    assert frame.index[0] == PLANTED
    assert frame.support[PLANTED] == pytest.approx((X.age <= 4).mean())
    assert result.performance["value"] < 0.1
    assert (result.fidelity, result.convergence, result.effects) == (None, None, None)
    np.testing.assert_allclose(result.predict(X[X.columns[::-1]]), by_hand(result, X))
    for model in (result, path, pickle.loads(pickle.dumps(result))):
        explanation = shaplens.explain(model, X)
        assert explanation.method["name"] == "rules"
        total = explanation.values.sum(1) + explanation.base_values
        np.testing.assert_allclose(total, by_hand(result, X))
    pairs = shaplens.interactions(result, X)
    joined = {tuple(rule["features"]) for rule in result.rules if len(rule["features"]) == 2}
    assert {term for term, size in zip(pairs.terms, pairs.strengths, strict=True) if size} == joined
    assert shaplens.importance(result, X).to_frame().index[-1] == "idle"
    assert PLANTED in repr(shaplens.inspect(result))
    assert PLANTED in result._repr_mimebundle_()["text/plain"]
    result.save(tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text())["rules"] == result.rules


def encoded(*steps):
    columns = make_column_transformer((OneHotEncoder(), ["colour"]), remainder="passthrough")
    return make_pipeline(columns, *steps).fit(X, planted(X))


@pytest.mark.parametrize(
    "make",
    [
        lambda: planted,
        lambda: lightgbm.LGBMRegressor(verbose=-1, n_jobs=1, min_data_per_group=5).fit(
            X, planted(X)
        ),
        lambda: encoded(DecisionTreeRegressor()),
        lambda: encoded(FunctionTransformer(np.tanh), DecisionTreeRegressor()),
        lambda: encoded(KNeighborsRegressor(1)),
    ],
    ids=["function", "lightgbm", "pipeline", "steps in Python", "black box"],
)
def test_any_model_is_copied_in_the_tables_own_words(make):
    result = shaplens.rules(X, model=make(), **QUICK)
    assert result.rules[0]["text"] == PLANTED
    assert np.abs(by_hand(result, X) - planted(X)).mean() < 0.5
    assert result.fidelity["rowCount"] == 60
    assert result.fidelity["r2"] > 0.9


def test_ruleshap_has_bands_and_gives_probabilities():
    labels = np.where(X.age + RANDOM.logistic(size=300) > 4.5, "yes", "no")
    result = shaplens.rules(X, target=labels, method="ruleshap", trees=30, draws=200)
    assert result.effects["age"]["distinct"] > 0.5 > result.effects["idle"]["distinct"]
    assert result.convergence["sweeps"] == 200
    explanation = shaplens.explain(result, X)
    assert explanation.band.source == "posterior"
    np.testing.assert_allclose(result.predict(X), 1 / (1 + np.exp(-explanation.margins)))
    assert ((result.predict(X) > 0.5) == (labels == "yes")).mean() > 0.8


def test_an_array_of_classes_has_a_column_for_each():
    cells = X[["idle", "age"]].to_numpy()
    result = shaplens.rules(cells, target=cells[:, 1] // 4, task="classification", **QUICK)
    assert (result.predict(cells).argmax(1) == cells[:, 1] // 4).mean() > 0.75
    np.testing.assert_allclose(result.predict(cells).sum(1), 1)


def test_a_model_is_never_saved_over_the_table_or_the_output(tmp_path):
    path = tmp_path / "table.csv"
    X.assign(y=Y).to_csv(path, index=False)
    with pytest.raises(shaplens.InputError, match="overwrite the input"):
        shaplens.rules(path, target="y", save_model=path)
    with pytest.raises(shaplens.InputError, match="overwrite the input"):
        shaplens.rules(path, target="y", **QUICK).save_model(path)
    with pytest.raises(shaplens.InputError, match="the same file"):
        shaplens.rules(X, target=Y, save_model=tmp_path / "a.json", output=tmp_path / "a.json")
    with pytest.raises(shaplens.InputError, match="target="):
        shaplens.rules(X)
