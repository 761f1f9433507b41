"""Values and shapes, for every library and task, are shap's."""

import lightgbm
import numpy as np
import pytest
import shap
import shaplens
import xgboost
from matplotlib import pyplot
from shaplens import _tree_explainer
from sklearn.ensemble import IsolationForest
from sklearn.linear_model import LinearRegression
from small_models import ESTIMATORS, TASKS, assert_close, fitted, numbers, outcome, unfitted

pytestmark = pytest.mark.filterwarnings("ignore::shaplens.ShapLensWarning")

# shap has no multiclass GradientBoosting.
CASES = [(lib, task) for lib in ESTIMATORS for task in TASKS if lib + task != "boostingmulticlass"]
X = numbers()


@pytest.mark.parametrize(("library", "task"), CASES)
def test_explain_and_tree_explainer(library, task):
    model = fitted(library, task)
    reference, explainer = shap.TreeExplainer(model), shaplens.TreeExplainer(model)
    theirs = reference(X)
    assert_close(explainer.expected_value, reference.expected_value, library)
    result = shaplens.explain(model, X)
    for ours in (result, result.to_shap(), explainer(X)):
        assert_close(ours.values, theirs.values, library)
        assert_close(ours.base_values, theirs.base_values, library)
        np.testing.assert_array_equal(ours.data, theirs.data)
    assert_close(explainer.shap_values(X), theirs.values, library)
    assert_close(result.values.sum(1) + result.base_values, result.margins)
    assert len(result.outputs) == (theirs.values.shape[2:] or (1,))[0]
    predicted = model.predict(X) if task == "regression" else model.predict_proba(X)
    if result.predictions.ndim < predicted.ndim:
        predicted = predicted[:, 1]
    assert_close(result.predictions, predicted, library)


@pytest.mark.parametrize(
    ("library", "task"),
    [
        ("xgboost", "multiclass"),
        ("lightgbm", "binary"),
        ("forest", "binary"),
        ("tree", "regression"),
    ],
)
def test_interaction_matrix(library, task):
    model = fitted(library, task)
    theirs = shap.TreeExplainer(model).shap_interaction_values(X[:20])
    assert_close(shaplens.TreeExplainer(model).shap_interaction_values(X[:20]), theirs, library)
    assert_close(shaplens.TreeExplainer(model)(X[:20], interactions=True).values, theirs, library)
    result = shaplens.interactions(model, X[:20])
    assert_close(result.to_matrix(), theirs, library)
    assert (result.method["index"], result.lower) == ("shapley", [])
    for at, term in enumerate(result.terms):
        first, second = map(result.features.index, term)
        assert_close(result.values[:, at], 2 * theirs[:, first, second], library)


@pytest.mark.parametrize(("library", "task"), [("forest", "binary"), ("boosting", "regression")])
def test_background_is_sampled_as_in_shap(library, task):
    model = fitted(library, task)
    for data in (X, X[:30], shap.maskers.Independent(X, max_samples=150)):
        theirs, ours = shap.TreeExplainer(model, data), shaplens.TreeExplainer(model, data)
        assert_close(ours.expected_value, theirs.expected_value)
        # shap's interventional kernel keeps its weights in float32.
        np.testing.assert_allclose(ours.shap_values(X[:9]), theirs.shap_values(X[:9]), atol=1e-6)
    with pytest.warns(shaplens.ShapLensWarning, match="100 of the 200 rows"):
        shaplens.TreeExplainer(model, X)


def test_a_forests_probability_is_exact():
    model = fitted("forest", "binary")
    explainer = shaplens.TreeExplainer(model, X[:30], model_output="probability")
    assert_close(explainer.shap_values(X).sum(1) + explainer.expected_value, model.predict_proba(X))


@pytest.mark.parametrize(
    ("library", "task", "limit"),
    [("xgboost", "multiclass", 6), ("lightgbm", "multiclass", 3), ("boosting", "regression", 3)],
)
def test_tree_limit(library, task, limit):
    theirs = shap.TreeExplainer(fitted(library, task))
    ours = shaplens.TreeExplainer(fitted(library, task))
    for trees in (limit, -1):
        expected = theirs.shap_values(X, tree_limit=trees, check_additivity=False)
        assert_close(ours.shap_values(X, tree_limit=trees), expected, library)
    assert_close(ours.expected_value, theirs.expected_value, library)


