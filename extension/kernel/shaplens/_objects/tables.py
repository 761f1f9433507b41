"""A table in memory as the protocol's columns."""

from __future__ import annotations

import os
from typing import Any

import numpy as np


def table_source(table: Any, name: str = "X") -> dict[str, Any]:
    """The protocol's `table`. `name` is what messages call it."""
    if isinstance(table, (str, os.PathLike)):
        return {"path": os.path.abspath(table)}
    has_names = hasattr(table, "columns")
    if has_names:
        columns = [_column(str(label), cells) for label, cells in table.items()]
    else:
        columns = [_column(str(at), cells) for at, cells in enumerate(np.asarray(table).T)]
    layout = {"layout": "columns", "rowCount": len(table), "hasNames": has_names}
    return {"name": name, "content": {**layout, "columns": columns}}


def _column(name: str, cells: Any) -> dict[str, Any]:
    if cells.dtype.kind in "fiub":
        kind = {"f": "float64", "b": "boolean"}.get(cells.dtype.kind, "integer")
        return {"name": name, "type": kind, "values": np.asarray(cells, np.float64)}
    codes, labels = cells.factorize()
    labels = [str(label) for label in labels]
    return {"name": name, "type": "text", "codes": codes.astype(np.int32), "labels": labels}
