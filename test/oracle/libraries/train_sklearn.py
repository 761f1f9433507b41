"""Trains scikit-learn's estimators. Usage: train_sklearn.py FOLDER"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import shap
from record_pickles import record_estimator, save
from samples import AWKWARD_LABELS, numeric_table, outcomes, with_categories
from sklearn import ensemble, linear_model, svm, tree
from sklearn._loss import HalfPoissonLoss
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import (
    GridSearchCV,
    HalvingGridSearchCV,
    RandomizedSearchCV,
    TunedThresholdClassifierCV,
)
from threadpoolctl import threadpool_limits
from write_pickles import write_files

GAPS = numeric_table(200).iloc[:, :4]
FULL = GAPS.fillna(0.25)
LABELLED = with_categories(GAPS.iloc[:, :2], place=AWKWARD_LABELS, shop=[30, -2, 10, 7])
MIXED = LABELLED[["smooth", "place", "with gaps", "shop"]]
WEIGHTS = np.random.default_rng(4).uniform(0.2, 3, len(GAPS))
TREE = {"max_depth": 4, "random_state": 0}
FOREST = {**TREE, "n_estimators": 3}
HISTOGRAM = {"max_iter": 3, "max_leaf_nodes": 6, "min_samples_leaf": 4}


def targets(table):
    y = outcomes(table)
    return {
        **y,
        "words": np.array(["low", "mid", "high"])[y["classes"]],
        "yes or no": np.array(["no", "yes"], dtype=object)[y["binary"]],
        "two labels": np.column_stack([y["binary"] * 5, y["classes"]]),
    }


def by_shap(model, rows):
    explainer = shap.TreeExplainer(model)
    # shap forgets that an isolation forest rounds its input, and so misplaces rows at thresholds.
    if isinstance(model, ensemble.IsolationForest):
        rows = rows.astype(np.float32)
    values = explainer.shap_values(rows).reshape(*rows.shape, -1).transpose(0, 2, 1)
    base = np.broadcast_to(np.reshape(explainer.expected_value, (-1, 1)), (*values.shape[:2], 1))
    both = np.concatenate([values, base], axis=-1)
    return both[:, 1:] if hasattr(model, "classes_") and both.shape[1] == 2 else both


def with_unseen(rows):
    rows = rows.copy()
    for at, (name, label) in enumerate([("place", "Atlantis"), ("shop", 99)]):
        if name in rows and rows[name].dtype == "category":
            rows[name] = rows[name].cat.add_categories([label])
        if name in rows:
            rows.loc[[at, 2], name] = label
    return rows


def tree_cases():
    yield "tree-classes", tree.DecisionTreeClassifier(**TREE), GAPS, "words"
    yield "tree-regression", tree.DecisionTreeRegressor(**TREE), GAPS, "real"
    yield "tree-two-labels", tree.DecisionTreeClassifier(**TREE), GAPS, "two labels"
    yield "tree-one-class", tree.DecisionTreeClassifier(), GAPS, "ones"
    yield "extra-tree", tree.ExtraTreeClassifier(**TREE), GAPS, "binary"
    yield "extra-tree-regression", tree.ExtraTreeRegressor(**TREE), GAPS, "two reals"
    balanced = ensemble.RandomForestClassifier(class_weight="balanced", **FOREST)
    yield "forest-binary", balanced, GAPS, "yes or no"
    yield "forest-two-labels", ensemble.RandomForestClassifier(**FOREST), GAPS, "two labels"
    yield "forest-two-targets", ensemble.RandomForestRegressor(**FOREST), GAPS, "two reals"
    rising = ensemble.RandomForestClassifier(monotonic_cst=[-1, 0, 1, 0], **FOREST)
    yield "forest-monotonic", rising, FULL, "binary"
    yield "extra-trees-classes", ensemble.ExtraTreesClassifier(**FOREST), GAPS, "classes"
    yield "extra-trees-regression", ensemble.ExtraTreesRegressor(**FOREST), GAPS, "real"
    for name, share in [("isolation", 1.0), ("isolation-some-features", 0.5)]:
        isolation = ensemble.IsolationForest(
            n_estimators=3, max_samples=32, max_features=share, random_state=0
        )
        yield name, isolation, GAPS, "real"


def boosting_cases():
    regressor, classifier = ensemble.GradientBoostingRegressor, ensemble.GradientBoostingClassifier
    for loss in ["squared_error", "absolute_error", "huber", "quantile"]:
        yield f"boosting-{loss}", regressor(loss=loss, subsample=0.8, **FOREST), FULL, "real"
    yield "boosting-binary", classifier(**FOREST), FULL, "yes or no"
    yield "boosting-classes", classifier(**FOREST), FULL, "words"
    yield "boosting-exponential", classifier(loss="exponential", **FOREST), FULL, "binary"
    yield "boosting-from-zero", classifier(init="zero", **FOREST), FULL, "classes"
    yield (
        "boosting-from-median",
        regressor(init=DummyRegressor(strategy="median"), **FOREST),
        FULL,
        "real",
    )
    for strategy in ["uniform", "most_frequent", "constant"]:
        init = DummyClassifier(strategy=strategy, constant=2)
        yield (
            f"boosting-from-{strategy}",
            classifier(
                init=init, n_estimators=1, learning_rate=0.1 if strategy == "uniform" else 1e-16
            ),
            FULL,
            "classes",
        )
    stopping = regressor(n_iter_no_change=1, tol=1, **{**FOREST, "n_estimators": 50})
    yield "boosting-stopped", stopping, FULL, "real"

    regressor = ensemble.HistGradientBoostingRegressor
    for loss in ["squared_error", "absolute_error", "quantile", "poisson", "gamma"]:
        yield f"histogram-{loss}", regressor(loss=loss, quantile=0.3, **HISTOGRAM), GAPS, "positive"
    yield "histogram-loss-object", regressor(loss=HalfPoissonLoss(), **HISTOGRAM), GAPS, "count"
    for outcome in ["binary", "words"]:
        yield (
            f"histogram-{outcome}",
            ensemble.HistGradientBoostingClassifier(**HISTOGRAM),
            GAPS,
            outcome,
        )


def categorical_cases():
    regressor = ensemble.HistGradientBoostingRegressor
    ways = {
        "dtype": "from_dtype",
        "name": ["shop", "place"],
        "index": [3, 1],
        "mask": [False, True, False, True],
    }
    for way, chosen in ways.items():
        yield (
            f"histogram-by-{way}",
            regressor(categorical_features=chosen, **HISTOGRAM),
            MIXED,
            "real",
        )
    by_name = {"categorical_features": ["place", "shop"]}
    yield "tree-categories", tree.DecisionTreeRegressor(**by_name, **TREE), MIXED, "real"
    yield "forest-categories", ensemble.RandomForestClassifier(**by_name, **FOREST), MIXED, "binary"
    hashed = ensemble.ExtraTreesClassifier(**by_name, **FOREST)
    yield "extra-trees-categories", hashed, MIXED, "classes"


def linear_cases():
    plain = """LinearRegression Ridge RidgeCV Lasso LassoCV ElasticNet ElasticNetCV Lars LarsCV
        LassoLars LassoLarsCV LassoLarsIC OrthogonalMatchingPursuit OrthogonalMatchingPursuitCV
        BayesianRidge ARDRegression SGDRegressor HuberRegressor QuantileRegressor TheilSenRegressor
        RANSACRegressor PoissonRegressor GammaRegressor TweedieRegressor"""
    for name in plain.split():
        yield name, lightly_penalised(name), FULL, "positive"
    for name in ["LinearRegression", "Lars", "MultiTaskLasso", "MultiTaskElasticNetCV"]:
        yield f"{name}-two-targets", lightly_penalised(name), FULL, "two reals"
    yield "TweedieRegressor-log", linear_model.TweedieRegressor(power=1.5), FULL, "count"
    yield "LinearSVR", svm.LinearSVR(fit_intercept=False), FULL, "real"
    for outcome in ["binary", "words"]:
        classifiers = {
            "LogisticRegression": linear_model.LogisticRegression(),
            "LogisticRegressionCV": linear_model.LogisticRegressionCV(Cs=2, cv=2),
            "RidgeClassifier": linear_model.RidgeClassifier(),
            "RidgeClassifierCV": linear_model.RidgeClassifierCV(),
            "Perceptron": linear_model.Perceptron(),
            "SGD-logistic": linear_model.SGDClassifier(loss="log_loss", alpha=0.1, average=True),
            "SGD-huber": linear_model.SGDClassifier(loss="modified_huber"),
            "LinearSVC": svm.LinearSVC(),
            "discriminant": LinearDiscriminantAnalysis(),
        }
        for name, model in classifiers.items():
            yield f"{name}-{outcome}", model, FULL, outcome
    yield "RidgeClassifier-two-labels", linear_model.RidgeClassifier(), FULL, "two binaries"


def lightly_penalised(name):
    model = getattr(linear_model, name)()
    settings = {"alpha": 0.01, "max_subpopulation": 50, "cv": 2, "alphas": 3}
    known = {key: x for key, x in settings.items() if key in model.get_params()}
    return model if name == "RidgeCV" else model.set_params(**known)


def main(folder):
    def record(name, model, table, outcome, weights=None, **options):
        model.fit(
            table,
            targets(table)[outcome],
            **({} if weights is None else {"sample_weight": weights}),
        )
        record_estimator(
            folder / name, model, table, ["pickle", "joblib"], ordinary=8, per_feature=1, **options
        )
        return model

    for case in [*tree_cases(), *boosting_cases()]:
        record(*case, weights=WEIGHTS)
    for case in categorical_cases():
        record(*case, against=True, edit=with_unseen)
    for case in linear_cases():
        record(*case)

    with_shap = """tree-classes tree-regression forest-binary forest-two-targets extra-trees-classes
        isolation isolation-some-features boosting-huber boosting-binary histogram-squared_error
        histogram-words"""
    for name, model, table, outcome in [*tree_cases(), *boosting_cases()]:
        if name in with_shap.split():
            record(f"shap-{name}", model, table, outcome, peer=by_shap)

    for init in [linear_model.Ridge(), ensemble.RandomForestRegressor(**FOREST)]:
        model = ensemble.GradientBoostingRegressor(init=init, **FOREST)
        model.fit(FULL, targets(FULL)["real"])
        # Boosting hands its init float32, in which a linear model would then compute.
        if hasattr(model.init_, "coef_"):
            model.init_.coef_ = model.init_.coef_.astype(float)
        case = folder / f"boosting-from-{type(init).__name__}"
        record_estimator(case, model, FULL, ["pickle"], against=True, ordinary=8, per_feature=1)

    places = pd.Series([x if isinstance(x, str) else None for x in MIXED["place"]], dtype=object)
    table = MIXED.assign(place=places)
    model = ensemble.HistGradientBoostingRegressor(
        categorical_features=["place", "shop"], **HISTOGRAM
    )
    model.fit(table, targets(MIXED)["real"] + 9 * places.isna())
    record_estimator(
        folder / "histogram-none",
        model,
        table,
        ["pickle", "joblib"],
        against=True,
        edit=with_unseen,
        per_feature=1,
    )

    for name, longer, count in [
        ("boosting", ensemble.GradientBoostingClassifier(**FOREST), "n_estimators"),
        ("histogram", ensemble.HistGradientBoostingClassifier(**HISTOGRAM), "max_iter"),
    ]:
        longer.fit(FULL, targets(FULL)["classes"])
        shorter = clone(longer).set_params(**{count: 2})
        record(f"{name}-two-rounds", shorter, FULL, "classes", rounds=2)
        save(folder / f"{name}-two-rounds", longer, ["pickle", "joblib"])

    grid = {"max_depth": [1, 3]}
    for search in [GridSearchCV, RandomizedSearchCV, HalvingGridSearchCV]:
        record(search.__name__, search(tree.DecisionTreeClassifier(), grid, cv=2), FULL, "binary")
    logistic = linear_model.LogisticRegression().fit(FULL, targets(FULL)["binary"])
    record("frozen", FrozenEstimator(logistic), FULL, "binary")
    record(
        "tuned-threshold", TunedThresholdClassifierCV(logistic, cv=2, thresholds=3), FULL, "binary"
    )
    sparse = linear_model.SGDClassifier(penalty="l1", alpha=0.05).fit(FULL, targets(FULL)["words"])
    record_estimator(
        folder / "sparsified", sparse.sparsify(), FULL, ["pickle", "joblib"], ordinary=8
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    np.random.seed(0)
    with threadpool_limits(1):
        main(Path(sys.argv[1]) / "cases")
        write_files(Path(sys.argv[1]) / "files", FULL, targets(FULL)["binary"])
