"""A model and its tables, as the engine is to be given them."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..errors import InputError
from .black_box import BlackBox, owner_of
from .libraries import given, library_of
from .library_tables import positions_for, read_as_lightgbm, take
from .lineage import trace
from .mixed_rows import MixedRows
from .models import (
    BOOSTERS,
    feature_names,
    is_stored,
    model_source,
    require_model,
    require_predictor,
)
from .steps import needs_python, reads_documents, split, transform
from .tables import Table, open_table


class Names(NamedTuple):
    """The variables that hold the model and the table, which messages and outputs then use."""

    model: str | None = None
    table: str | None = None


@dataclass
class Prepared:
    #: The protocol's forms.
    model: dict[str, Any]
    table: dict[str, Any]
    background: dict[str, Any] | None
    #: The objects that those were made of, or None for files.
    estimator: Any
    rows: Table | None
    background_rows: Table | None
    #: The user's own table, which is `rows` unless steps were run.
    raw: Table | None
    #: The steps that Python has run, by name.
    steps: list[str] = field(default_factory=list)
    #: Then, by the position of a raw column: the transformed ones that are made of it alone.
    made_of: dict[int, list[str]] = field(default_factory=dict)
    #: The same by the raw column's name, for the option `groups`.
    groups: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def prepare(
    model: Any,
    table: Any,
    names: Names | None = None,
    *,
    run_steps: bool = False,
    background: Any = None,
    target: str | None = None,
    header: bool | None = None,
    read: Callable[[Any, str], dict[str, Any]] = model_source,
) -> Prepared:
    """A pipeline's steps are run if `run_steps`, or if the engine could not replay them exactly.

    `read` gives a model's source, and may remember it.
    """
    names = names or Names()
    name = names.model or type(model).__name__
    named = {names.table or "X": table}
    if background is not None:
        named["the background"] = background
    if reads_documents(model):
        require_model(model, name)
        return _with_words_counted(model, read(split(model)[1], name), named)
    tables = [open_table(data, called) for called, data in named.items()]
    if is_stored(model):
        return _assemble(model_source(model, name), None, tables)
    require_model(model, name)
    held = [one for one in tables if isinstance(one, Table)]
    if header is False:
        for one in held:
            one.names = None
    steps, last = split(model)
    if steps and len(held) == len(tables) and (run_steps or any(map(needs_python, held))):
        return _with_steps_run(model, read(last, name), held, target)
    if steps and run_steps:
        message = f"{name} has steps that Python must run. Read the file into a data frame first."
        raise InputError(message, "unsupported-model")
    estimator = model if steps else last
    if library_of(estimator) == "catboost":
        for one in held:
            if one.is_pandas and one.names is not None:
                # It names a MultiIndex's columns as Python prints them.
                one.names = [str(label) for label in one.data.columns]
    source = dict(read(model, name))
    if isinstance(tables[0], Table) and feature_names(estimator) is None:
        source.update(given(featureNames=_lend_names(tables[0], held, target)))
    if library_of(estimator) == "lightgbm":
        for one in held:
            read_as_lightgbm(estimator, one, target)
    return _assemble(source, estimator, tables)


def is_foreign(model: Any) -> bool:
    """Whether it is known without asking the engine that it can only be called."""
    return not is_stored(model) and library_of(split(model)[1]) not in (
        *BOOSTERS,
        "sklearn",
        "imblearn",
    )


def may_be_called(model: Any) -> bool:
    """What the engine refuses of a booster is better said than sampled around."""
    return not is_stored(model) and library_of(split(model)[1]) not in BOOSTERS


def prepare_calls(
    model: Any,
    table: Any,
    names: Names | None = None,
    *,
    background: Any = None,
    target: str | None = None,
    header: bool | None = None,
) -> Prepared:
    """For a black box. The source's `function` is then the object that answers the engine."""
    names = names or Names()
    name = names.model or name_of(model)
    require_predictor(model, name)
    named = {names.table or "X": table, **given(**{"the background": background})}
    tables = [open_table(data, called) for called, data in named.items()]
    held = [one for one in tables if isinstance(one, Table)]
    if len(held) < len(tables):
        message = f"{name} is called on tables in memory. Read the file into a data frame first."
        raise InputError(message, "unsupported-model")
    for one in held if header is False else ():
        one.names = None
    box = BlackBox(model, name, MixedRows(owner_of(model), held, target))
    own, other = [*box.mixed.sources, None][:2]
    rows, background_rows = [*held, None][:2]
    return Prepared(
        box.source,
        own or {},
        other,
        owner_of(model),
        rows,
        background_rows,
        rows,
        warnings=box.warnings,
    )


def name_of(model: Any) -> str:
    return str(getattr(model, "__name__", type(model).__name__))


def _assemble(model: dict[str, Any], estimator: Any, tables: list[Any]) -> Prepared:
    sources: list[Any] = [
        one.source() if isinstance(one, Table) else one for one in [*tables, None]
    ]
    held = [one if isinstance(one, Table) else None for one in [*tables, None]]
    return Prepared(model, sources[0], sources[1], estimator, held[0], held[1], raw=held[0])


