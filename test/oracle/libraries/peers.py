"""Other implementations' answers, as {set of features: [row][output]}. A set left out is zero."""

from itertools import combinations

import numpy as np
import pandas as pd
import shap
import shapiq
from games import set_index
from woodelf import WoodelfExplainer

SHAPIQ_INDICES = {"shapley": "SII", "k-sii": "k-SII", "fsi": "FSII"}


def orders_of(index, order):
    return range(1 if index in ("k-sii", "fsi") else order, order + 1)


def sets_of(players, sizes):
    return [members for size in sizes for members in combinations(range(players), size)]


def from_enumeration(games, order, chance=None):
    players = games.shape[-1].bit_length() - 1
    return {members: set_index(games, members, chance) for members in sets_of(players, [order])}


def from_shap(booster, rows, background):
    masker = shap.maskers.Independent(background, max_samples=len(background))
    values = shap.TreeExplainer(booster, masker).shap_values(rows, check_additivity=False)
    return {(feature,): np.atleast_3d(values)[:, feature] for feature in range(rows.shape[1])}


def from_woodelf(booster, rows, background, index, order):
    data = None if background is None else pd.DataFrame(background)
    explainer = WoodelfExplainer(booster, data)
    name = {"shapley": "shap", "banzhaf": "banzhaf"}[index]
    call = getattr(explainer, f"{name}_values" if order == 1 else f"{name}_interaction_values")
    values = call(pd.DataFrame(rows), verbose=False)
    if order == 2 and index == "shapley":
        # As in shap, each of a pair's two cells holds half of it. Banzhaf cells hold the whole.
        values = values + values.transpose(0, 2, 1)
    return {members: values[(..., *members, None)] for members in sets_of(rows.shape[1], [order])}


def from_shapiq_trees(booster, rows, index, order):
    explainer = shapiq.TreeExplainer(booster, index=SHAPIQ_INDICES[index], max_order=order)
    explained = [explainer.explain(row) for row in rows]
    return {
        members: np.array([[row[members]] for row in explained])
        for members in sets_of(rows.shape[1], orders_of(index, order))
    }


def from_shapiq_games(games, index, order):
    players = games.shape[-1].bit_length() - 1

    def solve(game):
        computer = shapiq.ExactComputer(
            lambda known: game[known @ 2 ** np.arange(players)], players
        )
        return computer(SHAPIQ_INDICES[index], order)

    solved = [[solve(game) for game in row] for row in games]
    return {
        members: np.array([[output[members] for output in row] for row in solved])
        for members in sets_of(players, orders_of(index, order))
    }
