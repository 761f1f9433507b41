"""Each peer, set up to be as fast as it fairly can be.

Reading the model into the peer's own structures and converting the rows are never timed, and
neither are the peers' optional checks. Peers are imported on use, since one has its own
environment.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from models import Booster
from tables import with_codes

# The values of all rows, by (output, feature, ...). A set that is left out is zero.
Answer = dict[tuple[int, ...], np.ndarray]


@dataclass(frozen=True)
class Task:
    booster: Booster
    outputs: int
    rows: pd.DataFrame
    background: pd.DataFrame | None
    order: int
    threads: int
    # Whether work that depends on the model alone is done before the clock starts.
    prepared: bool


@dataclass(frozen=True)
class Peer:
    # The call that is timed.
    run: Callable[[], Any]
    # Turns what `run` returned into the form in which answers are compared.
    read: Callable[[Any], Answer]


def by_output_and_feature(values: np.ndarray) -> Answer:
    """From [row][output][feature]."""
    return {key: values[:, key[0], key[1]] for key in np.ndindex(values.shape[1:])}


def from_shap_layout(values: np.ndarray) -> Answer:
    """From [row][feature] or [row][feature][output]."""
    return by_output_and_feature(np.atleast_3d(values).transpose(0, 2, 1))


def whole_pairs(matrices: np.ndarray) -> Answer:
    """From [row][output][feature][feature], where each of a pair's two cells holds half of it."""
    filled = matrices.any(axis=0)
    pairs = np.argwhere(np.triu(filled | filled.transpose(0, 2, 1), 1)).tolist()
    return {(k, i, j): matrices[:, k, i, j] + matrices[:, k, j, i] for k, i, j in pairs}


def numbers(rows: pd.DataFrame, dtype: type) -> np.ndarray:
    return np.ascontiguousarray(with_codes(rows), dtype)


def require_numeric_splits(task: Task) -> None:
    if len(task.rows.select_dtypes("category").columns) > 0:
        raise NotImplementedError("it takes no categorical splits")


def xgboost_peer(task: Task) -> Peer:
    import xgboost

    task.booster.set_param({"nthread": task.threads})
    matrix = xgboost.DMatrix(task.rows, enable_categorical=True, nthread=task.threads)
    # XGBoost caches only plain predictions, so these are computed on every call.
    question = {"pred_contribs" if task.order == 1 else "pred_interactions": True}

    def run() -> np.ndarray:
        return task.booster.predict(matrix, validate_features=False, strict_shape=True, **question)

    # The last column is the base value.
    if task.order == 1:
        return Peer(run, lambda values: by_output_and_feature(values[..., :-1]))
    return Peer(run, lambda values: whole_pairs(values[..., :-1, :-1]))


def lightgbm_peer(task: Task) -> Peer:
    rows = numbers(task.rows, np.float64)
    return Peer(
        lambda: task.booster.predict(rows, pred_contrib=True, num_threads=task.threads),
        lambda values: by_output_and_feature(values.reshape(len(rows), task.outputs, -1)[..., :-1]),
    )


def shap_peer(task: Task) -> Peer:
    import shap

    require_numeric_splits(task)
    rows = numbers(task.rows, np.float32)
    if task.background is None:
        explainer = shap.TreeExplainer(task.booster)
        # Otherwise shap hands the work to XGBoost, which is a job of its own.
        explainer.model.model_type = "internal"
    else:
        background = numbers(task.background, np.float32)
        masker = shap.maskers.Independent(background, max_samples=len(background))
        explainer = shap.TreeExplainer(task.booster, masker)
    return Peer(lambda: explainer.shap_values(rows, check_additivity=False), from_shap_layout)


def fasttreeshap_peer(task: Task) -> Peer:
    import fasttreeshap

    require_numeric_splits(task)
    rows = numbers(task.rows, np.float64)
    explainer = fasttreeshap.TreeExplainer(
        task.booster, algorithm="v2", n_jobs=task.threads, shortcut=False
    )

    def read(values: np.ndarray | list[np.ndarray]) -> Answer:
        # Of a binary model it returns the negative class too.
        return from_shap_layout(values[-1] if isinstance(values, list) else values)

    return Peer(lambda: explainer.shap_values(rows, check_additivity=False), read)


def shapiq_peer(task: Task) -> Peer:
    from shapiq.tree import QuadratureTreeSHAP
    from shapiq.tree.validation import validate_tree_model

    rows = numbers(task.rows, np.float64)
    classes = range(task.outputs) if task.outputs > 1 else [None]
    forests = [validate_tree_model(task.booster, class_label=label) for label in classes]

    def prepare() -> list[QuadratureTreeSHAP]:
        # Its TreeExplainer would compute the lower orders too.
        orders = {"min_order": task.order, "max_order": task.order}
        return [QuadratureTreeSHAP(trees, index="SII", **orders) for trees in forests]

    ready = prepare() if task.prepared else None

    def run() -> list[list[Any]]:
        return [[explainer.explain(row) for row in rows] for explainer in ready or prepare()]

    def read(outputs: list[list[Any]]) -> Answer:
        return {
            (output, *term): np.array([row.interactions[term] for row in explained])
            for output, explained in enumerate(outputs)
            for term in explained[0].interactions
            if len(term) == task.order
        }

    return Peer(run, read)


def woodelf_peer(task: Task) -> Peer:
    from woodelf.core.cube_metric import ShapleyValues
    from woodelf.core.trees.parse_models import load_decision_tree_ensemble_model
    from woodelf.woodelf_sparse import hybrid_woodelf

    def frame(table: pd.DataFrame) -> pd.DataFrame:
        # It reads column by column, and must compare in float32 as XGBoost does.
        return pd.DataFrame(np.asfortranarray(numbers(table, np.float32)), copy=False)

    require_numeric_splits(task)
    rows, background = frame(task.rows), frame(task.background)
    classes = range(task.outputs) if task.outputs > 1 else [1]
    forests = [load_decision_tree_ensemble_model(task.booster, list(rows), k) for k in classes]

    def run() -> list[dict[int, np.ndarray]]:
        return [
            hybrid_woodelf(
                forest, rows, background, ShapleyValues(), model_was_loaded=True, verbose=False
            )
            for forest in forests
        ]

    def read(outputs: list[dict[int, np.ndarray]]) -> Answer:
        return {
            (output, feature): np.asarray(values)
            for output, by_feature in enumerate(outputs)
            for feature, values in by_feature.items()
        }

    return Peer(run, read)


PEERS = {
    "xgboost": xgboost_peer,
    "lightgbm": lightgbm_peer,
    "shap": shap_peer,
    "fasttreeshap": fasttreeshap_peer,
    "shapiq": shapiq_peer,
    "woodelf": woodelf_peer,
}
