"""The way from a verb's objects and keywords to the engine's answer."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from . import _engine, _guard, _raw_columns, _refits
from ._forks import fork_safely
from ._objects import Names, Prepared, has_steps, model_source, prepare
from ._objects.libraries import given
from ._objects.prepared import is_foreign, may_be_called, prepare_calls
from ._objects.steps import split
from ._objects.tables import is_flat
from ._options import (
    question_options,
    require_file_for_its_options,
    require_rows_by_position,
    with_reading,
)
from ._outcome import outcome_options
from ._progress import following
from ._wording import reworded, rewording_errors, warn
from .errors import InputError

ModelReader = Callable[[Any, str], dict[str, Any]]

#: The errors after which Python runs a pipeline's steps. One in memory is never damaged: it holds
#: what the engine does not expect, such as intervals or dates as categories.
BEYOND_REPLAY = ("unsupported-model", "damaged-model", "misread")

_LABELS = {
    "explain": "Explaining",
    "interactions": "Finding interactions",
    "importance": "Ranking features",
    "rules": "Finding rules",
}


@dataclass
class Answer:
    kept: dict[str, Any]
    prepared: Prepared
    #: The files that were read, which no result may be saved over.
    files: list[str]


def ask(
    question: str,
    model: Any,
    table: Any,
    options: Mapping[str, Any],
    read: ModelReader | None = None,
) -> Answer:
    """`options` are the verb's keywords, from `checked`. With `read`, the model is never called."""
    names = options.get("names")
    tables: dict[str, Any] = {
        "background": options.get("background"),
        "target": options.get("target"),
        "header": False if options.get("no_header") else None,
    }

    def by_reading(run_steps: bool) -> Answer:
        how: dict[str, Any] = {"run_steps": run_steps, "read": read or model_source, **tables}
        prepared = fork_safely(lambda: prepare(model, table, names, **how))
        if question == "rules" and prepared.steps:
            # Rules must speak of the user's columns, and not of what the steps make of them.
            return by_calling()
        return _answer(question, prepared, options)

    def by_calling() -> Answer:
        prepared = fork_safely(lambda: prepare_calls(model, table, names, **tables))
        return _answer(question, prepared, options)

    with rewording_errors():
        if read is None and is_foreign(model):
            return by_calling()
        try:
            return _read_or_run(model, table, by_reading)
        except InputError as error:
            if read or error.code != "unsupported-model" or not may_be_called(model):
                raise
            other = re.match(r"rival|refits\[\d+\]", str(error))
            if other:
                # Calling both would silently change the scale of the model's own values.
                raise InputError(
                    f"{other[0]} can only be called, and the model is read. Give both as "
                    "functions, such as their predict_proba.",
                    error.code,
                ) from error
        return by_calling()


def _read_or_run(model: Any, table: Any, attempt: Callable[[bool], Answer]) -> Answer:
    try:
        return attempt(False)
    except InputError as error:
        if error.code == "missing-column" and is_flat(table):
            error.args = (f"{error} A Series or a flat array is one row, not one column.",)
        if error.code not in BEYOND_REPLAY or not has_steps(model):
            raise
    return attempt(True)


def ask_interactions(
    model: Any, table: Any, options: Mapping[str, Any], read: ModelReader | None = None
) -> tuple[Answer, dict[str, Any] | None]:
    """Also gives the main effects, where the terms are all the pairs of shap's matrix."""
    index = options.get("index", "shapley")
    if index not in ("shapley", "k-sii") or options.get("order", 2) != 2 or "top" in options:
        return ask("interactions", model, table, options, read), None
    # k-SII's highest order is the Shapley interaction index, and its first is that diagonal.
    answer = ask("interactions", model, table, {**options, "index": "k-sii"}, read)
    result = answer.kept["result"]
    main_effects = result["arrays"]["lower"][0]
    if index == "shapley":
        del result["arrays"]["lower"]
        result["method"].update(index=index, additive=False)
    return answer, main_effects


