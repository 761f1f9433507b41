"""The model trained again: by the user, as on folds, or here on resampled rows."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._objects import Prepared, model_source
from ._objects.black_box import BlackBox
from ._objects.libraries import given, is_a, is_path, library_of
from ._objects.library_tables import take
from ._objects.models import booster_of, feature_names, require_predictor
from ._objects.steps import split
from ._objects.tables import Table
from ._options import bad_option, is_whole
from ._outcome import require_aligned
from ._progress import following
from .errors import InputError

_SEED_NAMES = ("random_state", "random_seed")


def unfitted_copy(estimator: Any, seed: int) -> Any:
    """With every setting, and with this seed."""
    if not hasattr(estimator, "get_params"):
        return copy.deepcopy(estimator)
    if library_of(estimator) == "catboost":
        settings = {k: v for k, v in estimator.get_params().items() if k not in _SEED_NAMES}
        return type(estimator)(**settings, random_seed=seed)
    from sklearn.base import clone

    fresh = clone(estimator)
    seeded = [name for name in fresh.get_params() if name.rpartition("__")[2] in _SEED_NAMES]
    return fresh.set_params(**dict.fromkeys(seeded, seed)) if seeded else fresh


def fit(estimator: Any, data: Any, outcome: Any) -> Any:
    try:
        estimator.fit(data, outcome)
    except Exception as error:
        name, cause = type(estimator).__name__, f"{type(error).__name__}: {error}"
        raise InputError(f"A copy of {name} could not be fitted: {cause}", "bad-value") from error
    return estimator


def gathered(model: Any, options: Mapping[str, Any]) -> list[Any]:
    """The option `refits` as a list of models and paths."""
    refits, train = options.get("refits"), options.get("train")
    if is_whole(refits):
        return _resampled(model, refits, train, options.get("seed", 0))
    if train is not None:
        raise InputError('The option "train" is for refits made here. Add refits=20, or so.')
    if isinstance(refits, Mapping) and "estimator" in refits:
        refits = refits["estimator"]
    elif is_a(refits, "lightgbm", "CVBooster"):
        refits = vars(refits)["boosters"]
    if not isinstance(refits, (list, tuple)):
        expected = "a list of models, cross_validate(..., return_estimator=True) or a number"
        raise bad_option("refits", refits, expected)
    return list(refits)


def _resampled(model: Any, count: Any, train: Any, seed: Any) -> list[Any]:
    if count < 2:
        raise bad_option("refits", count, "2 or more, and better 20")
    if not (is_whole(seed) and seed >= 0):
        raise bad_option("seed", seed, "a whole number of 0 or more")
    if not (isinstance(train, (list, tuple)) and len(train) == 2):
        raise InputError("To refit the model, give what it learned from: train=(X_train, y_train).")
    if not (hasattr(model, "fit") and hasattr(model, "get_params")):
        raise InputError(
            "Only an estimator with scikit-learn's fit can be refitted here. Train the refits "
            "yourself, and give them as a list."
        )
    table, outcome = Table(train[0], "The training table"), np.asarray(train[1])
    if outcome.shape[:1] != (table.row_count,):
        raise InputError(f"The training table's {table.row_count:,} rows need as many outcomes.")
    require_aligned(train[1], table)
    random = np.random.default_rng(seed)
    # Each class keeps its size, or a rare one could be lost.
    has_classes = hasattr(model, "classes_") and outcome.size == table.row_count
    codes = np.unique(outcome, return_inverse=True)[1].ravel() if has_classes else None
    everyone = np.arange(table.row_count)
    strata = [everyone] if codes is None else [everyone[codes == at] for at in np.unique(codes)]
    refits = []
    with following("Refitting") as on_progress:
        for done in range(count):
            rows = np.sort(np.concatenate([random.choice(one, len(one)) for one in strata]))
            fresh = unfitted_copy(model, int(random.integers(2**31)))
            refits.append(fit(fresh, take(table, range(table.column_count), rows), outcome[rows]))
            if on_progress:
                on_progress((done + 1) / count)
    return refits


def sources(
    refits: list[Any], prepared: Prepared, name: str = "refits[{}]"
) -> list[tuple[Any, dict[str, Any]]]:
    """Each one's estimator, which is None for a file, and its form in the protocol."""
    if "function" in prepared.model:
        mixed = prepared.model["function"].mixed
        for at, refit in enumerate(refits):
            require_predictor(refit, name.format(at))
        return [
            (one, BlackBox(one, name.format(at), mixed).source) for at, one in enumerate(refits)
        ]
    if prepared.steps:
        raise InputError(
            "Refits each have their own steps, and these only Python can run on this table. Give "
            "the last steps and the transformed table. Where the cause is float32 columns or None "
            "in text, float64 and NaN will do.",
            "bad-option",
        )
    found, rounds = [], given(rounds=prepared.model.get("rounds"))
    for at, refit in enumerate(refits):
        source = {**model_source(refit, name.format(at)), **rounds}
        steps, last = (None, None) if is_path(refit) else split(refit)
        estimator = refit if steps else last
        if estimator is not None and feature_names(estimator) is None:
            source.update(given(featureNames=prepared.model.get("featureNames")))
        if _categories(estimator) != _categories(prepared.estimator):
            raise InputError(
                f"{name.format(at)} numbers the categories in another way than the model. Train "
                "all on columns of the same pandas dtype."
            )
        found.append((estimator, source))
    return found


def _categories(estimator: Any) -> Any:
    """LightGBM's lists, by which Python has coded the table for the model."""
    if library_of(estimator) != "lightgbm":
        return None
    return booster_of(estimator).pandas_categorical or None
