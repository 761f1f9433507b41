"""`shap.TreeExplainer`'s calls, answered by the engine."""

from __future__ import annotations

import copy
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _engine
from ._asking import Answer, ask, ask_interactions, summarise, tell
from ._forks import fork_safely
from ._objects import Names, model_source
from ._objects.libraries import given, is_a, is_path, is_sparse, library_of
from ._objects.library_tables import take
from ._objects.models import class_labels, require_model
from ._objects.recognition import training_marks
from ._objects.steps import split
from ._objects.tables import Table, is_flat, open_table
from ._options import bad_option, is_whole
from ._questions import occasion_of
from ._results import Explanation, Floats, Interactions, hides_first_class
from ._wording import rewording_errors
from .errors import InputError

if TYPE_CHECKING:
    import shap

#: As many as `shap.maskers.Independent` keeps.
_BACKGROUND_ROWS = 100
_PART_NUMBERS = 2**26
#: Warnings about what this class lacks. Which rounds count is shap's rule here.
_BESIDE_THE_POINT = ('option "rounds"', "the bands are approximate")
_GAMES = ("auto", "interventional", "tree_path_dependent")


class TreeExplainer:
    """Takes the common calls of `shap.TreeExplainer`, and refuses those that are not exact.

    Unlike `shaplens.explain`, it orders values as the columns of X, and samples 100 rows of a
    longer `data`, both as shap does. It follows a model that is fitted again.
    """

    def __init__(
        self,
        model: Any,
        data: Any = None,
        model_output: str = "raw",
        feature_perturbation: Literal["auto", "interventional", "tree_path_dependent"] = "auto",
        feature_names: list[str] | None = None,
        approximate: bool = False,
        link: Any = None,
        linearize_link: Any = None,
    ) -> None:
        _refuse_approximation(approximate)
        if link is not None and getattr(link, "__name__", None) != "identity":
            raise bad_option("link", link, "none: values are on the scale of the model's margin")
        if not is_path(model):
            require_model(model, type(model).__name__)
        self.model = model
        self.model_output = model_output
        self.feature_names = None if feature_names is None else list(feature_names)
        self.feature_perturbation = _game(feature_perturbation, has_data=data is not None)
        #: The background's rows.
        self.data = None if data is None else _background(data)
        self._marks: tuple[int, list[Any]] | None = None
        self._sources: dict[int, dict[str, Any]] = {}
        self._summary: dict[str, Any] = {}
        self._base: Any = None
        self._follow_model()
        self._require_exact_output()

    @property
    def expected_value(self) -> Any:
        """The base value: a number, or one for each output. As in shap, it follows `tree_limit`."""
        self._follow_model()
        if self._base is None and self.data is not None:
            self._explain(self.data, {"rows": 0}, None)
        elif self._base is None:
            last = self.model if is_path(self.model) else split(self.model)[1]
            source = fork_safely(lambda: self._read(last, type(last).__name__))
            params = {"model": {**source, **given(rounds=self._rounds(None))}}
            with rewording_errors():
                base = _engine.request("model/base", params)
            if hides_first_class(self._summary, self._summary, class_labels(last)):
                base = [1 - base[0], base[0]]
            self._base = np.float64(base[0]) if len(base) == 1 else np.array(base, np.float64)
        if self._summary["library"] == "scikit-learn" and self.data is None:
            # shap keeps the axis of a lone output here, so existing code reads expected_value[0].
            return np.array(self._base, ndmin=1)
        return copy.copy(self._base)

    def shap_values(
        self,
        X: Any,
        y: Any = None,
        tree_limit: int | None = None,
        approximate: bool = False,
        check_additivity: bool = True,
        from_call: bool = False,
    ) -> Floats:
        """(rows, columns[, outputs]), without the first axis where X is one flat row.

        `check_additivity` holds a few rows against the model's own predict. The engine adds up
        every row in any case.
        """
        _refuse_approximation(approximate)
        values = self._values(X, check_additivity, tree_limit)[0]
        return values[0] if is_flat(X) and len(values) == 1 else values

    def shap_interaction_values(
        self, X: Any, y: Any = None, tree_limit: int | None = None
    ) -> Floats:
        """(rows, columns, columns[, outputs]), with the main effects on the diagonal."""
        matrix: Floats = _joined(
            [self._interact(part, tree_limit) for part in self._parts(X, order=2)]
        )
        return matrix[0] if is_flat(X) and len(matrix) == 1 else matrix

    def __call__(
        self,
        X: Any,
        y: Any = None,
        interactions: bool = False,
        check_additivity: bool = True,
        approximate: bool = False,
    ) -> shap.Explanation | Explanation:
        """Gives a `shap.Explanation`. Without shap, it gives what `shaplens.explain` does."""
        _refuse_approximation(approximate)
        try:
            import shap
        except ImportError:
            if interactions:
                raise
            return self._explain(X, {"check": check_additivity}, None)[1]
        started = time.perf_counter()
        values, cells, names = self._values(X, check_additivity, None, with_cells=True)
        base = np.repeat([self._base], len(values), axis=0)
        if interactions:
            values = _joined([self._interact(part, None) for part in self._parts(X, order=2)])
        explained = shap.Explanation(
            values,
            base_values=base,
            data=cells,
            feature_names=names,
            compute_time=time.perf_counter() - started,
        )
        return explained[0] if is_flat(X) and len(values) == 1 else explained

    def _values(
        self, X: Any, check: bool, tree_limit: int | None, with_cells: bool = False
    ) -> tuple[Floats, Any, list[str] | None]:
        """Also gives the cells and the names of the values' columns."""
        values, cells = [], []
        for part in self._parts(X, order=1):
            answer, result = self._explain(part, {"check": check}, tree_limit)
            values.append(_by_columns(result.values, answer, axes=(1,)))
            table = None if _columns(answer) is None else answer.prepared.raw
            if with_cells:
                cells.append(result.data if table is None else _cells(table))
        names: list[str] | None = result.features
        if table is not None:
            names = table.names or self.feature_names or _known_names(answer, result)
        return _joined(values), _joined(cells) if with_cells else None, names

    def _parts(self, X: Any, order: int) -> Iterator[Any]:
        """The engine limits the size of one answer, and shap does not."""
        shape: tuple[int, ...] = getattr(X, "shape", ())
        width = len(self._summary["features"]) ** order * (len(self._summary["outputs"]) + 1)
        step = max(1, _PART_NUMBERS // width)
        if len(shape) != 2 or shape[0] <= step:
            yield X
            return
        table = Table(X, "X")
        for first in range(0, shape[0], step):
            yield take(table, range(shape[1]), slice(first, first + step))

    def _explain(
        self, X: Any, own: dict[str, Any], tree_limit: int | None
    ) -> tuple[Answer, Explanation]:
        def attempt() -> Answer:
            return ask("explain", self.model, X, self._options(tree_limit) | own, self._read)

        try:
            answer = attempt()
        except InputError as error:
            if error.code != "misread":
                raise
            # The model may have been changed in a way that leaves no mark.
            self._marks = None
            answer = attempt()
        result = Explanation(answer.kept, occasion_of(answer, {}))
        self._note(result)
        return answer, result

    def _interact(self, X: Any, tree_limit: int | None) -> Floats:
        # Beside this much work, reading the model afresh costs nothing.
        answer, main_effects = ask_interactions(
            self.model, X, self._options(tree_limit), model_source
        )
        result = Interactions(answer.kept, occasion_of(answer, {}), main_effects)
        if result.groups:
            raise InputError(
                "This model splits on combinations of categorical features, which have no cell in "
                "shap's matrix. shaplens.interactions lists them as features of their own.",
                "unsupported-model",
            )
        self._note(result)
        return _by_columns(result.to_matrix(), answer, axes=(1, 2))

    def _note(self, result: Explanation | Interactions) -> None:
        self._base = result.base_values[0].copy()
        tell([text for text in result.warnings if not any(it in text for it in _BESIDE_THE_POINT)])

    def _options(self, tree_limit: int | None) -> dict[str, Any]:
        self._follow_model()
        return given(background=self.data, rounds=self._rounds(tree_limit))

    def _follow_model(self) -> None:
        """Pickling a model takes longer than explaining a row, so it is only done after a fit."""
        count, objects = (0, []) if is_path(self.model) else training_marks(self.model)
        if self._marks is not None and not is_path(self.model):
            known_count, known = self._marks
            if (known_count, list(map(id, known))) == (count, list(map(id, objects))):
                return
        self._sources, self._base = {}, None
        self._summary = summarise(self.model, Names(), None, self._read)
        self._marks = count, objects

    def _read(self, model: Any, name: str | None) -> dict[str, Any]:
        sources = self._sources
        if id(model) not in sources:
            sources[id(model)] = model_source(model, name)
        return sources[id(model)]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_marks": None, "_sources": {}}

    def _rounds(self, tree_limit: int | None) -> int | str | None:
        summary = self._summary
        if tree_limit is None:
            # shap stops at XGBoost's best round also for a Booster, as only a wrapper does itself.
            is_bare = summary["library"] == "XGBoost" and not is_a(
                self.model, "xgboost", "XGBModel"
            )
            return "best" if is_bare else None
        if not is_whole(tree_limit):
            raise bad_option("tree_limit", tree_limit, "a whole number, or -1 for every tree")
        if tree_limit <= 0:
            return "all"
        try:
            first_round = summarise(self.model, Names(), 1, self._read)
        except InputError:
            if tree_limit >= summary["trees"]:
                return None
            raise bad_option("tree_limit", tree_limit, "none: this model has no rounds") from None
        # shap hands the number to LightGBM, which counts in rounds.
        counts_rounds = summary["library"] == "LightGBM" and self.data is None
        per_round = 1 if counts_rounds else first_round["trees"]
        if tree_limit >= first_round["rounds"]["stored"] * per_round:
            return "all"
        if tree_limit % per_round:
            raise bad_option("tree_limit", tree_limit, f"a multiple of a round's {per_round} trees")
        return int(tree_limit // per_round)

    def _require_exact_output(self) -> None:
        summary, wanted = self._summary, self.model_output
        if summary.get("lacks") and self.data is None:
            raise InputError(
                f"{summary['file']} does not store which values are usual. Give data, such as "
                "some training rows, or use shaplens.explain."
            )
        if wanted in ("raw", "margin"):
            return
        is_unlinked = summary["scale"] == summary["predictionScale"]
        is_share = summary["scale"] == "probability"
        is_classifier = is_share or (not is_path(self.model) and hasattr(self.model, "classes_"))
        if wanted in ("probability", "predict_proba") and is_share:
            return
        if wanted == "predict" and is_unlinked and not is_classifier:
            return
        raise InputError(
            f"model_output={wanted!r} has no exact values for this model, whose trees add up in "
            f'{summary["scale"]}: shap rescales them. Use model_output="raw".'
        )


def _refuse_approximation(approximate: bool) -> None:
    if approximate:
        raise InputError(
            "approximate=True asks for Saabas values, which are not Shapley values. Leave it out."
        )


def _game(wanted: str, has_data: bool) -> str:
    if wanted not in _GAMES:
        raise bad_option("feature_perturbation", wanted, "one of " + ", ".join(map(repr, _GAMES)))
    if wanted == "tree_path_dependent" and has_data:
        raise InputError(
            'With feature_perturbation="tree_path_dependent", ShapLens uses the counts that the '
            'trees store. Leave out data, or use "interventional".'
        )
    if wanted == "interventional" and not has_data:
        tell(['"interventional" needs data. As in shap, the values are path-dependent instead.'])
    return "interventional" if has_data else "tree_path_dependent"


def _background(data: Any) -> Any:
    """A copy, of the rows that shap would use."""
    is_masker = is_a(data, "shap.maskers", "Independent")
    if is_masker:
        names = getattr(data, "feature_names", None)
        data = data.data if names is None else dict(zip(names, data.data.T, strict=True))
    elif library_of(data) == "shap":
        raise bad_option("data", data, "a table, or a shap.maskers.Independent")
    table = open_table(data, "data")
    if not isinstance(table, Table):
        raise bad_option("data", data, "a table in memory")
    rows = np.arange(table.row_count)
    if table.row_count > _BACKGROUND_ROWS and not is_masker:
        np.random.RandomState(0).shuffle(rows)
        rows = rows[:_BACKGROUND_ROWS]
        tell(
            [
                f"As in shap, {_BACKGROUND_ROWS} of the {table.row_count:,} rows of data are used. "
                "shaplens.explain(model, X, background=data) uses them all."
            ]
        )
    return take(table, range(table.column_count), rows)


def _joined(parts: list[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    return (
        sys.modules["scipy.sparse"].vstack(parts) if is_sparse(parts[0]) else np.concatenate(parts)
    )


def _columns(answer: Answer) -> list[int] | None:
    """Each feature's column, or None where features are not the columns of a table in memory."""
    sources: list[int] = answer.kept["context"]["sources"]
    return None if answer.prepared.raw is None or min(sources) < 0 else sources


def _by_columns(values: Floats, answer: Answer, axes: tuple[int, ...]) -> Floats:
    """shap's plots pair values with X by position. A column that the model ignores gets zeros."""
    columns, table = _columns(answer), answer.prepared.raw
    if columns is None or table is None or columns == list(range(table.column_count)):
        return values
    for axis in axes:
        placed = np.zeros((*values.shape[:axis], table.column_count, *values.shape[axis + 1 :]))
        np.moveaxis(placed, axis, 0)[columns] = np.moveaxis(values, axis, 0)
        values = placed
    return values


def _cells(table: Table) -> Any:
    cells = take(table, range(table.column_count), np.arange(table.row_count))
    return cells.to_numpy() if hasattr(cells, "to_numpy") else cells


def _known_names(answer: Answer, result: Explanation) -> list[str] | None:
    table = answer.prepared.raw
    has_all = table is not None and table.column_count == len(result.features)
    return result.features if has_all and answer.kept["context"]["hasFeatureNames"] else None
