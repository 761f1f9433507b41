"""A fitted model as the bytes of its pickle, which the engine reads as data."""

from __future__ import annotations

import hashlib
import io
import numbers
import pickle
from types import FunctionType, SimpleNamespace
from typing import Any

from ..errors import InputError
from .libraries import file_source, is_a, is_path, is_sparse, library_of

BOOSTERS = ("xgboost", "lightgbm", "catboost")
_READABLE = (*BOOSTERS, "sklearn", "imblearn", "numpy", "scipy", "pandas", "builtins", "copyreg")
_SUPPORTED = (
    "ShapLens reads the models of XGBoost, LightGBM, CatBoost and scikit-learn, and "
    "shaplens.explain calls any other"
)


class OwnModel:
    """One that the engine has fitted, and reads as it reads its file."""

    def _model_file(self) -> bytes:
        raise NotImplementedError


def is_stored(model: Any) -> bool:
    """Whether the engine alone knows how it predicts."""
    return is_path(model) or isinstance(model, OwnModel)


def model_source(model: Any, name: str | None = None) -> dict[str, Any]:
    """The protocol's `model`. `name` is what messages call it."""
    if is_path(model):
        return file_source(model)
    name = name or type(model).__name__
    require_model(model, name)
    # Nothing cheaper than its bytes shows that a model is unchanged: fit works in place.
    content = model._model_file() if isinstance(model, OwnModel) else _pickled(model, name)
    return {"name": name, "key": hashlib.sha256(content).hexdigest(), "content": content}


def require_model(model: Any, name: str) -> None:
    """For the engine to read."""
    if callable(model) and not isinstance(model, type) and not hasattr(model, "predict"):
        problem = f"{name} is a function or a network, and this needs a model that can be read."
        raise InputError(f"{problem} {_SUPPORTED}.", "not-a-model")
    require_predictor(model, name)


def require_predictor(model: Any, name: str) -> None:
    if isinstance(model, type):
        problem = f"{model.__name__} is a class. Give an object of it, after calling fit."
    elif hasattr(model, "shape") or is_sparse(model) or isinstance(model, (list, tuple, dict)):
        problem = f"{name} is data, not a model. Give the fitted model first and the table second."
    elif not _is_fitted(model):
        problem = f"{name} is not fitted. Call its fit method first."
    elif not callable(model) and not hasattr(model, "predict"):
        problem = f"{name} is a {type(model).__name__}, which predicts nothing. Give a model."
    else:
        return
    raise InputError(problem, "not-a-model")


def _is_fitted(model: Any) -> bool:
    if is_a(model, "catboost", "CatBoost"):
        return bool(model.is_fitted())
    if is_a(model, "sklearn.pipeline", "Pipeline"):
        return _is_fitted(model.steps[-1][1])
    if hasattr(model, "__sklearn_is_fitted__"):
        return bool(model.__sklearn_is_fitted__())
    if library_of(model) != "sklearn":
        return True
    return any(key.endswith("_") and not key.startswith("__") for key in vars(model))


class _WithoutCode(pickle.Pickler):
    """Leaves out the user's own objects, such as a lambda that served as a metric in training.

    Where one bears on predictions, the engine refuses the empty object that stands in for it.
    """

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, (type, FunctionType)):
            is_kept = "<" not in value.__qualname__
        else:
            is_kept = library_of(value) in _READABLE
        return NotImplemented if is_kept else (SimpleNamespace, ())


def _pickled(model: Any, name: str) -> bytes:
    failure = None
    for pickler in (pickle.Pickler, _WithoutCode):
        stream = io.BytesIO()
        try:
            pickler(stream, protocol=4).dump(model)
        except Exception as error:
            failure = error
        else:
            return stream.getvalue()
        if library_of(model) not in _READABLE:
            break
    message = f"{name} cannot be pickled, and so cannot be read ({failure}). {_SUPPORTED}."
    raise InputError(message, "unsupported-model") from failure


def booster_of(model: Any) -> Any:
    """What XGBoost's and LightGBM's wrappers hold."""
    if is_a(model, "xgboost", "XGBModel"):
        return model.get_booster()
    return model.booster_ if is_a(model, "lightgbm", "LGBMModel") else model


def class_labels(model: Any) -> list[str]:
    """As the engine spells them, which is 1 for 1.0."""

    def spelled(label: Any) -> str:
        is_float = isinstance(label, numbers.Real) and not isinstance(label, numbers.Integral)
        return str(label).removesuffix(".0" if is_float else "")

    return [spelled(label) for label in getattr(model, "classes_", ())]


def feature_names(model: Any) -> list[str] | None:
    """Those of training, where it had any."""
    library, booster = library_of(model), booster_of(model)
    if library == "xgboost":
        names, made_up = booster.feature_names, None
    elif library == "lightgbm":
        names, made_up = booster.feature_name(), "Column_"
    elif library == "catboost":
        names, made_up = model.feature_names_, ""
    else:
        names, made_up = getattr(model, "feature_names_in_", None), None
    if names is None:
        return None
    if made_up is not None and all(name == f"{made_up}{at}" for at, name in enumerate(names)):
        return None
    return [str(name) for name in names]
