"""Results about a table as a whole: what matters, and what holds on fresh data."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._options import bad_option
from ._results import Band, Explanation, Floats, Interactions, Result
from .errors import InputError

if TYPE_CHECKING:
    import pandas
    import shap


class Ranking(NamedTuple):
    """Which of the leading ranks would survive more rows or more draws."""

    #: The features, from the most important down.
    order: list[str]
    #: So many of the first are each above all that follow.
    verified: int
    #: The next one, and those that cannot be told from it.
    tied: list[str]
    level: float


class RowLosses(NamedTuple):
    """How much each feature lowers each row's loss. A negative value misleads the model there."""

    rows: NDArray[np.int64]
    #: (rows, features). A row's add up to its `base_loss` less its `loss`.
    values: Floats
    base_loss: Floats
    loss: Floats
    scale: str
    #: Where orders were sampled.
    band: Band | None


class Ranked(Result):
    """A value for each feature."""

    @cached_property
    def values(self) -> Floats:
        """(features). Mean absolute values are added over outputs."""
        return np.array(self._result["values"], np.float64)

    @cached_property
    def band(self) -> Band | None:
        """Absent where nothing varies, as for a single row."""
        band = self._result.get("band")
        if band is None:
            return None
        low, high = (np.array(band[end], np.float64) for end in ("low", "high"))
        return Band(low, high, band["level"], band["source"])

    @cached_property
    def ranking(self) -> Ranking | None:
        found = self._result.get("ranking")
        return Ranking(*(found[name] for name in Ranking._fields)) if found else None

    @property
    def total(self) -> float | None:
        """What the values add up to, where they do."""
        return self._number("total")

    def to_frame(self) -> pandas.DataFrame:
        """A row for each feature, the most important first."""
        import pandas

        columns = {"value": self.values, **(self.band._asdict() if self.band else {})}
        if "pValues" in self._result:
            columns["p"] = self._numbers("pValues")
        frame = pandas.DataFrame(columns, pandas.Index(self.features, name="feature"))
        return frame.sort_values("value", ascending=False, kind="stable")

    def to_shap(self) -> shap.Explanation:
        """For `shap.plots.bar`."""
        import shap

        return shap.Explanation(self.values.copy(), feature_names=list(self.features))

    def _number(self, name: str) -> float | None:
        return float(self._result[name]) if name in self._result else None

    def _numbers(self, name: str) -> Floats | None:
        return np.array(self._result[name], np.float64) if name in self._result else None


class Importance(Ranked):
    """What matters overall, and how sure is the ranking?"""

    @cached_property
    def values_by_output(self) -> Floats:
        """(features, outputs)"""
        return np.array([one["values"] for one in self._result["byOutput"]], np.float64).T

    @property
    def row_count(self) -> int:
        return int(self._result["rowCount"])

    @property
    def remainder(self) -> float | None:
        """For "r2": the model's R² less `total`, which is no feature's."""
        return self._number("remainder")

    @property
    def performance(self) -> dict[str, Any] | None:
        """The `measure`, its `value` with every feature, and its `baseline` with none."""
        found = self._result.get("performance")
        return dict(found) if found else None

    @cached_property
    def p_values(self) -> Floats | None:
        """(features), for "spvim": of no importance, without a correction for their number."""
        return self._numbers("pValues")

    @cached_property
    def sampling_error(self) -> Floats | None:
        """(features), for sampled orders: each value's standard error on these very rows."""
        return self._numbers("samplingError")

    @cached_property
    def pairs(self) -> dict[tuple[str, ...], float]:
        """For "ensemble": the strongest pairs' relative contributions (ERIC)."""
        return {tuple(pair["features"]): pair["value"] for pair in self._result.get("pairs", ())}

    @cached_property
    def by_row(self) -> RowLosses | None:
        """With `by_row=True`."""
        found = self._result.get("byRow")
        if found is None:
            return None
        values, base, loss = (np.array(found[it], float) for it in ("values", "baseLoss", "loss"))
        band = None
        if "band" in found:
            reach, kind = np.array(found["halfWidth"], float), found["band"]
            band = Band(values - reach, values + reach, kind["level"], kind["source"])
        return RowLosses(
            np.array(found["rows"], np.int64), values, base, loss, found["scale"], band
        )


class Confirmation(Result):
    """Does a finding hold on fresh data? Arrays follow `tests`, with NaN for an untestable one."""

    @cached_property
    def tests(self) -> list[tuple[str, ...]]:
        """Features and pairs, from the smallest p-value up."""
        return [tuple(test["features"]) for test in self._result["tests"]]

    @cached_property
    def confirmed(self) -> list[tuple[str, ...]]:
        return [tuple(test["features"]) for test in self._result["tests"] if test["confirmed"]]

    @cached_property
    def z(self) -> Floats:
        """The scores in standard errors, positive where the outcome rises with the feature."""
        return self._column("z")

    @cached_property
    def p_values(self) -> Floats:
        return self._column("p")

    @cached_property
    def adjusted_p_values(self) -> Floats:
        return self._column("adjustedP")

    def to_frame(self) -> pandas.DataFrame:
        """A row for each test."""
        import pandas

        tests = self._result["tests"]
        columns = {
            "z": self.z,
            "p": self.p_values,
            "adjusted_p": self.adjusted_p_values,
            "normal_p": self._column("normalP"),
            "confirmed": [test["confirmed"] for test in tests],
            "rows": [test["rowCount"] for test in tests],
            "categories": [test.get("categories") for test in tests],
            "untestable": [test.get("untestable") for test in tests],
        }
        index = pandas.Index([" x ".join(test) for test in self.tests], name="test")
        return pandas.DataFrame(columns, index)

    def __repr__(self) -> str:
        return f"<shaplens.Confirmation: {len(self.confirmed)} of {len(self.tests)} confirmed>"

    def _column(self, name: str) -> Floats:
        return np.array([test.get(name, np.nan) for test in self._result["tests"]], np.float64)


def leading(findings: Any, top: int) -> dict[str, list[Any]]:
    """The `features` and the `pairs` that earlier results rank first."""
    found: dict[str, list[Any]] = {"features": [], "pairs": []}
    for result in _listed(findings):
        if isinstance(result, Interactions) and result.order == 2:
            terms = zip(result.terms[:top], result.strengths, strict=False)
            found["pairs"] += [list(term) for term, strength in terms if strength > 0]
            continue
        if not isinstance(result, (Importance, Explanation)):
            raise bad_option("findings", result, "results of importance, explain or interactions")
        sizes = result.values
        if isinstance(result, Explanation):
            sizes = np.abs(sizes).reshape(*sizes.shape[:2], -1).mean(0).sum(1)
        for at in np.argsort(-sizes, kind="stable")[:top]:
            name = result.features[at]
            found["features"] += result.groups.get(name, [name]) if sizes[at] > 0 else []
    if not any(found.values()):
        raise InputError("The findings give no feature a value, so there is nothing to test.")
    return found


def _listed(findings: Any) -> list[Any]:
    return list(findings) if isinstance(findings, (list, tuple)) else [findings]


def caution_if_reused(findings: Any, tests: dict[str, Any]) -> list[str]:
    """A result keeps no more of its rows than how many there were."""
    count = tests["result"]["rowCount"]
    earlier = [one._result for one in _listed(findings)]
    if not any(
        "target" in one and one.get("sampledFrom", one["rowCount"]) == count for one in earlier
    ):
        return []
    return [
        f"The findings come from the outcomes of {count:,} rows, as many as are tested. On the "
        "rows that suggested it, even noise is confirmed. Test other rows."
    ]
