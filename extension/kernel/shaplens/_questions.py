"""The verbs."""

from __future__ import annotations

from typing import Any

from . import _engine
from ._objects import Names, model_source, prepare, table_source
from ._results import Result

__all__ = ["Names", "explain", "importance", "inspect", "interactions"]


def _ask(question: str, model: Any, data: Any, options: dict[str, Any]) -> Result:
    options = {name: given for name, given in options.items() if given is not None}
    prepared = prepare(model, data, options.pop("names", None))
    if "background" in options:
        options["background"] = table_source(options["background"], "the background")
    params = {"model": prepared.model, "table": prepared.table, "options": options}
    return Result(_engine.request(f"result/{question}", params))


def explain(model: Any, X: Any, **options: Any) -> Result:
    return _ask("explain", model, X, options)


def interactions(model: Any, X: Any, **options: Any) -> Result:
    return _ask("interactions", model, X, options)


def importance(model: Any, X: Any, **options: Any) -> Result:
    return _ask("importance", model, X, options)


def inspect(model: Any, *, names: Names | None = None) -> Any:
    return _engine.request("inspect", {"model": model_source(model, names and names.model)})
