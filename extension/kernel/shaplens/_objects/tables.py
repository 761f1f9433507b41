"""A table in memory as the protocol's columns."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from .columns import Column, from_array
from .containers import unpack
from .libraries import file_source, is_a, is_path, is_sparse
from .series import from_arrow, from_pandas, from_polars

_BLOCK_CELLS = 2**15


class Table:
    """`data` is a data frame, a dict of columns, a two-dimensional array or a sparse matrix."""

    def __init__(self, data: Any, name: str) -> None:
        self.name = name
        self.data = _as_rows(data, name)
        self.is_pandas = is_a(self.data, "pandas", "DataFrame")
        self.is_sparse = is_sparse(self.data)
        self.is_array = isinstance(self.data, np.ndarray)
        #: Whether a library that takes codes finds them in the numbers, rather than labels.
        self.holds_codes = self.is_array and self.data.dtype.kind in "fiub"
        self.names = None if self.is_array or self.is_sparse else _names_of(self.data)
        first = next(iter(self.data.values()), ()) if isinstance(self.data, dict) else self.data
        self.row_count: int = self.data.shape[0] if self.is_sparse else len(first)
        self.column_count: int = self.data.shape[1] if self.names is None else len(self.names)

    @cached_property
    def columns(self) -> list[Column]:
        if self.is_sparse:
            return [from_array(cells) for cells in self.data.T.toarray()]
        if self.is_array:
            return [from_array(cells) for cells in _transposed(self.data)]
        if self.is_pandas:
            return [from_pandas(series) for _, series in self.data.items()]
        is_dict = isinstance(self.data, dict)
        is_polars = is_a(self.data, "polars", "DataFrame")
        parts = self.data.values() if is_dict else self.data if is_polars else self.data.columns
        return [_column(part) for part in parts]

    def source(self, rows: Any = None) -> dict[str, Any]:
        """Of every row, or of those at the positions `rows`."""
        if self.is_sparse:
            content = _sparse_content(self.data if rows is None else self.data.tocsr()[rows])
        else:
            content = self._content(rows)
        row_count = self.row_count if rows is None else len(rows)
        return {"name": self.name, "content": {**content, "rowCount": row_count}}

    def _content(self, rows: Any) -> dict[str, Any]:
        names = self.names or [str(at) for at in range(self.column_count)]
        columns = self.columns if rows is None else [one.at(rows) for one in self.columns]
        return {
            "layout": "columns",
            "hasNames": self.names is not None,
            "holdsCodes": self.holds_codes,
            "columns": [column.content(names[at]) for at, column in enumerate(columns)],
        }


def open_table(table: Any, name: str) -> Table | dict[str, Any]:
    """A file's source, or else the table."""
    data = unpack(table, name)
    if is_path(data):
        return file_source(data)
    opened = Table(data, name)
    is_named_array = is_a(table, "lightgbm", "Dataset") and isinstance(data, dict)
    if is_a(table, "xgboost", "DMatrix") or is_named_array:
        opened.holds_codes = True
    return opened


def table_source(table: Any, name: str = "X") -> dict[str, Any]:
    """The protocol's `table`. `name` is what messages call it."""
    opened = open_table(table, name)
    return opened.source() if isinstance(opened, Table) else opened


def is_flat(data: Any) -> bool:
    """Whether it is one row without an axis for rows."""
    return is_a(data, "pandas", "Series") or (
        isinstance(data, np.ndarray) and data.ndim == 1 and not data.dtype.names
    )