def test_early_stopping():
    y, noise = outcome(), np.random.default_rng(2).normal(size=len(X))
    held_out = [(X, 0.4 * y + noise)]
    wrapper = unfitted("xgboost", n_estimators=30, early_stopping_rounds=3)
    booster = wrapper.fit(X, y, eval_set=held_out, verbose=False).get_booster()
    assert wrapper.best_iteration + 1 < booster.num_boosted_rounds()
    with pytest.warns(shaplens.ShapLensWarning, match="Early stopping"):
        assert_close(shaplens.explain(wrapper, X).margins, wrapper.predict(X), "xgboost")
    every_round = booster.predict(xgboost.DMatrix(X))
    assert_close(shaplens.explain(booster, X).margins, every_round, "xgboost")
    assert_close(shaplens.explain(wrapper, X, rounds="all").margins, every_round, "xgboost")
    for model in (wrapper, booster):
        expected = shap.TreeExplainer(model).shap_values(X)
        assert_close(shaplens.TreeExplainer(model).shap_values(X), expected, "xgboost")

    data = lightgbm.Dataset(X, y)
    booster = lightgbm.train(
        {"verbose": -1, "num_threads": 1},
        data,
        valid_sets=data.create_valid(*held_out[0]),
        callbacks=[lightgbm.early_stopping(3, verbose=False)],
        keep_training_booster=True,
    )
    assert booster.best_iteration < booster.current_iteration()
    assert_close(shaplens.explain(booster, X).margins, booster.predict(X))
    # Left alone, shap explains rounds that this booster's predict does not use.
    expected = shap.TreeExplainer(booster).shap_values(X, tree_limit=booster.best_iteration)
    assert_close(shaplens.TreeExplainer(booster).shap_values(X), expected)


def test_isolation_forest_and_linear_model():
    forest = IsolationForest(n_estimators=5, random_state=0).fit(X)
    assert_close(shaplens.explain(forest, X).values, shap.TreeExplainer(forest).shap_values(X))
    line = LinearRegression().fit(X, outcome())
    assert_close(shaplens.explain(line, X).values, (X - X.mean()).to_numpy() * line.coef_)


def test_tree_explainer_follows_the_columns_of_the_table():
    model = fitted("forest", "multiclass")
    expected = shap.TreeExplainer(model).shap_values(X)
    explainer = shaplens.TreeExplainer(model)
    shuffled = X.assign(id=1)[["d", "id", "a", "b", "c"]]
    explained = explainer(shuffled)
    assert explained.feature_names == list(shuffled)
    assert_close(explained.values[:, [2, 3, 4, 0]], expected)
    assert not explained.values[:, 1].any()
    assert_close(explainer.shap_interaction_values(shuffled).sum(2), explained.values)
    for row in (X.iloc[3], X.to_numpy()[3]):
        assert_close(explainer.shap_values(row), expected[3])
        assert_close(explainer(row).values, expected[3])
        assert_close(explainer(row).base_values, explainer.expected_value)


@pytest.mark.filterwarnings("error::shaplens.ShapLensWarning")
def test_tree_explainer_has_no_bands_to_warn_of():
    shaplens.TreeExplainer(fitted("tree"), X[:30]).shap_values(X)


def test_tree_explainer_takes_a_long_table_in_parts(monkeypatch):
    monkeypatch.setattr(_tree_explainer, "_PART_NUMBERS", 1200)
    model = fitted("lightgbm", "multiclass")
    theirs, ours = shap.TreeExplainer(model), shaplens.TreeExplainer(model)
    expected, explained = theirs(X), ours(X)
    for name in ("values", "base_values", "data"):
        assert_close(getattr(explained, name), getattr(expected, name))
    assert_close(ours.shap_interaction_values(X[:40]), theirs.shap_interaction_values(X[:40]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: shaplens.TreeExplainer(m, X[:9], model_output="probability"), "no exact values"),
        (lambda m: shaplens.TreeExplainer(m, X[:9], model_output="log_loss"), "no exact values"),
        (lambda m: shaplens.TreeExplainer(m, X, "raw", "tree_path_dependent"), "Leave out data"),
        (lambda m: shaplens.TreeExplainer(m, feature_perturbation="global"), "one of 'auto'"),
        (lambda m: shaplens.TreeExplainer(m, link=shap.links.logit), '"link"'),
        (lambda m: shaplens.TreeExplainer(m).shap_values(X, approximate=True), "Saabas"),
        (lambda m: shaplens.TreeExplainer(m).shap_values(X, tree_limit=4), "a round's 3 trees"),
        (lambda _: shaplens.TreeExplainer(fitted("forest")).shap_values(X, None, 2), "no rounds"),
        (lambda _: shaplens.TreeExplainer(LinearRegression().fit(X, outcome())), "Give data"),
    ],
)
def test_tree_explainer_refuses(call, message):
    with pytest.raises(shaplens.InputError, match=message):
        call(fitted("xgboost", "multiclass"))


def test_shaps_plots_draw():
    def labels():
        drawn = [label.get_text() for label in pyplot.gcf().axes[0].get_yticklabels()]
        pyplot.close("all")
        return drawn

    model = fitted("xgboost")
    ranking = shaplens.importance(model, X)
    shap.plots.beeswarm(shaplens.explain(model, X).to_shap(), show=False)
    assert labels()[::-1] == list(ranking.to_frame().index)
    shap.plots.bar(ranking.to_shap(), show=False)
    assert labels()[0] == "c"
    pairs = shaplens.interactions(model, X)
    shap.plots.beeswarm(pairs.to_shap(), show=False)
    assert labels()[::-1] == [f"{first} x {second}" for first, second in pairs.terms]
    classes = shaplens.explain(fitted("forest", "binary"), X).to_shap()
    shap.plots.waterfall(classes[0, :, 1], show=False)
    assert any(label.endswith("= c") for label in labels())
