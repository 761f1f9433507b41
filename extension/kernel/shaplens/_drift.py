"""Which features moved between two tables?"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

from . import _engine
from ._asking import Answer, answer_of
from ._findings import Ranked
from ._learning import table_alone
from ._objects import Names
from ._objects.libraries import given, is_a
from ._options import (
    question_options,
    require_file_for_its_options,
    require_rows_by_position,
    with_reading,
)
from ._progress import following
from ._wording import rewording_errors


class Drift(Ranked):
    """Start with `drifted`. The `values` add up to `total`, the squared MMD."""

    @property
    def drifted(self) -> bool:
        """Whether the permutation test tells the tables apart at its level."""
        return bool(self._result["drifted"])

    @property
    def p_value(self) -> float:
        return float(self._result["pValue"])

    @property
    def row_counts(self) -> tuple[int, int]:
        first, second = self._result["rowCounts"]
        return first, second

    @property
    def distributions(self) -> list[dict[str, Any]]:
        """Of the leading columns: their `edges` or `labels`, and both tables' `shares` of each."""
        return list(copy.deepcopy(self._result["distributions"]))

    def __repr__(self) -> str:
        verdict = "drift" if self.drifted else "no drift found"
        return f"<shaplens.Drift: {verdict}, p = {self.p_value:.2g}>"


def ask_drift(table: Any, other: Any, options: Mapping[str, Any]) -> Answer:
    names = options.get("names") or ("X", "other")
    with rewording_errors():
        first, second = (
            table_alone(
                one.to_frame() if is_a(one, "pandas", "Series") else one, Names(table=name), options
            )
            for one, name in zip((table, other), names, strict=True)
        )
        require_file_for_its_options(options, "path" in first.table or "path" in second.table)
        for one in (first.raw, second.raw):
            if one and one.is_pandas:
                require_rows_by_position(options.get("rows"), one.data.index)
        counts = {one.rows.row_count if one.rows else None for one in (first, second)}
        asked = question_options(options, counts.pop() if len(counts) == 1 else None)
        params = {
            "table": with_reading(first.table, options),
            "other": with_reading(
                second.table, {**options, **given(sheet=options.get("other_sheet"))}
            ),
            "options": {**asked, **given(groups=options.get("groups"))},
        }
        with following("Comparing") as on_progress:
            return answer_of(
                _engine.request("result/drift", params, on_progress), first, second.table
            )
