"""Results."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from . import _engine


class Result:
    def __init__(self, kept: dict[str, Any]) -> None:
        self._kept = kept

    def _repr_mimebundle_(self, **_: object) -> Any:
        return _engine.request("result/display", {"kept": self._kept})

    @property
    def values(self) -> Any:
        result = self._kept["result"]
        if result["question"] == "importance":
            return np.array(result["values"])
        series = result["arrays"]["featureSeries"].reshape(len(result["outputs"]), -1)
        stored = result["arrays"]["values"].reshape(-1, len(result["rows"]))
        values = np.where(series[..., None] < 0, 0, stored[series]).T
        return values[..., 0] if len(series) == 1 else values

    @property
    def base_values(self) -> Any:
        result = self._kept["result"]
        base = np.tile(result["base"], (len(result["rows"]), 1))
        return base[:, 0] if base.shape[1] == 1 else base

    def show(self, top: int | None = None, output: int | str | None = None) -> None:
        from IPython.display import display

        display(self)  # type: ignore[no-untyped-call]

    def save(self, path: str, format: str | None = None) -> None:
        chosen = {"format": format} if format else {}
        destination = {"path": os.path.abspath(path), "inputs": [], **chosen}
        _engine.request("result/save", {"kept": self._kept, **destination})
