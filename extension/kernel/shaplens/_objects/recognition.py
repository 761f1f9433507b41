"""Tells fitted models and tables from other objects, and describes them in plain values.

Only a known library's own code is run: an object is judged by its type, and read through the
library's class or its `__dict__`, so that not even a subclass's properties are called.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypedDict

_LIBRARIES = {
    "xgboost": "XGBoost",
    "lightgbm": "LightGBM",
    "catboost": "CatBoost",
    "sklearn": "scikit-learn",
    "pandas": "pandas",
    "polars": "Polars",
    "pyarrow": "Arrow",
    "numpy": "NumPy",
    "scipy": "SciPy",
}
_PREDICTORS = {"ClassifierMixin", "RegressorMixin", "OutlierMixin"}
#: Past this width, names are not worth listing after every cell.
_MOST_NAMES = 20_000
_MOST_LAYERS = 16


class ModelInfo(TypedDict):
    name: str
    library: str
    className: str
    #: None where a pipeline's first step does not say.
    featureCount: int | None
    #: None where the model was trained without names.
    features: list[str] | None


class TableInfo(TypedDict):
    name: str
    library: str
    className: str
    rowCount: int
    columnCount: int
    columns: list[str] | None


def _known_classes(value: object) -> dict[str, Any]:
    """Such as "xgboost.Booster", nearest first. `isinstance` would ask a proxy for `__class__`."""
    classes: dict[str, Any] = {}
    for base in type.mro(type(value)):
        module = type.__dict__["__module__"].__get__(base)
        package = module.partition(".")[0] if type(module) is str else None
        if package in _LIBRARIES:
            classes.setdefault(f"{package}.{base.__name__}", base)
    return classes


def _library(classes: dict[str, Any]) -> str:
    return _LIBRARIES[next(iter(classes)).partition(".")[0]]


def _state(value: object) -> dict[str, Any]:
    try:
        state: dict[str, Any] = object.__getattribute__(value, "__dict__")
    except AttributeError:
        return {}
    return state


def _names(labels: Iterable[Any] | None, count: int | None, unnamed: str = "") -> list[str] | None:
    """None for the names that a library makes up: `unnamed` and a position."""
    if labels is None or count is None or count > _MOST_NAMES:
        return None
    given = list(labels)
    if not all(
        type(label) in (str, int) or "numpy.str_" in _known_classes(label) for label in given
    ):
        return None
    names = [str(label) for label in given]
    return None if all(name == f"{unnamed}{at}" for at, name in enumerate(names)) else names


def layers_of(model: object) -> list[Any]:
    """The model, then what predicts for it, and so on: a search, its pipeline, the last step."""
    layers = [model]
    while len(layers) < _MOST_LAYERS:
        classes = _known_classes(layers[-1])
        state = _state(layers[-1]) if classes else {}
        if "sklearn.Pipeline" in classes:
            inner = state["steps"][-1][1]
        elif "sklearn.FrozenEstimator" in classes:
            inner = state["estimator"]
        else:
            inner = state.get("best_estimator_", state.get("_Booster"))
        if inner is None:
            break
        layers.append(inner)
    return layers


def _learned(estimator: object) -> list[Any]:
    """scikit-learn ends the names of what `fit` sets with an underscore."""
    state = _state(estimator)
    return [state[name] for name in state if name.endswith("_") and not name.startswith("_")]


def _is_fitted(core: Any) -> bool:
    classes = _known_classes(core)
    if "xgboost.Booster" in classes or "lightgbm.Booster" in classes:
        return _round_count(core) > 0
    if "catboost.CatBoost" in classes:
        return bool(_state(core).get("_tree_count"))
    # An estimator whose nearest known class is a base class is the user's own.
    if not classes or next(iter(classes.values())).__module__ == "sklearn.base":
        return False
    predicts = any(f"sklearn.{mixin}" in classes for mixin in _PREDICTORS)
    return predicts and bool(_learned(core))


def _round_count(core: Any) -> int:
    classes = _known_classes(core)
    if "xgboost.Booster" in classes:
        return int(classes["xgboost.Booster"].num_boosted_rounds(core))
    if "lightgbm.Booster" in classes:
        return int(classes["lightgbm.Booster"].current_iteration(core))
    state = _state(core)
    return len(state.get("estimators_", state.get("_predictors", ())))


def _inputs(model: Any) -> tuple[int | None, list[str] | None]:
    """How many columns the model takes, and their names."""
    for layer in layers_of(model):
        classes, state = _known_classes(layer), _state(layer)
        if "sklearn.Pipeline" in classes:
            steps = [step for _, step in state["steps"] if type(step) not in (str, type(None))]
            return _inputs(steps[0])
        if "xgboost.Booster" in classes:
            booster = classes["xgboost.Booster"]
            count = booster.num_features(layer)
            return count, _names(booster.feature_names.fget(layer), count)
        if "lightgbm.Booster" in classes:
            booster = classes["lightgbm.Booster"]
            count = booster.num_feature(layer)
            return count, _names(booster.feature_name(layer), count, "Column_")
        if "catboost.CatBoost" in classes:
            labels = state["_object"]._get_feature_names()
            return len(labels), _names(labels, len(labels))
        if "n_features_in_" in state:
            count = int(state["n_features_in_"])
            return count, _names(state.get("feature_names_in_"), count)
    return None, None


def describe_model(name: str, value: object) -> ModelInfo | None:
    """None for anything but a fitted model."""
    try:
        core = layers_of(value)[-1]
        if not _is_fitted(core):
            return None
        count, features = _inputs(value)
    except Exception:
        # Each library has its own error for an object that is empty or half built.
        return None
    return {
        "name": name,
        "library": _library(_known_classes(core)),
        "className": type(value).__name__,
        "featureCount": count,
        "features": features,
    }


def training_marks(model: object) -> tuple[int, list[Any]]:
    """A count that changes, or objects that are replaced, when a fitted model is trained again."""
    core = layers_of(model)[-1]
    # CatBoost trains into the same object, but sets a new float for its learning rate.
    return _round_count(core), [core, _state(core).get("_learning_rate"), *_learned(core)]


def _layout(value: Any, classes: dict[str, Any]) -> tuple[Any, Any]:
    """The shape and the column labels, or no shape."""

    def read(owner: str, attribute: str) -> Any:
        return next(
            vars(base)[attribute] for base in classes[owner].__mro__ if attribute in vars(base)
        ).__get__(value, classes[owner])

    if "pandas.DataFrame" in classes:
        labels = read("pandas.DataFrame", "columns")
        return (len(read("pandas.DataFrame", "index")), len(labels)), labels
    for owner, labels in (
        ("polars.DataFrame", "columns"),
        ("pyarrow.Table", "column_names"),
        ("pyarrow.RecordBatch", "column_names"),
    ):
        if owner in classes:
            shape = read(owner, "shape")
            return shape, read(owner, labels) if shape[1] <= _MOST_NAMES else None
    if "numpy.ndarray" in classes:
        shape, fields = read("numpy.ndarray", "shape"), read("numpy.ndarray", "dtype").names
        return (*shape, len(fields)) if fields else shape, fields
    if "scipy._spbase" in classes or "scipy.spmatrix" in classes:
        return _state(value)["_shape"], None
    return (), None


def describe_table(name: str, value: object) -> TableInfo | None:
    """None for anything but a table. No cell is read."""
    try:
        classes = _known_classes(value)
        shape, labels = _layout(value, classes)
        if len(shape) != 2:
            return None
        columns = _names(labels, shape[1])
    except Exception:
        return None
    return {
        "name": name,
        "library": _library(classes),
        "className": type(value).__name__,
        "rowCount": int(shape[0]),
        "columnCount": int(shape[1]),
        "columns": columns,
    }
