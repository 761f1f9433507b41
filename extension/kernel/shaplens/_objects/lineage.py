"""Which raw columns each of a pipeline's transformed columns is made of.

It is read from the steps' structure, and never guessed from what they do to some rows. A step that
is not known to work column by column is taken to mix all that it is given.
"""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple

import numpy as np

from .steps import class_of, is_skipped

_ONE_TO_ONE = (
    *("StandardScaler", "MinMaxScaler", "MaxAbsScaler", "RobustScaler", "PowerTransformer"),
    *("QuantileTransformer", "Binarizer", "OrdinalEncoder"),
)
#: These name each output after its one input.
_NAMED_BY_INPUT = (
    *("OneHotEncoder", "TargetEncoder", "KBinsDiscretizer", "SplineTransformer"),
    *("SimpleImputer", "MissingIndicator"),
)


class Lanes(NamedTuple):
    """For each column between two steps, the positions of the raw ones that it depends on."""

    sources: list[frozenset[int]]
    #: After a step that does not say how many columns it makes, `sources` has one for them all.
    is_counted: bool = True


def trace(steps: list[Any], raw_count: int, count: int) -> list[frozenset[int]]:
    lanes = Lanes([frozenset([at]) for at in range(raw_count)])
    for step in steps:
        lanes = _after(step, lanes)
    return _counted(lanes, count)


def _counted(lanes: Lanes, count: int) -> list[frozenset[int]]:
    if lanes.is_counted and len(lanes.sources) == count:
        return lanes.sources
    return [frozenset[int]().union(*lanes.sources)] * count


def _after(step: Any, lanes: Lanes) -> Lanes:
    kind = class_of(step)
    if is_skipped(step):
        return Lanes([]) if step == "drop" else lanes
    if kind == "FrozenEstimator":
        return _after(step.estimator, lanes)
    if kind == "Pipeline":
        for _, inner in step.steps:
            lanes = _after(inner, lanes)
        return lanes
    if kind in _ONE_TO_ONE or (kind == "FunctionTransformer" and _is_elementwise(step)):
        return lanes
    if lanes.is_counted:
        # Other releases of scikit-learn may keep other attributes.
        with contextlib.suppress(AttributeError, LookupError, ValueError):
            if (sources := _sources_after(step, kind, lanes)) is not None:
                return Lanes(sources)
    return Lanes([frozenset[int]().union(*lanes.sources)], is_counted=False)


def _is_elementwise(step: Any) -> bool:
    is_ufunc = isinstance(step.func, np.ufunc) and step.func.nin == 1
    return step.func is None or (is_ufunc and not step.kw_args)


def _sources_after(step: Any, kind: str, lanes: Lanes) -> list[frozenset[int]] | None:
    if kind == "ColumnTransformer":
        return _side_by_side(step, lanes)
    if kind == "FeatureUnion":
        parts = [_after(inner, lanes) for _, inner in step.transformer_list]
        is_counted = all(part.is_counted for part in parts)
        return [source for part in parts for source in part.sources] if is_counted else None
    if kind == "PolynomialFeatures":
        factors = [[lanes.sources[at] for at in np.flatnonzero(row)] for row in step.powers_]
        return [frozenset[int]().union(*sources) for sources in factors]
    if kind and hasattr(step, "get_support"):
        return [lanes.sources[at] for at in step.get_support(indices=True)]
    if kind in _NAMED_BY_INPUT:
        return [lanes.sources[at] for at in _inputs_by_name(step, len(lanes.sources))]
    return None


def _side_by_side(step: Any, lanes: Lanes) -> list[frozenset[int]]:
    sources: list[frozenset[int]] = []
    for name, inner, _ in step.transformers_:
        place = step.output_indices_[name]
        if place.stop > place.start:
            inputs = Lanes([lanes.sources[at] for at in step._transformer_to_input_indices[name]])
            sources += _counted(_after(inner, inputs), place.stop - place.start)
    return sources


def _inputs_by_name(step: Any, count: int) -> list[int]:
    """Asks a copy of the step to name its outputs, after inputs whose names are their positions."""
    nameless = _without_names(step)
    if getattr(nameless, "indicator_", None) is not None:
        nameless.indicator_ = _without_names(nameless.indicator_)
    if hasattr(nameless, "feature_name_combiner"):
        nameless.feature_name_combiner = "concat"
    names = nameless.get_feature_names_out([f"|{at}|" for at in range(count)])
    return [int(name.split("|")[1]) for name in names]


def _without_names(step: Any) -> Any:
    copy = object.__new__(type(step))
    vars(copy).update(vars(step))
    vars(copy).pop("feature_names_in_", None)
    return copy
