"""Results: NumPy arrays, shaped as shap shapes them, and the ways to show and keep them."""

from __future__ import annotations

import copy
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from . import _engine
from ._objects import Names
from ._objects.libraries import file_source, given, is_path
from ._options import bad_option, checked, is_whole
from ._progress import following
from ._wording import rewording_errors
from .errors import InputError

if TYPE_CHECKING:
    import pandas
    import shap

Floats = NDArray[np.float64]
Path = str | os.PathLike[str]


class Band(NamedTuple):
    """A pointwise interval around each value."""

    low: Floats
    high: Floats
    level: float
    #: What varies: "rows", "background", "sampling", "refit", "population" or "posterior".
    source: str


@dataclass(frozen=True)
class Occasion:
    """What only the caller knows of a result."""

    names: Names | None = None
    #: The files that were read, which are never saved over.
    files: Sequence[str] = ()
    #: A pandas table's index.
    index: Any = None
    #: The labels of a scikit-learn classifier in memory.
    classes: Sequence[str] = ()
    #: What is drawn unless `show` is told otherwise.
    top: int | None = None
    output: int | str | None = None


def save(kept: dict[str, Any] | None, path: Path, format: str | None, files: Sequence[str]) -> None:
    """Without `kept`, it only checks that it could."""
    if not is_path(path):
        raise InputError(f"A {type(path).__name__} is no path. Give the name of a file to write.")
    params = {**checked({"kept": kept, "format": format}), **file_source(path), "inputs": files}
    with rewording_errors(), following("Saving") as on_progress:
        _engine.request("result/save", params, on_progress)


def hides_first_class(
    origin: dict[str, Any], about: dict[str, Any], classes: Sequence[str]
) -> bool:
    """shap gives both classes of a scikit-learn forest. The engine has the second alone."""
    is_lone_share = about["scale"] == "probability" and len(about["outputs"]) == 1
    return is_lone_share and origin["library"] == "scikit-learn" and len(classes) != 1


class Result:
    """What all answers about a table have. None refers to the model or the table again."""

    def __init__(self, kept: dict[str, Any], occasion: Occasion | None = None) -> None:
        self._kept, self._result = kept, kept["result"]
        self._occasion = occasion or Occasion()
        #: The names along the features' axis, in the model's order.
        self.features: list[str] = list(self._result["features"])
        #: The names along the outputs' axis, which arrays lack where there is only one.
        self.outputs: list[str] = list(self._result.get("outputs", ()))
        #: The unit of the values, such as "log-odds".
        self.scale: str = self._result.get("scale", "")
        #: How they were computed: `name`, `exact`, `game`, `index`, `additive` and more.
        self.method: dict[str, Any] = dict(self._result["method"])
        #: The members of each of `features` that stands for several.
        self.groups: dict[str, list[str]] = {
            group["name"]: list(group["features"]) for group in self._result.get("groups", ())
        }
        #: The engine's time for computing.
        self.seconds: float = self._result["seconds"]
        self.warnings: list[str] = list(self._result["warnings"])
        #: Why `band` may hold the truth less often than its level says, if it may.
        self.approximate: str | None = self._result.get("band", {}).get("approximate")
        classes = self._occasion.classes
        self._adds_first_class = "rows" in self._result and hides_first_class(
            kept["context"]["origin"], self._result, classes
        )
        if self._adds_first_class:
            self.outputs.insert(0, f"class {classes[0]}" if classes else "the other class")
        self._position_of(self._occasion.output)

    def save(self, path: Path, format: str | None = None) -> None:
        """Writes JSON, CSV, Parquet, HTML or .shaplens, as the extension or `format` says."""
        save(self._kept, path, format, self._occasion.files)

    def show(self, top: int | None = None, output: int | str | None = None) -> None:
        """Draws the `top` features or terms, for one of `outputs` by its name or position."""
        bundle = self._display(top, output)
        ipython = sys.modules.get("IPython")
        if ipython and ipython.get_ipython():
            ipython.display.display(bundle, raw=True)
        else:
            print(bundle["text/plain"])

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, Any]:
        return self._display(None, None)

    def __repr__(self) -> str:
        rows = self._result["rowCount"] if "rowCount" in self._result else len(self._result["rows"])
        sizes = {"row": rows, "feature": len(self.features), "output": len(self.outputs)}
        counts = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in sizes.items())
        return f"<shaplens.{type(self).__name__}: {counts}, in {self.scale}>"

    def _display(self, top: int | None, output: int | str | None) -> dict[str, Any]:
        occasion, names = self._occasion, self._occasion.names
        params = checked({"top": occasion.top if top is None else top})
        params.update(
            given(output=self._position_of(occasion.output if output is None else output))
        )
        # The editor opens the models that it can find, and neither a function nor rules are.
        is_found = self._kept["context"]["origin"]["library"] not in ("Python", "ShapLens")
        if names and names.model and names.table and is_found:
            params["variables"] = names._asdict()
        with rewording_errors():
            bundle: dict[str, Any] = _engine.request(
                "result/display", {"kept": self._kept, **params}
            )
        return bundle

    def _position_of(self, output: int | str | None) -> int | None:
        """Among the engine's outputs."""
        if output is None:
            return None
        named = [at for at, name in enumerate(self.outputs) if name in (output, f"class {output}")]
        if is_whole(output):
            named = [at for at in range(len(self.outputs)) if at == output]
        if not named:
            listed = ", ".join(f'"{name}"' for name in self.outputs[:20])
            # To `class_`, which comes as text, a number is a label.
            other_way = ", or its position" if is_whole(output) else ""
            raise InputError(f"There is no output {output!r}. Give one of {listed}{other_way}.")
        if not self._adds_first_class:
            return named[0]
        if named[0] == 0:
            raise bad_option(
                "output", output, f'"{self.outputs[1]}": the first class is its mirror'
            )
        return 0


