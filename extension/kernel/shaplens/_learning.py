"""Questions that are answered from the table itself, where a model at most chooses columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from . import _engine
from ._asking import BEYOND_REPLAY, Answer, answer_of, params_of
from ._forks import fork_safely
from ._learner import Learner
from ._objects import Names, Prepared, has_steps, model_source, prepare
from ._objects.libraries import given
from ._objects.models import feature_names, is_stored, require_model
from ._objects.tables import Table, open_table
from ._progress import following
from ._wording import rewording_errors
from .errors import InputError


def ask_of_table(question: str, model: Any, table: Any, options: Mapping[str, Any]) -> Answer:
    names = options.get("names") or Names()
    with rewording_errors():
        prepared = table_alone(table, names, options)
        raw, target = prepared.raw, options.get("target")
        if hasattr(options.get("learner"), "predict_proba"):
            options = {"task": "classification", **options}
        if question == "importance" and raw and not raw.is_sparse and _is_in_memory(model):
            # Any estimator will do, as its trees are not read.
            options = {**_taken_from(model, raw, names, options), **options}
        elif _is_in_memory(model) and not has_steps(model):
            header = False if options.get("no_header") else None
            prepared = fork_safely(
                lambda: prepare(model, table, names, target=target, header=header)
            )
        elif model is not None:
            prepared.model = fork_safely(lambda: model_source(model, names.model))
        if prepared.model:
            prepared.model = {**prepared.model, **given(rounds=options.get("rounds"))}
        params = params_of(question, prepared, options)
        if question == "confirm" and model is not None:
            params["options"].update(given(top=options.get("top")))
        if "refits" in options or "background" in options:
            unused = "refits" if "refits" in options else "background"
            raise InputError(f'The option "{unused}" does not apply to "{options["method"]}".')
        return answer_of(_request(question, params, prepared, options), prepared)


def _request(
    question: str, params: dict[str, Any], prepared: Prepared, options: Mapping[str, Any]
) -> dict[str, Any]:
    learner = None
    if "learner" in options:
        learner = Learner(options["learner"], prepared.raw, options.get("seed", 0))
    try:
        with following("Testing" if question == "confirm" else "Learning") as on_progress:
            kept: dict[str, Any] = _engine.request(
                f"result/{question}", params, on_progress, learner
            )
    except InputError as error:
        if question == "confirm" and error.code in BEYOND_REPLAY:
            remedy = "Or give findings=shaplens.importance(model, X) in place of the model."
            error.args = (f"{error} {remedy}",)
        raise
    return kept


def _is_in_memory(model: Any) -> bool:
    return model is not None and not is_stored(model)


def table_alone(table: Any, names: Names, options: Mapping[str, Any]) -> Prepared:
    opened = open_table(table, names.table or "X")
    if not isinstance(opened, Table):
        return Prepared({}, opened, None, None, None, None, None)
    if options.get("no_header"):
        opened.names = None
    return Prepared({}, opened.source(), None, None, opened, None, opened)


def _taken_from(
    model: Any, table: Table, names: Names, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The defaults that a model gives: its features, and whether it predicts classes."""
    require_model(model, names.model or type(model).__name__)
    task = given(task="classification" if len(getattr(model, "classes_", ())) else None)
    wanted = feature_names(model)
    if table.names is None or wanted is None:
        count = table.column_count - ("target" in options)
        own = getattr(model, "n_features_in_", None) or count
        if own != count and "features" not in options:
            raise InputError(
                f"The model has {own} features, which cannot be found by name among the {count} "
                f"columns of {table.name}. Name them with features=.",
                "missing-column",
            )
        return task
    # LightGBM stores a space as an underscore.
    spelling = {name.replace(" ", "_"): name for name in table.names}
    spelling.update({name: name for name in table.names})
    # A pipeline can do without the columns that it drops. Of others, the engine names the missing.
    kept = [name for name in wanted if name in spelling or not has_steps(model)]
    return {**task, "features": [spelling.get(name, name) for name in kept or wanted]}
