"""Cases for XGBoost's other files and boosters. Runs on every release from 0.72."""

import re
import warnings

import numpy as np
import pandas as pd
import xgboost
from games import interventional_games, shapley_values
from record import write_case, xgboost_matrix
from samples import as_codes, outcomes, probe_rows

VERSION = tuple(int(part) for part in xgboost.__version__.split(".")[:2])
QUIET = {"nthread": 1, "seed": 0, **({"verbosity": 0} if VERSION >= (0, 90) else {"silent": 1})}
SENTINEL = -999.1

warnings.simplefilter("ignore")


def train(table, outcome, parameters, rounds):
    """Without names, which a binary file does not keep."""
    matrix = xgboost_matrix(table, named=False, label=outcomes(table)[outcome])
    return xgboost.train({**QUIET, **parameters}, matrix, rounds)


def dumped_splits(booster):
    try:
        text = "".join(booster.get_dump())
    except xgboost.core.XGBoostError:  # Vector leaves could not be dumped at first.
        return []
    return [(int(f), float(t)) for f, t in re.findall(r"\[f(\d+)<([^\]]+)\]", text)]


def record(folder, predict, rows, background=None, contributions=None, **facts):
    """`predict` takes an array and `output_margin`. Values are enumerated unless they are given."""
    folder.mkdir(parents=True, exist_ok=True)
    if background is not None:
        pd.DataFrame(background).add_prefix("f").to_csv(folder / "background.csv", index=False)
    if contributions is None:
        games = interventional_games(lambda x: predict(x, output_margin=True), rows, background)
        contributions = np.concatenate([shapley_values(games), games[..., :1]], axis=-1)
    answers = {
        "margin": predict(rows, output_margin=True).reshape(len(rows), -1),
        "prediction": predict(rows, output_margin=False).reshape(len(rows), -1),
        "contributions": np.float32(contributions).reshape(len(rows), -1, rows.shape[1] + 1),
    }
    write_case(folder, pd.DataFrame(rows), False, answers, library="XGBoost", **facts)


def record_booster(folder, booster, table, suffixes, explains=True, rounds=None, **probing):
    """`explains` is false where the release has no values of its own, or wrong ones."""
    folder.mkdir(parents=True, exist_ok=True)
    for suffix in suffixes:
        if suffix == "snapshot":
            (folder / "model.snapshot").write_bytes(booster.__getstate__()["handle"])
        else:
            booster.save_model(str(folder / f"model.{suffix}"))
    saved = xgboost.Booster(QUIET, model_file=str(folder / f"model.{suffixes[0]}"))
    limit = {"iteration_range": (0, rounds)} if rounds else {}
    if VERSION < (1, 0) and not explains:
        # Without a limit, DART drops trees while predicting too.
        limit = {"ntree_limit": 100}

    def predict(x, **options):
        return saved.predict(xgboost.DMatrix(x), **options, **limit)

    rows = as_codes(probe_rows(table, dumped_splits(booster), **probing))
    is_linear = booster.get_dump()[0].startswith("bias") if explains else False
    background = np.zeros((1, rows.shape[1])) if is_linear else None
    if not explains:
        background = as_codes(table)[-5:]
    contributions = predict(rows, pred_contribs=True) if explains else None
    record(
        folder, predict, rows, background, contributions, **({"rounds": rounds} if rounds else {})
    )


def record_wrapper(folder, wrapper, table, y, suffixes, stops=True, **probing):
    """Trains a scikit-learn wrapper. The sentinel stands for half of the missing cells."""
    folder.mkdir(parents=True, exist_ok=True)

    def with_sentinel(x):
        if np.isnan(wrapper.missing):
            return x
        # Before 1.1, NaN is an error beside a sentinel.
        chosen = np.arange(len(x))[:, None] % 2 == 0 if VERSION >= (1, 1) else True
        return np.where(np.isnan(x) & chosen, wrapper.missing, x)

    x = with_sentinel(as_codes(table))
    fitting = {}
    if stops:
        # A fifth of the checked targets are right, so the score improves only at first.
        checked = np.where(np.arange(len(y)) % 5 == 0, y, np.roll(y, 1))
        fitting = {"eval_set": [(x, checked)], "verbose": False}
        if VERSION >= (1, 6):
            wrapper.set_params(early_stopping_rounds=2)
        else:
            fitting["early_stopping_rounds"] = 2
    wrapper.fit(x, y, **fitting)
    for suffix in suffixes:
        wrapper.save_model(str(folder / f"model.{suffix}"))

    def predict(x, output_margin):
        if output_margin or not hasattr(wrapper, "predict_proba"):
            return wrapper.predict(x, output_margin=output_margin)
        chances = wrapper.predict_proba(x)
        return chances[:, 1:] if chances.shape[1] == 2 else chances

    rows = with_sentinel(
        as_codes(probe_rows(table, dumped_splits(wrapper.get_booster()), **probing))
    )
    record(folder, predict, rows, x[-5:])