class _RowsResult(Result):
    @cached_property
    def rows(self) -> NDArray[np.int64]:
        """The explained rows' positions in the table."""
        return np.array(self._result["rows"], np.int64)

    @cached_property
    def base_values(self) -> Floats:
        """(rows[, outputs]): the margin when no feature is known."""
        return self._levels(np.tile(self._result["base"], (len(self.rows), 1)))

    @cached_property
    def margins(self) -> Floats:
        """(rows[, outputs]): the model's output on `scale`."""
        return self._levels(self._by_row(self._result["arrays"]["margin"]))

    def _by_row(self, series: Any) -> Floats:
        return np.array(series.reshape(-1, len(self.rows)).T)

    def _levels(self, by_output: Any) -> Floats:
        if self._adds_first_class:
            return np.concatenate([1 - by_output, by_output], axis=-1)
        shaped: Floats = by_output[..., 0] if len(self.outputs) == 1 else by_output
        return shaped

    def _gathered(self, stored: Any, series: Any, first_class_sign: int = -1) -> Floats:
        """`series` has a row for each output. It points into `stored`, or is -1 for zeros."""
        stored = stored.reshape(-1, len(self.rows))
        gathered = stored.take(series, 0, mode="clip") if len(stored) else None
        if gathered is None:
            gathered = np.zeros((*series.shape, len(self.rows)))
        gathered[series < 0] = 0
        if self._adds_first_class:
            gathered = np.concatenate([first_class_sign * gathered + 0.0, gathered])
        shaped: Floats = gathered[0].T if len(self.outputs) == 1 else gathered.T
        return shaped

    def _band(self, values: Floats, series: Any) -> Band | None:
        if "band" not in self._result:
            return None
        reach = self._gathered(self._result["arrays"]["halfWidth"], series, first_class_sign=1)
        kind = self._result["band"]
        return Band(values - reach, values + reach, kind["level"], kind["source"])

    def _frame(self, values: Floats, columns: list[str], noun: str) -> pandas.DataFrame:
        import pandas

        own = self._occasion.index
        index = pandas.Index(self.rows, name="row") if own is None else own[self.rows]
        if len(self.outputs) == 1:
            return pandas.DataFrame(values, index, columns, copy=True)
        labels = pandas.MultiIndex.from_product([self.outputs, columns], names=["output", noun])
        wide = values.transpose(0, 2, 1).reshape(len(values), -1)
        return pandas.DataFrame(wide, index, labels, copy=True)

    def _for_shap(self, values: Floats, data: Any, names: list[str]) -> shap.Explanation:
        import shap

        return shap.Explanation(
            values.copy(),
            base_values=self.base_values.copy(),
            data=copy.copy(data),
            feature_names=list(names),
            output_names=list(self.outputs) if len(self.outputs) > 1 else None,
            compute_time=self.seconds,
        )


class Explanation(_RowsResult):
    """Why this prediction? A row's Shapley `values` add up with `base_values` to its `margins`."""

    @cached_property
    def values(self) -> Floats:
        """(rows, features[, outputs])"""
        return self._gathered(self._result["arrays"]["values"], self._series)

    @cached_property
    def band(self) -> Band | None:
        """For estimates, with `refits`, or with a background of two rows or more."""
        return self._band(self.values, self._series)

    @property
    def rankings(self) -> list[dict[str, Any]] | None:
        """With `top`, beyond trees: each row's `order`, how many are `verified`, and the `tied`."""
        return cast("list[dict[str, Any]] | None", copy.deepcopy(self._result.get("rankings")))

    @property
    def fit(self) -> dict[str, Any] | None:
        """With the method "fourier": the copy's `terms`, its `r2` and its `valueError`."""
        return cast("dict[str, Any] | None", copy.deepcopy(self._result.get("fit")))

    @property
    def robustness(self) -> list[dict[str, Any]] | None:
        """With `radius` or `rival`: by row, how far any `value` can move, and if it `isBound`."""
        return cast("list[dict[str, Any]] | None", copy.deepcopy(self._result.get("robustness")))

    @cached_property
    def predictions(self) -> Floats:
        """(rows[, outputs]): the output after the link, such as a probability."""
        return self._levels(self._by_row(self._result["arrays"]["prediction"]))

    @cached_property
    def data(self) -> NDArray[Any]:
        """(rows, features): the cells as they were read. NaN for a missing one, and for a group."""
        inputs = self._result["arrays"]["inputs"].reshape(-1, len(self.rows))
        described = self._kept["context"]["inputs"]
        if self.groups:
            place = {it["name"]: at for at, it in enumerate(described)}
            places = [-1 if name in self.groups else place[name] for name in self.features]
            inputs = np.where(np.c_[places] < 0, np.nan, inputs[places])
            described = [described[at] if at >= 0 else {} for at in places]
        labelled = {at: it["labels"] for at, it in enumerate(described) if it.get("labels")}
        cells: NDArray[Any] = inputs.astype(object if labelled else np.float64)
        for at, labels in labelled.items():
            cells[at] = _labels_of(inputs[at], labels)
        return cells.T

    def to_frame(self) -> pandas.DataFrame:
        """`values` under the table's index. Several outputs make the columns' first level."""
        return self._frame(self.values, self.features, "feature")

    def to_shap(self) -> shap.Explanation:
        """For shap's plots."""
        return self._for_shap(self.values, self.data, self.features)

    @property
    def _series(self) -> Any:
        return self._result["arrays"]["featureSeries"].reshape(-1, len(self.features))