def _answer(question: str, prepared: Prepared, options: Mapping[str, Any]) -> Answer:
    is_called = "function" in prepared.model
    if is_called and "rounds" in options:
        raise InputError('The option "rounds" is for boosted trees. Leave it out.')
    prepared.model = {**prepared.model, **given(rounds=options.get("rounds"))}
    params = params_of(question, prepared, options)
    refits = _refits.sources(options["refits"], prepared) if "refits" in options else []
    if "refits" in options:
        params["options"]["refits"] = [source for _, source in refits]
    if "rival" in options:
        refits += _refits.sources([options["rival"]], prepared, "rival")
        params["options"]["rival"] = refits[-1][1]
    with following(_LABELS[question]) as on_progress:
        kept = _engine.request(f"result/{question}", params, on_progress)
    # With `absent`, the caller asks for another reading than the library's.
    if options.get("check", True) and not is_called and "absent" not in options:
        _check(kept, prepared, params)
        for estimator, source in refits:
            # They read the table as it was made ready for the model.
            other = replace(prepared, model=source, estimator=estimator)
            _check({"result": {}}, other, {**params, "model": source})
    if prepared.steps:
        _raw_columns.restate(kept, prepared, options.get("groups", {}))
    return answer_of(kept, prepared, *(source for _, source in refits))


def answer_of(kept: dict[str, Any], prepared: Prepared, *more: dict[str, Any]) -> Answer:
    """`more` are the sources of what else was read."""
    result = kept["result"]
    result["warnings"] = [*prepared.warnings, *map(reworded, result["warnings"])]
    sources = (prepared.model, prepared.table, prepared.background or {}, *more)
    return Answer(kept, prepared, [source["path"] for source in sources if "path" in source])


def params_of(question: str, prepared: Prepared, options: Mapping[str, Any]) -> dict[str, Any]:
    table, background = prepared.table, prepared.background
    require_file_for_its_options(options, "path" in table or "path" in (background or {}))
    if prepared.raw and prepared.raw.is_pandas:
        require_rows_by_position(options.get("rows"), prepared.raw.data.index)
    asked = question_options(options, prepared.rows.row_count if prepared.rows else None)
    if question in ("explain", "interactions", "rules"):
        asked.update(given(top=options.get("top")))
    groups = options.get("groups")
    if prepared.steps:
        groups = _raw_columns.groups_for_engine(prepared, groups or {})
        # The steps were given the table without it.
        asked.pop("target", None)
    if question in ("importance", "confirm") or (question == "rules" and not prepared.model):
        asked.update(outcome_options(prepared, options))
    if background is not None:
        sheet = given(sheet=options.get("background_sheet"))
        background = with_reading(background, {**options, **sheet})
    asked.update(given(groups=groups, background=background))
    model = {"model": prepared.model} if prepared.model else {}
    return {**model, "table": with_reading(table, options), "options": asked}


def _check(kept: dict[str, Any], prepared: Prepared, params: dict[str, Any]) -> None:
    if prepared.estimator is None or prepared.rows is None:
        return
    target, rows = params["options"].get("target"), None
    if "prediction" not in kept["result"].get("arrays", ()) or "fit" in kept["result"]:
        # Only an explanation holds the model's own predictions, so a few rows are explained.
        rows = _guard.spread(prepared.rows.row_count)
        if "rows" in kept["result"]:
            rows = kept["result"]["rows"][_guard.spread(len(kept["result"]["rows"]))]
        few = {**params["table"], **prepared.rows.source(rows)}
        same = {name: params["options"].get(name) for name in ("target", "groups", "threads")}
        # Only the predictions are wanted, so any sampling may stop at once.
        quick = {"background": few, "tolerance": 0.9}
        probe = {**params, "table": few, "options": {**given(**same), **quick}}
        try:
            kept = _engine.request("result/explain", probe)
        except InputError:
            # A row that was not asked about may have a fault.
            return
    fork_safely(lambda: _guard.check(kept, prepared, target, rows))


def summarise(
    model: Any, names: Names | None, rounds: Any, read: ModelReader = model_source
) -> dict[str, Any]:
    """The engine's `inspect`. Of a pipeline that it cannot replay, it is shown the last step."""

    def summary_of(estimator: Any) -> dict[str, Any]:
        source = fork_safely(lambda: read(estimator, name))
        params = {"model": {**source, **given(rounds=rounds)}}
        summary: dict[str, Any] = _engine.request("inspect", params)
        return {**summary, "warnings": [reworded(text) for text in summary["warnings"]]}

    name = (names and names.model) or type(model).__name__
    with rewording_errors():
        try:
            return summary_of(model)
        except InputError as error:
            if error.code not in BEYOND_REPLAY or not has_steps(model):
                raise
        steps, last = split(model)
        summary = summary_of(last)
    summary["steps"] = [type(step).__name__ for step in steps]
    summary["warnings"].append(
        f"{name} has steps that only Python can run, so these are the features of its last step."
    )
    return summary


def tell(warnings: list[str]) -> None:
    with _guard.warnings_lock:
        warn(warnings)
