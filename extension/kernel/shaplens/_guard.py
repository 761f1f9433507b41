"""Holds a result against the model's own predict, so that a misread object is an error."""

from __future__ import annotations

import contextlib
import copy
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._objects import Prepared
from ._objects.libraries import is_a, library_of
from ._objects.library_tables import as_plain, positions_for, take
from ._objects.models import booster_of, feature_names
from ._objects.steps import split, transform
from .errors import InputError

CHECKED_ROWS = 16
_SEARCHED_ROWS = 1024
_EVERY_ROUND = 0
#: As a share of what is added up. XGBoost adds in float32, and so differs by up to about 1e-5.
_TOLERANCE = 1e-4

#: Which of the result's arrays to compare, and how the library computes it.
Witness = tuple[str, Callable[[], Any]]

#: The filters of warnings belong to the process, so no thread may warn while another has them off.
warnings_lock = threading.RLock()


def _unlock_in_child() -> None:
    global warnings_lock
    warnings_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock_in_child)


def spread(count: int) -> NDArray[np.intp]:
    return np.linspace(0, count - 1, min(count, CHECKED_ROWS)).astype(np.intp)


def check(kept: dict[str, Any], prepared: Prepared, target: str | None, rows: Any = None) -> None:
    """`kept` is an explanation. `rows` are the table's, where it is of a copy of those.

    A library that refuses the rows has no say: the engine also takes text for a category, for one.
    """
    result = kept["result"]
    arrays, count = result["arrays"], len(result["rows"])
    places = _places(arrays, count)
    rows = (result["rows"] if rows is None else rows)[places]
    size = np.abs(result["base"]).max() + np.abs(_by_row(arrays["values"], count)[places]).sum(1)
    disagreement = None
    with warnings_lock, warnings.catch_warnings(), contextlib.suppress(Exception):
        warnings.simplefilter("ignore")
        for name, predict in _witnesses(kept, prepared, target, rows):
            ours = _by_row(arrays[name], count)[places]
            theirs = np.asarray(predict(), np.float64).reshape(len(rows), -1)
            if theirs.shape[1] == 2 and ours.shape[1] == 1:
                theirs = theirs[:, 1:]
            if theirs.shape != ours.shape:
                continue
            limit = _TOLERANCE * (size[:, None] + np.abs(theirs))
            wrong = np.argwhere((np.abs(ours - theirs) > limit) & np.isfinite(theirs))
            if wrong.size == 0:
                return
            at = tuple(wrong[0])
            disagreement = disagreement or (rows[at[0]], ours[at], theirs[at])
    if disagreement:
        raise _refusal(kept, *disagreement)


def _refusal(kept: dict[str, Any], row: int, ours: float, theirs: float) -> InputError:
    context = kept["context"]
    return InputError(
        f"{context['origin']['file']} gives {theirs:.6g} for row {row} of {context['table']}, but "
        f"as ShapLens reads the two it gives {ours:.6g}, so the values would be wrong. Give the "
        "table with the column types of training, and a model whose predict is its library's own.",
        "misread",
    )


def _by_row(series: Any, count: int) -> Any:
    return series.reshape(-1, count).T


def _places(arrays: dict[str, Any], count: int) -> NDArray[np.intp]:
    """Rows with missing cells are the likeliest to be misread."""
    has_gap = np.isnan(_by_row(arrays["inputs"], count)[:_SEARCHED_ROWS]).any(axis=1)
    return np.union1d(spread(count), np.flatnonzero(has_gap)[:CHECKED_ROWS])


def _witnesses(
    kept: dict[str, Any], prepared: Prepared, target: str | None, rows: Any
) -> Iterator[Witness]:
    steps, model = split(prepared.estimator)
    data = transform(steps, _sample(kept, prepared, target, rows))
    library = library_of(model)
    # Unless the caller chose the rounds, which ones count is part of what is checked.
    rounds = None
    if "rounds" in prepared.model:
        rounds = kept["context"]["origin"].get("rounds", {}).get("used", _EVERY_ROUND)
    if library == "xgboost":
        yield "margin", lambda: _xgboost_margin(model, data, rounds)
    elif library == "lightgbm":
        booster = booster_of(model)
        yield "margin", lambda: booster.predict(data, num_iteration=rounds, raw_score=True)
        # A random forest's raw score is the sum of its trees, and not their mean.
        yield "prediction", lambda: booster.predict(data, num_iteration=rounds)
    elif library == "catboost":
        kind = (
            {"prediction_type": "RawFormulaVal"}
            if not is_a(model, library, "CatBoostRanker")
            else {}
        )
        yield "margin", lambda: model.predict(data, ntree_end=rounds or 0, **kind)
    elif not rounds:
        yield _sklearn_witness(model, data, kept)


def _xgboost_margin(model: Any, data: Any, rounds: int | None) -> Any:
    if is_a(model, "xgboost", "Booster"):
        data = sys.modules["xgboost"].DMatrix(data, enable_categorical=True)
    if rounds == _EVERY_ROUND:
        # To a wrapper, a range that ends at 0 is that of early stopping.
        rounds = booster_of(model).num_boosted_rounds()
    chosen = {} if rounds is None else {"iteration_range": (0, rounds)}
    return model.predict(data, output_margin=True, validate_features=False, **chosen)


def _sklearn_witness(model: Any, data: Any, kept: dict[str, Any]) -> Witness:
    if is_a(model, "sklearn.ensemble", "IsolationForest"):
        return "prediction", lambda: model.score_samples(data)
    if is_a(model, "sklearn.svm", "SVC", "NuSVC", "OneClassSVM"):
        by_pairs = copy.copy(model)
        by_pairs.decision_function_shape = "ovo"
        return "margin", lambda: by_pairs.decision_function(data)
    if not hasattr(model, "classes_"):
        return "prediction", lambda: model.predict(data)
    if kept["result"]["scale"] == "probability":
        return "margin", lambda: model.predict_proba(data)
    if hasattr(model, "decision_function"):
        return "margin", lambda: model.decision_function(data)
    return "prediction", lambda: model.predict_proba(data)


def _sample(kept: dict[str, Any], prepared: Prepared, target: str | None, rows: Any) -> Any:
    model, table = prepared.estimator, prepared.rows
    assert table is not None
    if split(model)[0]:
        # Its steps may ask for columns that they then drop.
        positions = positions_for(model, table, target)
        data = take(table, positions, rows)
        if table.names is not None:
            return data
    else:
        positions = kept["context"]["sources"]
        is_common = table.is_pandas or table.is_array or table.is_sparse
        data = (take if is_common else as_plain)(table, positions, rows)
        if is_a(data, "pandas", "DataFrame") and library_of(model) in ("xgboost", "lightgbm"):
            # They take text only as a category.
            for at, feature in enumerate(kept["context"]["inputs"]):
                if feature.get("labels") and table.columns[positions[at]].type == "text":
                    data.isetitem(at, data.iloc[:, at].astype("category"))
    if is_a(data, "pandas", "DataFrame"):
        data.columns = feature_names(model) or range(len(positions))
    return data
