"""The columns of pandas, Polars and Arrow."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from .columns import DATES, Column, coded, from_array, unreadable
from .libraries import is_a


def from_pandas(series: Any) -> Column:
    dtype = series.dtype
    if isinstance(dtype, np.dtype):
        return from_array(series.to_numpy())
    if is_a(dtype, "pandas", "CategoricalDtype"):
        return coded(series.array.codes, dtype.categories.tolist(), is_category=True)
    if is_a(dtype, "pandas", "SparseDtype"):
        return from_array(np.asarray(series.sparse.to_dense()))
    if is_a(dtype, "pandas", "ArrowDtype"):
        return from_arrow(series.array.__arrow_array__())
    if is_a(dtype, "pandas", "StringDtype"):
        codes, labels = series.factorize()
        return coded(codes, labels.tolist())
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        filled = series.to_numpy(dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0))
        return from_array(filled, series.isna().to_numpy())
    return unreadable(DATES if dtype.kind in "mM" else f"cells of the type {dtype}")


def from_polars(series: Any) -> Column:
    polars = sys.modules["polars"]
    dtype = series.dtype
    if dtype in (polars.String, polars.Categorical):
        # The codes of a Categorical depend on what else the process has read.
        text = series.cast(polars.String)
        labels = text.drop_nulls().unique(maintain_order=True)
        return from_polars(text.cast(polars.Enum(labels)))._replace(is_category=False)
    if dtype == polars.Enum:
        codes = series.to_physical().cast(polars.Int32).fill_null(-1).to_numpy()
        return coded(codes, dtype.categories.to_list(), is_category=True)
    if dtype.is_float():
        return from_array(series.to_numpy())
    if dtype in (polars.Decimal, polars.Null):
        return from_polars(series.cast(polars.Float64))
    if dtype.is_integer() or dtype == polars.Boolean:
        missing = series.is_null().to_numpy() if series.null_count() else None
        return from_array(series.fill_null(strategy="zero").to_numpy(), missing)
    return unreadable(DATES if dtype.is_temporal() else f"cells of the type {dtype}")


def from_arrow(cells: Any) -> Column:
    arrow = sys.modules["pyarrow"]
    kinds, kind = arrow.types, cells.type
    if isinstance(cells, arrow.ChunkedArray):
        cells = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    if kinds.is_dictionary(kind):
        codes = cells.indices.cast("int32").fill_null(-1).to_numpy()
        labels = cells.dictionary.to_pylist()
        if None in labels:
            return from_arrow(cells.dictionary_decode())
        return coded(codes, labels, is_category=True)
    if str(kind) in ("string", "large_string", "string_view", "binary", "large_binary"):
        return from_arrow(cells.dictionary_encode())._replace(is_category=False)
    if kinds.is_floating(kind):
        return from_array(cells.to_numpy(zero_copy_only=False))
    if kinds.is_decimal(kind) or kinds.is_null(kind):
        return from_array(np.array(cells.to_pylist(), object))
    if kinds.is_integer(kind) or kinds.is_boolean(kind):
        missing = cells.is_null().to_numpy(zero_copy_only=False) if cells.null_count else None
        filled = cells.fill_null(False if kinds.is_boolean(kind) else 0)
        return from_array(filled.to_numpy(zero_copy_only=False), missing)
    return unreadable(DATES if kinds.is_temporal(kind) else f"cells of the type {kind}")
