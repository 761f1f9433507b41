"""Codes a table and its background alike, and turns rows of those codes back into such a table."""

# The editor runs this in kernels of Python 3.9, whose zip cannot be strict.
# ruff: noqa: B905

from __future__ import annotations

import contextlib
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from .columns import Column
from .libraries import is_a
from .library_tables import as_plain, positions_for
from .models import feature_names
from .tables import Table

#: From one column's cells, as the engine has them, to the column in its own type.
Restorer = Callable[[Any], Any]


def _native(table: Table, position: int) -> Any:
    """The column with all that its library knows of it."""
    if table.is_pandas:
        return table.data.iloc[:, position]
    if is_a(table.data, "polars", "DataFrame"):
        return table.data.to_series(position)
    if table.is_array:
        return np.ma.getdata(table.data)[:, position]
    if table.is_sparse:
        return np.empty(0, table.data.dtype)
    plain = as_plain(table, [position], slice(None))
    return plain.iloc[:, 0] if is_a(plain, "pandas", "DataFrame") else plain[:, 0]


def _as_numbers(like: Any) -> Restorer:
    """Whole numbers stay so only where they are, which a background or a draw need not be."""
    dtype = like.dtype

    def fits(cells: Any, is_flag: bool) -> bool:
        return bool((np.isin(cells, (0, 1)) if is_flag else cells == np.round(cells)).all())

    def in_polars(cells: Any) -> Any:
        polars = sys.modules["polars"]
        series = polars.Series(cells, nan_to_null=not dtype.is_float() or like.null_count() > 0)
        is_kept = dtype.is_float() or fits(cells[~np.isnan(cells)], dtype == polars.Boolean)
        return series.cast(dtype) if is_kept else series

    def in_numpy(cells: Any) -> Any:
        if dtype.kind in "fO":
            return cells.astype(dtype)
        with np.errstate(invalid="ignore"):
            narrowed = cells.astype(dtype)
        return narrowed if (narrowed == cells).all() else cells

    def in_pandas(cells: Any) -> Any:
        with contextlib.suppress(TypeError, ValueError):
            narrowed = sys.modules["pandas"].Series(cells).astype(dtype)
            if dtype.kind == "f" or fits(cells[~np.isnan(cells)], dtype.kind == "b"):
                return narrowed.array
        return cells

    if is_a(like, "polars", "Series"):
        return in_polars
    return in_numpy if isinstance(dtype, np.dtype) else in_pandas


def _in_type_of(like: Any, cells: list[Any]) -> Callable[[Any], Any]:
    """Picks from these cells by position."""
    if is_a(like, "polars", "Series"):
        return sys.modules["polars"].Series(cells, dtype=like.dtype).gather  # type: ignore[no-any-return]
    objects = np.empty(len(cells), object)
    for at, cell in enumerate(cells):
        objects[at] = cell
    if not is_a(like, "pandas", "Series"):
        return objects.take
    pandas, dtype = sys.modules["pandas"], like.dtype
    series = pandas.Series(objects, dtype=object)
    if is_a(dtype, "pandas", "CategoricalDtype"):
        # Codes stay those of the table, and a label that only the background has is not lost.
        more = [one for one in series.dropna().unique() if one not in dtype.categories]
        dtype = (
            pandas.CategoricalDtype([*dtype.categories, *more], dtype.ordered) if more else dtype
        )
    typed = series.astype(dtype)
    return lambda codes: typed.take(codes).reset_index(drop=True)


def _coded(natives: list[Any]) -> tuple[list[Column], list[str], Restorer]:
    """Any cell is a category here, a date or a missing one too, since only the model reads it."""
    codes: dict[str, int] = {}
    cells: list[Any] = []

    def code_of(cell: Any) -> int:
        code = codes.setdefault(repr(cell), len(cells))
        if code == len(cells):
            cells.append(cell)
        return code

    listed = [one.to_list() if hasattr(one, "to_list") else list(one) for one in natives]
    by_table = [np.fromiter(map(code_of, own), np.int32, len(own)) for own in listed]
    uses = Counter(map(str, cells))
    labels = [str(cell) if uses[str(cell)] == 1 else key for key, cell in zip(codes, cells)]
    same = np.arange(len(labels), dtype=np.int32)
    columns = [Column("text", own, labels, model_codes=same) for own in by_table]
    pick = _in_type_of(natives[0], cells)
    return columns, labels, lambda coded: pick(coded.astype(np.intp))


