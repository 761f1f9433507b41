"""The data inside XGBoost's, LightGBM's and CatBoost's own containers."""

from __future__ import annotations

import contextlib
import sys
from typing import Any

import numpy as np

from ..errors import InputError
from .libraries import is_a


def _refusal(name: str, problem: str) -> InputError:
    message = f"{name} {problem}. Give the data frame or array that it was made from."
    return InputError(message, "damaged-table")


def _refuse_offsets(name: str, offsets: Any, called: str) -> None:
    if offsets is not None and np.size(offsets) > 0:
        raise _refusal(name, f"has a {called}, which is no feature and would be left out")


def unpack(table: Any, name: str) -> Any:
    """What a container holds, and anything else as it is."""
    if is_a(table, "xgboost", "DMatrix"):
        return _from_dmatrix(table, name)
    if is_a(table, "lightgbm", "Dataset"):
        return _from_dataset(table, name)
    if is_a(table, "catboost", "Pool"):
        _refuse_offsets(name, table.get_baseline(), "baseline")
        try:
            return _with_names(table.get_features(), table.get_feature_names())
        except sys.modules["catboost"].CatBoostError:
            problem = "is a Pool with categories, text or quantized cells, which it cannot return"
            raise _refusal(name, problem) from None
    return table


def _with_names(matrix: Any, names: list[str] | None) -> Any:
    if not names or not all(names):
        return matrix
    return {name: matrix[:, at] for at, name in enumerate(names)}


def _from_dataset(table: Any, name: str) -> Any:
    data, names = table.data, table.feature_name
    if data is None or table.used_indices is not None:
        raise _refusal(name, "is a Dataset that no longer has its own raw data")
    _refuse_offsets(name, table.init_score, "starting score (init_score)")
    shape: tuple[int, ...] = getattr(data, "shape", ())
    if names is None or isinstance(names, str) or shape[1:] != (len(names),):
        return data
    if is_a(data, "pandas", "DataFrame"):
        return data.set_axis(names, axis=1)
    if not isinstance(data, np.ndarray):
        return data
    # LightGBM turns an array of anything but floats into float32.
    return _with_names(data.astype(np.float32) if data.dtype.kind in "iub" else data, list(names))


def _from_dmatrix(table: Any, name: str) -> Any:
    if is_a(table, "xgboost", "QuantileDMatrix", "ExtMemQuantileDMatrix"):
        raise _refusal(name, "is a QuantileDMatrix, which keeps bins and not the cells")
    _refuse_offsets(name, table.get_base_margin(), "base_margin")
    # An entry that is absent is missing, whichever model it is given to.
    entries = table.get_data().tocoo()
    matrix = np.full(entries.shape, np.nan, np.float32, order="F")
    matrix[entries.row, entries.col] = entries.data
    columns = _with_names(matrix, table.feature_names)
    if isinstance(columns, dict) and "c" in (table.feature_types or ()):
        for feature, labels in _categories_of(table):
            codes = np.nan_to_num(columns[feature], nan=-1).astype(np.int32)
            arrow = sys.modules["pyarrow"]
            columns[feature] = arrow.DictionaryArray.from_arrays(codes, labels, mask=codes < 0)
    return columns


def _categories_of(table: Any) -> list[tuple[str, Any]]:
    """Releases before 3.1 keep none, and later ones return them only through pyarrow."""
    with contextlib.suppress(AttributeError, ImportError, ValueError):
        stored = table.get_categories(export_to_arrow=True).to_arrow()
        return [(feature, labels) for feature, labels in stored if labels is not None]
    return []
