"""Is there a small readable model?"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _engine
from ._asking import params_of, tell
from ._forks import fork_safely
from ._objects import prepare
from ._objects.libraries import file_source, is_path
from ._objects.models import OwnModel
from ._options import bad_option
from ._results import Floats, Path, Result
from ._wording import reworded, rewording_errors

if TYPE_CHECKING:
    import pandas


class Rules(Result, OwnModel):
    """A fitted rule model. `explain`, `interactions`, `importance` and `inspect` take it."""

    @property
    def rules(self) -> list[dict[str, Any]]:
        """The strongest first, each with its `text`, `features`, `support` and `effect`."""
        return list(self._part("rules"))

    @property
    def lines(self) -> list[dict[str, Any]]:
        """For RuleSHAP: the linear terms, whose `effect` is a slope."""
        return list(self._part("lines"))

    @property
    def intercept(self) -> Floats:
        """(outputs): the margin where no rule holds and every line's feature is at its mean."""
        return np.array(self._result["intercept"], np.float64)

    @property
    def performance(self) -> dict[str, Any] | None:
        """For SIRUS: the `measure`, its cross-validated `value`, and the `stability`."""
        return self._figures("performance")

    @property
    def fidelity(self) -> dict[str, Any] | None:
        """With a model: the `r2` against its predictions, on `rowCount` rows that were held out."""
        return self._figures("fidelity")

    @property
    def convergence(self) -> dict[str, Any] | None:
        """For RuleSHAP: whether the chains `converged`, by their `rHat` and `effectiveDraws`."""
        return self._figures("convergence")

    @property
    def effects(self) -> dict[str, dict[str, float]] | None:
        """For RuleSHAP, by feature: its mean absolute `value`, and the share of rows that are
        `distinct` from zero."""
        found = self._part("effects")
        return dict(zip(self.features, found, strict=True)) if found else None

    def to_frame(self) -> pandas.DataFrame:
        """A row for each rule and then each line, and for each output if there are several."""
        import pandas

        records = []
        for kind in ("rule", "line"):
            for term in self._result[f"{kind}s"]:
                for at, output in enumerate(self.outputs):
                    effect = term["effect"][at]
                    record = {"rule": term["text"], "kind": kind, "output": output}
                    record.update(support=term.get("support", np.nan), effect=effect)
                    if "halfWidth" in term:
                        record.update(
                            low=effect - term["halfWidth"], high=effect + term["halfWidth"]
                        )
                    if "weight" in term:
                        record.update(inside=term["inside"][at], outside=term["outside"][at])
                        record.update(weight=term["weight"], frequency=term["frequency"])
                    records.append(record)
        empty = None if records else ["rule", "kind", "output", "support", "effect"]
        return pandas.DataFrame(records, columns=empty).set_index("rule")

    def predict(self, X: Any) -> Floats:
        """(rows[, outputs]). For classes, probabilities: of the second, if there are two."""
        with rewording_errors():
            params = params_of("predict", fork_safely(lambda: prepare(self, X)), {})
            answer = _engine.request("model/predict", params)
        tell([reworded(text) for text in answer["warnings"]])
        by_row: Floats = np.array(answer["prediction"].reshape(len(self.outputs), -1).T)
        return by_row[:, 0] if len(self.outputs) == 1 else by_row

    def save_model(self, path: Path) -> None:
        """Writes the model itself, as JSON that every verb and the editor open."""
        params = {**model_destination(path, self._occasion.files), "content": self._model_file()}
        with rewording_errors():
            _engine.request("share/bytes", params)

    def __repr__(self) -> str:
        count, target = self._result["ruleCount"], self._result["target"]
        return f"<shaplens.Rules: {count:,} rule{'s' * (count != 1)} for {target}>"

    def _model_file(self) -> bytes:
        return bytes(self._result["arrays"]["file"])

    def _part(self, name: str) -> Any:
        return copy.deepcopy(self._result.get(name))

    def _figures(self, name: str) -> dict[str, Any] | None:
        return dict(self._result[name]) if name in self._result else None


def model_destination(path: Any, inputs: Sequence[str]) -> dict[str, Any]:
    if not is_path(path):
        raise bad_option("save_model", path, "a path")
    return {**file_source(path), "inputs": list(inputs)}
