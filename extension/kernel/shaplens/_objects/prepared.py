"""A model and its tables, as the engine is to be given them."""

from __future__ import annotations

from typing import Any, NamedTuple

from .models import model_source
from .tables import table_source


class Names(NamedTuple):
    """The variables that hold the model and the table, which messages and outputs then use."""

    model: str | None = None
    table: str | None = None


class Prepared(NamedTuple):
    model: dict[str, Any]
    table: dict[str, Any]
    warnings: list[str]


def prepare(
    model: Any, table: Any, names: Names | None = None, *, run_steps: bool = False
) -> Prepared:
    names = names or Names()
    if run_steps:
        model, table = model[-1], model[:-1].transform(table)
    return Prepared(model_source(model, names.model), table_source(table, names.table or "X"), [])
