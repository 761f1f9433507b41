"""The verbs."""

from __future__ import annotations

from typing import Any

from . import _engine
from ._objects import model_source, table_source
from ._results import Result


def _ask(question: str, model: Any, data: Any, options: dict[str, Any]) -> Result:
    if "background" in options:
        options["background"] = table_source(options["background"], "the background")
    params = {"model": model_source(model), "table": table_source(data), "options": options}
    return Result(_engine.request(f"result/{question}", params))


def explain(model: Any, X: Any, **options: Any) -> Result:
    return _ask("explain", model, X, options)


def interactions(model: Any, X: Any, **options: Any) -> Result:
    return _ask("interactions", model, X, options)


def importance(model: Any, X: Any, **options: Any) -> Result:
    return _ask("importance", model, X, options)
