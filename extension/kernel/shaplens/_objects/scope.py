"""The fitted models and the tables among a notebook's variables, and which of them fit."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from .recognition import ModelInfo, TableInfo, describe_model, describe_table

_IPYTHONS_OWN = re.compile(r"_{1,3}|_\d+|_i{1,3}|_i\d+|_[iod]h|In|Out|__\w+__")


def variables(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The user's own. An object with several names is listed under the first."""
    found: dict[int, tuple[str, Any]] = {}
    # A copy, since another thread may be assigning.
    for name, value in list(namespace.items()):
        if type(name) is str and name.isidentifier() and not _IPYTHONS_OWN.fullmatch(name):
            found.setdefault(id(value), (name, value))
    return dict(found.values())


def name_of(value: object) -> str | None:
    """The notebook's variable that is this very object."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:
        return None
    return next((name for name, held in variables(shell.user_ns).items() if held is value), None)


def models_among(values: Mapping[str, Any]) -> list[ModelInfo]:
    return [info for name, value in values.items() if (info := describe_model(name, value))]


def tables_among(values: Mapping[str, Any]) -> list[TableInfo]:
    return [info for name, value in values.items() if (info := describe_table(name, value))]


def _respelled(name: str) -> str:
    # LightGBM stores a space as an underscore.
    return name.strip().replace(" ", "_")


def fit_of(model: ModelInfo, table: TableInfo) -> Literal["names", "width", "unknown"] | None:
    """What says that the table fits, or None if it does not. The engine has the last word."""
    if table["rowCount"] == 0:
        return None
    if model["featureCount"] is None:
        return "unknown"
    if model["features"] is not None and table["columns"] is not None:
        columns = set(map(_respelled, table["columns"]))
        return "names" if columns.issuperset(map(_respelled, model["features"])) else None
    return "width" if table["columnCount"] == model["featureCount"] else None


def tables_fitting(model: ModelInfo, tables: Iterable[TableInfo]) -> list[TableInfo]:
    """Beside a table with the right names, an array that is merely as wide does not count."""
    fits = [(fit, table) for table in tables if (fit := fit_of(model, table))]
    return [table for fit, table in fits if fit == "names"] or [table for _, table in fits]


def describe(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """As JSON: `tables`, and `models`, each with the names of the `tables` that fit it."""
    values = variables(namespace)
    tables = tables_among(values)
    models = [
        {**model, "tables": [table["name"] for table in tables_fitting(model, tables)]}
        for model in models_among(values)
    ]
    return {"models": models, "tables": tables}
