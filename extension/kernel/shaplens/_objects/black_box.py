"""A model that is explained by calling it: a function, or one that the engine cannot read."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from .libraries import is_a, library_of
from .mixed_rows import MixedRows
from .models import class_labels

#: From the most telling output to the least.
_METHODS = ("predict_proba", "decision_function", "predict")
_FIRST_ROWS = 3


def _torch_function(module: Any) -> Callable[[Any], Any]:
    torch = sys.modules["torch"]
    sample = next(module.parameters(), torch.zeros(0))

    def predict(data: Any) -> Any:
        with torch.no_grad():
            return module(torch.tensor(np.asarray(data, np.float64)).to(sample)).cpu()

    return predict


def owner_of(model: Any) -> Any:
    """The estimator whose method was given, or else the model."""
    return getattr(model, "__self__", model) if type(model).__name__ == "method" else model


def _function_of(model: Any) -> tuple[Callable[[Any], Any], str]:
    if is_a(model, "torch.nn", "Module"):
        return _torch_function(model), "forward"
    method = next((name for name in _METHODS if hasattr(model, name)), None)
    if method:
        return getattr(model, method), method
    return model, getattr(model, "__name__", "__call__")


class BlackBox:
    """Answers the engine's `predict` requests."""

    def __init__(self, model: Any, name: str, mixed: MixedRows) -> None:
        self.name, self.mixed = name, mixed
        self._owner = owner_of(model)
        self._function, self._method = _function_of(model)
        self._classes = class_labels(self._owner) if self._method in _METHODS else []
        self._width = self._scores(
            mixed.first_rows(_FIRST_ROWS), f"the first rows of {mixed.name}"
        ).shape[1]
        has_chances = self._method == "predict_proba" and self._width == len(self._classes)
        # Of two classes, the second stands for both.
        self._first = int(has_chances and self._width == 2)

    def __call__(self, cells: Any) -> Any:
        scores = self._scores(
            cells.reshape(-1, len(self.mixed.features)),
            "rows that mix the table's with the background's",
        )
        if scores.shape[1] != self._width:
            message = (
                f"{self.name} gave {scores.shape[1]} numbers for a row, and {self._width} before."
            )
            raise InputError(f"{message} It must always give as many.", "bad-value")
        return scores[:, self._first :]

    @property
    def source(self) -> dict[str, Any]:
        """The protocol's `model`, with this object in the place of its token."""
        library = library_of(self._owner)
        is_function = self._owner is self._function
        return {
            "name": self.name,
            "function": self,
            "features": self.mixed.features,
            "hasNames": self.mixed.has_names,
            "outputs": self._outputs(),
            "scale": self._scale(),
            "library": "scikit-learn" if library == "sklearn" else "Python",
            "called": self._method
            if is_function
            else f"{type(self._owner).__name__}.{self._method}",
        }

    @property
    def warnings(self) -> list[str]:
        if self._method != "predict" or not (self._classes or hasattr(self._owner, "n_clusters")):
            return []
        return [
            f"{self.name} gives labels, which are explained as if they were amounts. Give a "
            "function for the chance of one label instead."
        ]

    def _outputs(self) -> list[str]:
        classes, count = self._classes, self._width - self._first
        is_by_class = (
            self._method != "predict"
            and getattr(self._owner, "decision_function_shape", "") != "ovo"
        )
        if is_by_class and count == (1 if len(classes) == 2 else len(classes)):
            return [f"class {label}" for label in classes[-count:]]
        return ["prediction"] if count == 1 else [f"output {at}" for at in range(count)]

    def _scale(self) -> str:
        if self._method == "predict" and not self._classes:
            return "target units"
        named = {"predict_proba": "probability", "decision_function": "decision function"}
        return named.get(self._method, "model output")

    def _scores(self, cells: Any, what: str) -> Any:
        data, count = self.mixed.restore(cells), len(cells)
        try:
            given = self._function(data)
        except Exception as error:
            message = f"{self.name} fails on {what}: {type(error).__name__}: {error}"
            raise InputError(message, "bad-value") from error
        try:
            scores = np.asarray(given)
            is_numeric = scores.dtype.kind in "fiub" or (
                scores.dtype.kind == "O"
                and scores.ndim > 0
                and not any(isinstance(one, str) for one in scores.flat)
            )
            # A copy, since the function may write to its own array again before this one is sent.
            scores = scores.astype(np.float64) if is_numeric else scores
        except (TypeError, ValueError, RuntimeError):
            is_numeric = False
        if not is_numeric:
            raise InputError(
                f"{self.name} gave a {type(given).__name__} that is no array of numbers. It must "
                "give a number for each row, such as the chance of a class.",
                "bad-value",
            )
        if scores.ndim not in (1, 2) or len(scores) != count or scores.size == 0:
            raise InputError(
                f"{self.name} gave the shape {scores.shape} for {count} rows. It must give "
                f"({count},), or ({count}, outputs).",
                "bad-value",
            )
        return scores.reshape(count, -1)