def _lend_names(table: Table, held: list[Table], target: str | None) -> list[str] | None:
    """A model without names reads columns by position, so it may as well have theirs."""
    names = [name for name in table.names or () if name != target]
    if names and len(set(names)) == len(names):
        return names
    if target is None:
        for one in held:
            one.names = None
    return None


def _with_steps_run(
    model: Any, last_source: dict[str, Any], raw: list[Table], target: str | None
) -> Prepared:
    steps, last = split(model)
    name = last_source["name"]
    tables = [_transformed(model, name, one, target) for one in raw]
    positions = positions_for(model, raw[0], target)
    trained = feature_names(model)
    if raw[0].names is not None:
        raw_names = [raw[0].names[at] for at in positions]
    else:
        raw_names = trained or [f"x{at}" for at in range(len(positions))]
    # Steps count in the columns of training, of which the table may lack those that are dropped.
    known = trained if trained and set(raw_names) <= set(trained) else raw_names
    sources = trace(steps, len(known), tables[0].column_count)
    made = tables[0].names or _names_out(steps, len(sources))
    mixed = [at for at, source in enumerate(sources) if len(source) != 1]
    entangled = frozenset[int]().union(*(sources[at] for at in mixed))
    owners = {at: known[min(one)] for at, one in enumerate(sources) if one - entangled}
    if len(set(known)) < len(known):
        owners = {}
    made = _unique(made, taken=list(owners.values()))
    groups: dict[str, list[str]] = {owner: [] for owner in known if owner in owners.values()}
    for at, owner in owners.items():
        groups[owner].append(made[at])

    prepared = _for_last_step(last, last_source, tables, made)
    prepared.raw, prepared.groups = raw[0], groups
    prepared.steps = [type(step).__name__ for step in steps]
    prepared.made_of = {positions[raw_names.index(owner)]: groups[owner] for owner in groups}
    if apart := [one for at, one in enumerate(made) if at not in owners]:
        listed = ", ".join(f'"{one}"' for one in apart[:3]) + (" and more" * (len(apart) > 3))
        prepared.warnings.append(
            f"The steps of {name} were run in Python, and some may mix columns. So the values of "
            f"{listed} belong to transformed columns, not to those of {raw[0].name}."
        )
    return prepared


def _with_words_counted(model: Any, last_source: dict[str, Any], named: dict[str, Any]) -> Prepared:
    """Documents have no columns, so the features are what the steps make of them."""
    steps, last = split(model)
    name = last_source["name"]
    for called, documents in named.items():
        # A vectorizer would read a data frame's column names as documents.
        if len(getattr(documents, "shape", ())) > 1 or isinstance(documents, (str, Mapping)):
            message = f"{name} reads documents, so {called} must be a list or a column of texts."
            raise InputError(message, "damaged-table")
    tables = [_after_steps(model, name, data, called) for called, data in named.items()]
    made = _unique(_names_out(steps, tables[0].column_count), taken=[])
    return _for_last_step(last, last_source, tables, made)


def _for_last_step(
    last: Any, source: dict[str, Any], tables: list[Table], made: list[str]
) -> Prepared:
    for one in tables:
        if library_of(last) == "lightgbm":
            read_as_lightgbm(last, one, None)
        one.names = None if one.is_sparse else made
    return _assemble({**source, "featureNames": made}, last, tables)


def _after_steps(model: Any, name: str, data: Any, called: str) -> Table:
    try:
        transformed = transform(split(model)[0], data)
    except Exception as error:
        message = f"The steps of {name} fail on {called}: {type(error).__name__}: {error}"
        raise InputError(message, "bad-value") from error
    return Table(transformed, f"{called} after the steps")


def _transformed(model: Any, name: str, table: Table, target: str | None) -> Table:
    data = take(table, positions_for(model, table, target))
    transformed = _after_steps(model, name, data, table.name)
    if transformed.row_count != table.row_count:
        message = f"The steps of {name} change the number of rows in {table.name}."
        raise InputError(f"{message} Explain the last step on the transformed table.", "bad-value")
    return transformed


def _names_out(steps: list[Any], count: int) -> list[str]:
    """As scikit-learn names them, from the earliest step after which every one can."""
    for first in range(len(steps)):
        with contextlib.suppress(Exception):
            names = None
            for step in steps[first:]:
                names = step.get_feature_names_out(names)
            if names is not None and len(names) == count:
                return [str(name) for name in names]
    with contextlib.suppress(AttributeError):
        places = steps[-1].output_indices_.items()
        return [f"{name}__{at}" for name, place in places for at in range(place.stop - place.start)]
    return [f"{type(steps[-1]).__name__.lower()}{at}" for at in range(count)]


def _unique(names: list[str], taken: list[str]) -> list[str]:
    uses = Counter([*names, *taken])
    return [name if uses[name] == 1 else f"{name} ({at})" for at, name in enumerate(names)]
