"""A pipeline's steps, for when Python has to run them."""

from __future__ import annotations

from typing import Any

import numpy as np

from .libraries import library_of
from .tables import Table

_SEARCHES = ("GridSearchCV", "RandomizedSearchCV", "HalvingGridSearchCV", "HalvingRandomSearchCV")


def class_of(step: Any) -> str:
    """Empty for a subclass, which may work in another way."""
    return type(step).__name__ if library_of(step) in ("sklearn", "imblearn") else ""


def is_skipped(step: Any) -> bool:
    """Samplers only act in training."""
    return step is None or isinstance(step, str) or hasattr(step, "fit_resample")


def split(model: Any) -> tuple[list[Any], Any]:
    """The transformers in their order, and the estimator that they feed."""
    kind = class_of(model)
    if kind in _SEARCHES and hasattr(model, "best_estimator_"):
        return split(model.best_estimator_)
    if kind == "FrozenEstimator":
        return split(model.estimator)
    if kind != "Pipeline":
        return [], model
    inner, last = split(model.steps[-1][1])
    return [step for _, step in model.steps[:-1] if not is_skipped(step)] + inner, last


def has_steps(model: Any) -> bool:
    return bool(split(model)[0])


def reads_documents(model: Any) -> bool:
    steps = split(model)[0]
    return bool(steps) and hasattr(steps[0], "build_analyzer")


def transform(steps: list[Any], data: Any) -> Any:
    for step in steps:
        data = step.transform(data)
    return data


def needs_python(table: Table) -> bool:
    """Whether steps would see what the engine's tables do not keep.

    They compute in float32 where the cells are, and they tell None from NaN.
    """
    if table.is_sparse:
        return bool(table.data.dtype == np.float32)
    for at, column in enumerate(table.columns):
        if column.type == "float32":
            return True
        if column.type == "text" and not column.is_category:
            gaps = np.flatnonzero(column.cells < 0)
            if gaps.size and not _are_nan(table, gaps, at):
                return True
    return False


def _are_nan(table: Table, rows: Any, column: int) -> bool:
    if not (table.is_pandas or table.is_array):
        return False
    cells = table.data.iloc[rows, column] if table.is_pandas else table.data[rows, column]
    return all(issubclass(kind, float) for kind in set(map(type, cells.tolist())))