def _positions_in(
    background: Table,
    table: Table,
    positions: list[int],
    wanted: list[str] | None,
    target: str | None,
) -> list[int]:
    """`wanted` are the features' names, where the table or the model has any."""
    if wanted and background.names is not None:
        lacking = [name for name in wanted if background.names.count(name) != 1]
        if not lacking:
            return [background.names.index(name) for name in wanted]
        problem = f'needs exactly one column "{lacking[0]}"'
    elif background.column_count == len(positions):
        return list(range(len(positions)))
    elif background.column_count == table.column_count and background.names == table.names:
        return positions
    elif len(found := positions_for(None, background, target)) == len(positions):
        return found
    else:
        problem = f"has {background.column_count} columns, and the model takes {len(positions)}"
    raise InputError(
        f"{background.name[0].upper()}{background.name[1:]} {problem}.", "missing-column"
    )


def _checked_positions(owner: Any, table: Table, target: str | None) -> list[int]:
    positions = positions_for(owner, table, target)
    if table.row_count == 0 or not positions:
        raise InputError(f"{table.name} is empty. Give a table with data.", "damaged-table")
    names = [table.names[at] for at in positions] if table.names else []
    repeated = [name for name in names if table.names and table.names.count(name) > 1]
    if repeated:
        message = f'{table.name} has several columns named "{repeated[0]}". Give each its own name.'
        raise InputError(message, "damaged-table")
    return positions


class MixedRows:
    """The tables are changed to hold the codes. The second, if there is one, is the background."""

    def __init__(self, owner: Any, tables: list[Table], target: str | None) -> None:
        self._table = table = tables[0]
        self._positions = positions = _checked_positions(owner, table, target)
        self.name, self.has_names = table.name, table.names is not None
        trained = feature_names(owner)
        #: What to call an array's columns, for a model that was trained with names.
        self._trained = trained if table.is_array and len(trained or ()) == len(positions) else None
        names = [table.names[at] for at in positions] if table.names else self._trained
        places = [
            positions,
            *(_positions_in(one, table, positions, names, target) for one in tables[1:]),
        ]
        names = names or [f"x{at}" for at in range(len(positions))]
        self.features: list[dict[str, Any]] = [{"name": name} for name in names]
        self._restorers: list[Restorer] = []
        for feature, own in zip(self.features, zip(*places)):
            if all(
                one.columns[at].type not in ("text", "unreadable") for one, at in zip(tables, own)
            ):
                self._restorers.append(_as_numbers(_native(table, own[0])))
                continue
            columns, feature["labels"], restore = _coded(
                [_native(*pair) for pair in zip(tables, own)]
            )
            self._restorers.append(restore)
            for one, at, column in zip(tables, own, columns):
                one.columns[at] = column
        #: For the engine: the table with any further columns, and the background without.
        self.sources = [self._source_of(table, None, None)]
        self.sources += [
            self._source_of(one, own, names) for one, own in zip(tables[1:], places[1:])
        ]

    def first_rows(self, count: int) -> Any:
        columns = [self._table.columns[at].cells[:count] for at in self._positions]
        return np.column_stack(columns).astype(np.float64)

    def restore(self, cells: Any) -> Any:
        """Of the table's own kind. Arrow tables and dicts come as pandas, if it is loaded."""
        table, pandas = self._table, sys.modules.get("pandas")
        is_plain = not any("labels" in feature for feature in self.features)
        if table.is_sparse:
            return type(table.data.tocsr())(self._restorers[0](cells))
        if table.is_array and is_plain and not (self._trained and pandas):
            return self._restorers[0](cells)
        columns = [
            restore(own) for restore, own in zip(self._restorers, np.ascontiguousarray(cells.T))
        ]
        names = [feature["name"] for feature in self.features]
        if is_a(table.data, "polars", "DataFrame"):
            return sys.modules["polars"].DataFrame(dict(zip(names, columns)))
        if not pandas or (table.is_array and not self._trained):
            return np.column_stack(columns)
        frame = pandas.DataFrame(dict(enumerate(columns)), copy=False)
        frame.columns = table.data.columns[self._positions] if table.is_pandas else names
        return frame

    def _source_of(
        self, table: Table, positions: list[int] | None, names: list[str] | None
    ) -> dict[str, Any]:
        if positions is None or names is None:
            names = table.names or [str(at) for at in range(table.column_count)]
            positions = list(range(table.column_count))
        columns = [table.columns[at].content(name) for at, name in zip(positions, names)]
        content = {"layout": "columns", "hasNames": self.has_names, "columns": columns}
        return {"name": table.name, "content": {**content, "rowCount": table.row_count}}
