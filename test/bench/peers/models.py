"""Trains the benchmark's models and caches them.

The shapes follow Table 1 of the Quadrature-TreeSHAP paper, plus the model that people really have.
"""

import json
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import lightgbm
import xgboost
from tables import Table

XGBOOST_SHAPES = {
    "small": (10, {"max_depth": 6}),
    "large": (1000, {"max_depth": 16}),
    "sparse": (100, {"max_depth": 0, "grow_policy": "lossguide", "max_leaves": 512}),
    "typical": (500, {"max_depth": 6, "learning_rate": 0.1}),
}
LIGHTGBM_SHAPE = "lightgbm"
# The paper's 1,000 and 100 rounds of ten classes would take hours to train.
FASHION_ROUNDS = {"large": 20, "sparse": 10}

Booster = xgboost.Booster | lightgbm.Booster


@dataclass(frozen=True)
class SavedModel:
    path: Path
    rounds: int
    trained_rounds: int
    nodes: int


def train_xgboost(table: Table, shape: str) -> xgboost.Booster:
    rounds, shape_parameters = XGBOOST_SHAPES[shape]
    if table.name == "fashion":
        rounds = FASHION_ROUNDS.get(shape, rounds)
    objective = {0: {"objective": "reg:squarederror"}, 2: {"objective": "binary:logistic"}}.get(
        table.classes, {"objective": "multi:softprob", "num_class": table.classes}
    )
    common = {"tree_method": "hist", "learning_rate": 0.01, "seed": 0}
    rows = xgboost.QuantileDMatrix(table.features, table.target, enable_categorical=True)
    return xgboost.train(common | objective | shape_parameters, rows, rounds)


def train_lightgbm(table: Table) -> lightgbm.Booster:
    parameters = {
        "objective": {0: "regression", 2: "binary"}[table.classes],
        "num_leaves": 31,
        "learning_rate": 0.1,
        "seed": 0,
        "deterministic": True,
        "force_row_wise": True,
        "verbose": -1,
    }
    return lightgbm.train(parameters, lightgbm.Dataset(table.features, table.target), 500)


def load_booster(path: Path) -> Booster:
    if path.suffix == ".txt":
        return lightgbm.Booster(model_file=path)
    return xgboost.Booster(model_file=path)


def save_once(path: Path, make: Callable[[], Booster]) -> None:
    """An interrupted run leaves no half-written model under the final name."""
    if path.exists():
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{os.getpid()}-{path.name}")
    make().save_model(partial)
    partial.replace(path)


def train_once(table: Table, shape: str, cache: Path) -> Path:
    def train() -> Booster:
        print(f"Training {table.name} {shape}, which is then cached.", file=sys.stderr)
        return train_lightgbm(table) if shape == LIGHTGBM_SHAPE else train_xgboost(table, shape)

    suffix = ".txt" if shape == LIGHTGBM_SHAPE else ".ubj"
    path = cache / f"{table.name}-{table.fingerprint}" / f"{shape}{suffix}"
    save_once(path, train)
    return path


def count_nodes_per_round(booster: Booster) -> list[int]:
    if isinstance(booster, lightgbm.Booster):
        return [2 * tree["num_leaves"] - 1 for tree in booster.dump_model()["tree_info"]]
    return [sum(tree.count("\n") for tree in trees.get_dump()) for trees in booster]


def nodes_per_round(path: Path) -> list[int]:
    """Cached, since dumping the largest model takes a minute."""
    counts = path.with_suffix(".nodes.json")
    if not counts.exists():
        counts.write_text(json.dumps(count_nodes_per_round(load_booster(path))))
    return json.loads(counts.read_text())


def first_rounds(booster: Booster, rounds: int) -> Booster:
    if isinstance(booster, lightgbm.Booster):
        return lightgbm.Booster(model_str=booster.model_to_string(num_iteration=rounds))
    return booster[:rounds]


def saved_model(table: Table, shape: str, cache: Path, max_nodes: int | None) -> SavedModel:
    """The model, cut to its first rounds (at least one) if it has more than `max_nodes` nodes."""
    whole = train_once(table, shape, cache)
    totals = list(accumulate(nodes_per_round(whole)))
    rounds = max(1, sum(max_nodes is None or total <= max_nodes for total in totals))
    path = whole if rounds == len(totals) else whole.with_stem(f"{shape}-first-{rounds}")
    save_once(path, lambda: first_rounds(load_booster(whole), rounds))
    return SavedModel(path, rounds, len(totals), totals[rounds - 1])


def repeat_trees(source: Path, size: int, path: Path) -> None:
    """Writes a model of about `size` bytes, in `path`'s encoding, from repeats of a real one."""
    booster = load_booster(source)
    document = json.loads(booster.save_raw("json"))
    repeats = -(-size // len(booster.save_raw(path.suffix[1:])))
    model = document["learner"]["gradient_booster"]["model"]
    trees, per_round = model["trees"] * repeats, model["iteration_indptr"][1]
    model["trees"] = [{**tree, "id": number} for number, tree in enumerate(trees)]
    model["tree_info"] *= repeats
    model["iteration_indptr"] = list(range(0, len(trees) + 1, per_round))
    model["gbtree_model_param"]["num_trees"] = str(len(trees))
    xgboost.Booster(model_file=bytearray(json.dumps(document), "utf-8")).save_model(path)
