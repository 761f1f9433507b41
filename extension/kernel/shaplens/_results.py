"""Results."""

from __future__ import annotations

from typing import Any

from . import _engine


class Result:
    def __init__(self, kept: dict[str, Any]) -> None:
        self._kept = kept

    def _repr_mimebundle_(self, **_: object) -> Any:
        return _engine.request("result/display", {"kept": self._kept})
