"""An outcome that the engine would not find among the table's columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._objects import Prepared
from ._objects.columns import Column
from ._objects.libraries import is_a
from ._objects.tables import Table
from .errors import InputError

_HAVE_NO_OUTCOME = (None, "auto", "mean-abs", "shapley-effects", "ensemble")


def outcome_options(prepared: Prepared, options: Mapping[str, Any]) -> dict[str, Any]:
    """The protocol's `outcome`, or its `target` where the table turns out to hold the values."""
    raw, target = prepared.raw, options.get("target")
    if "outcome" not in options:
        # A pipeline's steps were given the table without it.
        is_lost = prepared.steps and target and options.get("method") not in _HAVE_NO_OUTCOME
        if not (is_lost and raw):
            return {}
        names = raw.names or [str(at) for at in range(raw.column_count)]
        if target not in names:
            raise InputError(f'{raw.name} has no column "{target}".', "missing-column")
        return _source(str(target), raw.columns[names.index(target)], raw.row_count)
    apart = _as_table(options["outcome"], raw)
    assert apart.names is not None
    name, column = apart.names[0], apart.columns[0]
    if raw and not prepared.steps and name in (raw.names or ()):
        assert raw.names is not None
        if _is_same(column, raw.columns[raw.names.index(name)]):
            return {"target": name}
        raise InputError(
            f'{raw.name} has a column "{name}" with other values than the target of that name. '
            "Drop the column, or rename the target."
        )
    return _source(name, column, apart.row_count)


def require_aligned(values: Any, table: Table | None) -> None:
    """pandas would match the two by label, and so pair other rows than positions do."""
    index: Any = table.data.index if table and table.is_pandas else None
    has_labels = index is not None and is_a(values, "pandas", "Series", "DataFrame")
    if has_labels and len(values) == len(index) and not values.index.equals(index):
        raise InputError(
            "The target has another index than the table. To match labels, give y.loc[X.index]. "
            "To match positions, give y.to_numpy()."
        )


def _as_table(values: Any, table: Table | None) -> Table:
    require_aligned(values, table)
    if len(getattr(values, "shape", ())) != 2 and not isinstance(values, Mapping):
        name = getattr(values, "name", None)
        return Table({name if isinstance(name, str) and name else "outcome": values}, "The target")
    apart = Table(values, "The target")
    if apart.column_count != 1:
        raise InputError(f"The target has {apart.column_count} columns. Give one.")
    apart.names = apart.names or ["outcome"]
    return apart


def _is_same(one: Column, other: Column) -> bool:
    if one.cells is None or other.cells is None or list(one.labels) != list(other.labels):
        return False
    return bool(np.array_equal(one.cells, other.cells, equal_nan=True))


def _source(name: str, column: Column, row_count: int) -> dict[str, Any]:
    content = {"layout": "columns", "hasNames": True, "holdsCodes": False, "rowCount": row_count}
    columns = [column.content(name)]
    return {"outcome": {"name": "The target", "content": {**content, "columns": columns}}}