def _labels_of(codes: Floats, labels: list[str] | dict[str, str]) -> NDArray[Any]:
    """A list with gaps comes as a dict. A code without a label is that of an unseen one."""
    listed = labels.items() if isinstance(labels, dict) else enumerate(labels)
    label_of = {float(code): label for code, label in listed}
    distinct, places = np.unique(codes, return_inverse=True)
    return np.array([label_of.get(code, np.nan) for code in distinct.tolist()], object)[places]


class Interactions(_RowsResult):
    """What works together? `terms` are the sets of features that share a path, strongest first."""

    def __init__(
        self,
        kept: dict[str, Any],
        occasion: Occasion | None = None,
        main_effects: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(kept, occasion)
        #: How many features a term holds.
        self.order: int = self._result["order"]
        self._arrays = self._result["arrays"]
        self._main_effects = main_effects

    @cached_property
    def terms(self) -> list[tuple[str, ...]]:
        members = self._arrays["termFeatures"].reshape(-1, self.order).tolist()
        return [tuple(self.features[at] for at in term) for term in members]

    @cached_property
    def values(self) -> Floats:
        """(rows, terms[, outputs]): each term's whole index, which is twice its cell in shap."""
        return self._values_of(self._arrays)

    @cached_property
    def strengths(self) -> Floats:
        """(terms): the mean absolute value over rows, added over outputs."""
        return np.array(self._arrays["termStrength"])

    @cached_property
    def band(self) -> Band | None:
        """With a background of two rows or more."""
        return self._band(self.values, self._series_of(self._arrays))

    @cached_property
    def lower(self) -> list[Interactions]:
        """For k-SII and FSI, which define them together with the highest: orders 1, 2 and so on."""
        about = {name: part for name, part in self._result.items() if name != "band"}
        lower, shared = self._arrays.get("lower", []), {"margin": self._arrays["margin"]}
        results = [
            {**about, "order": at + 1, "arrays": {**terms, **shared, "lower": lower[:at]}}
            for at, terms in enumerate(lower)
        ]
        return [Interactions({**self._kept, "result": one}, self._occasion) for one in results]

    def to_matrix(self) -> Floats:
        """(rows, features, features[, outputs]), as shap's `shap_interaction_values` gives it.

        A pair is split over its two cells, and the diagonal holds the main effects.
        """
        if self._main_effects is None:
            raise InputError(
                "shap's matrix holds every pair's Shapley interaction index. Ask for interactions "
                'without "top", "index" and "order".'
            )
        pairs, mains = self._values_of(self._arrays) / 2, self._values_of(self._main_effects)
        size = len(self.features)
        # Filled with rows innermost, as the values are stored.
        matrix = np.zeros((*pairs.shape[2:], size, size, len(self.rows))).T
        first, second = self._arrays["termFeatures"].reshape(-1, 2).T
        matrix[:, first, second] = matrix[:, second, first] = pairs
        alone = self._main_effects["termFeatures"]
        matrix[:, alone, alone] = mains
        return matrix

    def to_frame(self) -> pandas.DataFrame:
        """`values`, with a column such as "age x income" for each term."""
        return self._frame(self.values, self._term_names, "term")

    def to_shap(self) -> shap.Explanation:
        """For shap's plots, with each term as a feature."""
        return self._for_shap(self.values, None, self._term_names)

    @property
    def _term_names(self) -> list[str]:
        return [" x ".join(term) for term in self.terms]

    def _series_of(self, terms: dict[str, Any]) -> Any:
        return terms["termSeries"].reshape(-1, len(self._result["outputs"])).T

    def _values_of(self, terms: dict[str, Any]) -> Floats:
        return self._gathered(terms["values"], self._series_of(terms))
