"""Puts a result in terms of the user's own columns, after Python has run a pipeline's steps.

The engine saw the transformed columns, in groups. This makes of its answer the one that it gives
for a pipeline that it replays itself: the raw columns in their order, each with its own cells.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ._objects import Prepared
from ._objects.columns import Column, from_array
from ._objects.library_tables import take
from ._objects.tables import Table
from .errors import InputError

Groups = dict[str, list[str]]


def _features(prepared: Prepared) -> Groups:
    """What each is made into: the raw columns, then the transformed ones that belong to none."""
    owned = {member for members in prepared.groups.values() for member in members}
    apart = [name for name in prepared.model["featureNames"] if name not in owned]
    return {**prepared.groups, **{name: [name] for name in apart}}


def _resolved(wanted: Groups, features: Groups) -> Groups:
    def matches(group: str, pattern: str) -> list[str]:
        is_prefix = pattern.endswith("*") and pattern not in features
        found = [
            it for it in features if (it.startswith(pattern[:-1]) if is_prefix else it == pattern)
        ]
        if found:
            return found
        listed = ", ".join(f'"{name}"' for name in list(features)[:10])
        raise InputError(
            f'The group "{group}" names "{pattern}", which matches no feature. They begin {listed}.'
        )

    chosen = {
        name: {it for one in given for it in matches(name, one)} for name, given in wanted.items()
    }
    for name, members in chosen.items():
        if name in features and not any(name in others for others in chosen.values()):
            raise InputError(f'The group "{name}" has the name of a feature outside it. Rename it.')
        if not members:
            raise InputError(f'The group "{name}" has no features. Give it a list of their names.')
    return {name: [it for it in features if it in members] for name, members in chosen.items()}


def groups_for_engine(prepared: Prepared, wanted: Groups) -> Groups:
    """`wanted` are the user's own groups, of raw columns."""
    features = _features(prepared)
    groups = _resolved(wanted, features)
    taken = {member for members in groups.values() for member in members}
    return {
        **{name: made for name, made in prepared.groups.items() if name not in taken},
        **{name: [it for one in group for it in features[one]] for name, group in groups.items()},
    }


def restate(kept: dict[str, Any], prepared: Prepared, wanted: Groups) -> None:
    result, context, raw = kept["result"], kept["context"], prepared.raw
    assert raw is not None
    features = _features(prepared)
    groups = _resolved(wanted, features)
    rank = {name: at for at, name in enumerate(features)}
    rank.update({name: rank[members[0]] for name, members in groups.items()})
    joints = [group for group in result.pop("groups", ()) if group.get("joint")]
    players = result["features"]
    order = sorted(range(len(players)), key=lambda at: rank.get(players[at], len(rank) + at))
    result["features"] = [players[at] for at in order]
    if shown := [{"name": name, "features": members} for name, members in groups.items()] + joints:
        result["groups"] = shown
    result["method"]["players"] = "raw columns"
    _REORDER[result["question"]](result, order)

    position_of = {members[0]: at for at, members in prepared.made_of.items()}
    sources = [position_of.get(members[0], -1) for members in features.values()]
    engines = {it["name"]: (at, it) for at, it in enumerate(context["inputs"])}
    inputs = result.get("arrays", {}).get("inputs")
    described, cells = [], []
    for (name, members), source in zip(features.items(), sources, strict=True):
        at, feature = engines[members[0]]
        if inputs is not None and source < 0:
            cells.append(inputs.reshape(len(engines), -1)[at])
        elif inputs is not None:
            feature, numbers = _raw_cells(raw, source, result["rows"])
            cells.append(numbers)
        described.append({**feature, "name": name})
    if inputs is not None:
        result["arrays"]["inputs"] = np.concatenate(cells, dtype=np.float64)
    context.update(inputs=described, table=raw.name, sources=sources if "rows" in result else [])
    context["origin"]["steps"] = prepared.steps


def _raw_cells(table: Table, at: int, rows: Any) -> tuple[dict[str, Any], Any]:
    column = table.columns[at]
    if column.cells is None:
        column, rows = _spelled(table, at, rows), slice(None)
    if column.type != "text":
        return {"kind": "numeric"}, column.cells[rows]
    codes, cells = np.unique(column.cells[rows], return_inverse=True)
    has_gaps = int(codes[0] < 0)
    labels = [str(column.labels[code]) for code in codes[has_gaps:]]
    return {"kind": "categorical", "labels": labels}, np.where(
        cells < has_gaps, np.nan, cells - has_gaps
    )


def _spelled(table: Table, at: int, rows: Any) -> Column:
    """For cells that only a step can read, such as dates."""
    cells = np.asarray(take(table, [at], rows), object).reshape(len(rows), -1)[:, 0]
    return from_array(np.array([str(cell) for cell in cells], object))


def _reorder_explanation(result: dict[str, Any], order: list[int]) -> None:
    if order == sorted(order):
        return
    arrays = result["arrays"]
    series = arrays["featureSeries"].reshape(-1, len(order))[:, order].ravel()
    is_stored = series >= 0
    for name in arrays.keys() & {"values", "halfWidth"}:
        arrays[name] = arrays[name].reshape(-1, len(result["rows"]))[series[is_stored]].ravel()
    arrays["featureSeries"] = np.where(is_stored, np.cumsum(is_stored) - 1, -1).astype(np.int32)


def _reorder_interactions(result: dict[str, Any], order: list[int]) -> None:
    place = np.argsort(order).astype(np.int32)
    arrays = result["arrays"]
    for size, terms in [*enumerate(arrays.get("lower", ()), 1), (result["order"], arrays)]:
        terms["termFeatures"] = np.sort(place[terms["termFeatures"]].reshape(-1, size)).ravel()


def _reorder_importance(result: dict[str, Any], order: list[int]) -> None:
    def reorder(holder: dict[str, Any], *names: str) -> None:
        holder.update({name: [holder[name][at] for at in order] for name in names & holder.keys()})

    for summary in [result, *result["byOutput"]]:
        reorder(summary, "values", "samplingError")
        reorder(summary.get("band", {}), "low", "high")
    by_row = result.get("byRow", {})
    for name in by_row.keys() & {"values", "halfWidth"}:
        by_row[name] = [[row[at] for at in order] for row in by_row[name]]


_REORDER = {
    "explain": _reorder_explanation,
    "interactions": _reorder_interactions,
    "importance": _reorder_importance,
}
