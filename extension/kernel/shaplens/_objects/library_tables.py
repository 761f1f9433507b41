"""A table as a model's own library takes it."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .libraries import is_a, library_of
from .models import booster_of, feature_names
from .tables import Table


def positions_for(model: Any, table: Table, target: str | None = None) -> list[int]:
    """The table's columns in the order of training: by name where they can be, else as they are."""
    if table.names is None:
        return [at for at in range(table.column_count) if str(at) != target]
    loses_spaces = library_of(model) == "lightgbm"
    names = [name.replace(" ", "_") if loses_spaces else name for name in table.names]
    position = {name: at for at, name in enumerate(names)}
    wanted = feature_names(model)
    if wanted and len(position) == len(names):
        found = [position[name] for name in wanted if name in position]
        # A pipeline can do without the columns that it drops.
        if len(found) == len(wanted) or (found and library_of(model) == "sklearn"):
            return found
    return [at for at, name in enumerate(table.names) if name != target]


def take(table: Table, positions: Sequence[int], rows: Any = None) -> Any:
    """A copy, which a library's predict or a user's step is free to change."""
    data, positions = table.data, list(positions)
    chosen = slice(None) if rows is None else rows
    if table.is_pandas:
        return data.iloc[chosen].iloc[:, positions].copy()
    if table.is_sparse:
        return data.tocsr()[chosen][:, positions]
    if np.ma.isMaskedArray(data):
        kind = data.dtype if data.dtype.kind in "fO" else np.float64
        return np.ma.filled(data[chosen][:, positions].astype(kind), np.nan)
    if table.is_array:
        return data[chosen][:, positions]
    if is_a(data, "polars", "DataFrame"):
        return data[chosen][:, positions]
    return as_plain(table, positions, chosen)


def as_plain(table: Table, positions: Sequence[int], rows: Any) -> Any:
    """As pandas where it is loaded and as an array otherwise, since every library takes those."""
    pandas = sys.modules.get("pandas")
    columns = []
    for at in positions:
        column = table.columns[at]
        if column.cells is None:
            columns.append(np.full(table.row_count, np.nan)[rows])
        elif column.is_category and pandas:
            columns.append(pandas.Categorical.from_codes(column.cells[rows], column.labels))
        elif column.type == "text":
            columns.append(np.array([*column.labels, np.nan], object)[column.cells[rows]])
        elif column.type in ("integer", "boolean"):
            cells = column.cells[rows].astype(np.float64)
            whole = np.int64 if column.type == "integer" else np.bool_
            columns.append(cells if np.isnan(cells).any() else cells.astype(whole))
        else:
            columns.append(column.cells[rows])
    if not pandas:
        return np.column_stack(columns)
    frame = pandas.DataFrame(dict(enumerate(columns)))
    if table.names is not None:
        frame.columns = [table.names[at] for at in positions]
    return frame


def read_as_lightgbm(model: Any, table: Table, target: str | None) -> None:
    """LightGBM's file does not say whose its lists of labels are. Predict deals them in order."""
    if table.is_array and table.data.dtype.kind in "iu":
        # It turns an array of anything but floats into float32.
        table.data = table.data.astype(np.float32)
    if not table.is_pandas:
        return
    lists = booster_of(model).pandas_categorical or []
    positions = positions_for(model, table, target)
    categories = [at for at in positions if table.columns[at].is_category]
    if not lists or len(categories) != len(lists):
        return
    table.holds_codes = True
    for which, at in enumerate(categories):
        code_of = {label: code for code, label in enumerate(lists[which])}
        codes = [code_of.get(label, -1) for label in table.columns[at].labels]
        table.columns[at] = table.columns[at]._replace(model_codes=np.array(codes, np.int32))