def _as_rows(data: Any, name: str) -> Any:
    if is_a(data, "pandas", "Series"):
        return data.to_frame().T.infer_objects()
    if is_a(data, "polars", "LazyFrame"):
        return data.collect()
    if is_a(data, "pyarrow", "RecordBatchReader"):
        return data.read_all()
    if is_a(data, "pandas", "DataFrame") or is_a(data, "polars", "DataFrame"):
        return data
    if is_a(data, "pyarrow", "Table", "RecordBatch"):
        return data
    if is_sparse(data):
        return data if data.ndim == 2 else data.reshape(1, -1)
    if isinstance(data, Mapping):
        return _from_mapping(data, name)
    if isinstance(data, (list, tuple)) and data and all(isinstance(row, Mapping) for row in data):
        keys = dict.fromkeys(key for row in data for key in row)
        return _from_mapping({key: [row.get(key) for row in data] for key in keys}, name)
    if isinstance(data, (list, tuple)) or hasattr(data, "__array__"):
        return _from_array(_as_array(data), name)
    raise InputError(
        f"{name} is a {type(data).__name__}, not a table. Give a pandas, Polars or Arrow table, a "
        "NumPy array, a sparse matrix, a list of rows or a file's path. The model comes first.",
        "damaged-table",
    )


def _as_array(cells: Any) -> Any:
    if np.ma.isMaskedArray(cells):
        return cells
    if not isinstance(cells, (list, tuple)):
        return np.asarray(cells)
    try:
        array = np.array(cells)
    except ValueError:
        return np.array(cells, object)
    # NumPy would spell the numbers that stand beside text.
    return array if array.dtype.kind in "fiub" else np.array(cells, object)


def _from_array(array: Any, name: str) -> Any:
    if array.dtype.names:
        return {field: np.atleast_1d(array)[field] for field in array.dtype.names}
    if array.ndim == 1 and array.size and isinstance(array[0], (list, tuple, np.ndarray)):
        problem = f"{name} has rows of different lengths. Give each the same cells."
    elif array.ndim in (1, 2):
        return array if array.ndim == 2 else array.reshape(min(1, array.size), array.size)
    else:
        problem = f"{name} has the shape {array.shape}. Give rows by columns, or one row."
    raise InputError(problem, "damaged-table")


def _from_mapping(columns: Mapping[Any, Any], name: str) -> dict[Any, Any]:
    """Columns by name, or the cells of one row."""

    def as_column(cells: Any) -> Any:
        if isinstance(cells, (str, bytes)) or not hasattr(cells, "__len__"):
            return _as_array([cells])
        return _as_array(cells) if isinstance(cells, (list, tuple, range)) else cells

    data = {label: as_column(cells) for label, cells in columns.items()}
    if len({len(cells) for cells in data.values()}) > 1:
        raise InputError(f"{name} has columns of different lengths.", "damaged-table")
    return data


def _names_of(data: Any) -> list[str]:
    is_arrow = is_a(data, "pyarrow", "Table", "RecordBatch")
    labels = data if isinstance(data, dict) else data.schema.names if is_arrow else data.columns
    # XGBoost names a MultiIndex's columns in this way.
    return [" ".join(map(str, one)) if isinstance(one, tuple) else str(one) for one in labels]


def _column(cells: Any) -> Column:
    if is_a(cells, "pandas", "Series"):
        return from_pandas(cells)
    if is_a(cells, "polars", "Series"):
        return from_polars(cells)
    if is_a(cells, "pyarrow", "Array", "ChunkedArray"):
        return from_arrow(cells)
    return from_array(_as_array(cells))


def _transposed(matrix: Any) -> Any:
    """By blocks that fit the cache, where reading column by column would fetch each row again."""
    if matrix.flags.f_contiguous or matrix.dtype.kind not in "fiub" or np.ma.isMaskedArray(matrix):
        return matrix.T
    columns = np.empty(matrix.shape[::-1], matrix.dtype)
    step = max(64, _BLOCK_CELLS // matrix.shape[1])
    for first in range(0, len(matrix), step):
        columns[:, first : first + step] = matrix[first : first + step].T
    return columns


def _sparse_content(matrix: Any) -> dict[str, Any]:
    by_column = matrix.tocsc()
    if not by_column.has_canonical_format:
        by_column = by_column.copy()
        by_column.sum_duplicates()
    count = by_column.indptr[-1]
    values = by_column.data[:count]
    return {
        "layout": "sparse",
        "starts": by_column.indptr.astype(np.int32, copy=False),
        "rows": by_column.indices[:count].astype(np.int32, copy=False),
        "values": values if values.dtype == np.float32 else values.astype(np.float64, copy=False),
    }
