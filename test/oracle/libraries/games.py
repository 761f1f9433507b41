"""Games tabulated from their definitions. The last axis runs over coalitions, as bit masks."""

from math import comb

import numpy as np


def memberships(players):
    """[coalition][player]"""
    return (np.arange(2**players)[:, None] >> np.arange(players) & 1).astype(bool)


def interventional_games(predict, rows, background, player_of=None):
    """[row][output][coalition], through the model's own `predict` on mixed rows."""
    player_of = np.arange(rows.shape[1]) if player_of is None else np.asarray(player_of)
    known = memberships(player_of.max() + 1)[:, player_of]
    mixed = np.where(known[None, :, None], rows[:, None, None], background[None, None])
    margins = predict(mixed.reshape(-1, rows.shape[1])).astype(float)
    return margins.reshape(*mixed.shape[:3], -1).mean(axis=2).transpose(0, 2, 1)


def set_index(games, members, chance=None):
    """The Shapley interaction index of a set, or with `chance` its weighted Banzhaf index."""
    known = memberships(games.shape[-1].bit_length() - 1)
    inside = known[:, list(members)].sum(axis=1)
    sizes = known.sum(axis=1) - inside
    others = known.shape[1] - len(members)
    if chance is None:
        weights = np.array([1 / ((others + 1) * comb(others, size)) for size in sizes])
    else:
        weights = chance**sizes * (1 - chance) ** (others - sizes)
    # The signed weights add up to zero, so this changes only the rounding of a constant game.
    return (games - games[..., :1]) @ (weights * (-1.0) ** (len(members) - inside))


def shapley_values(games):
    """The Shapley value of each player, along the last axis."""
    players = games.shape[-1].bit_length() - 1
    return np.stack([set_index(games, [player]) for player in range(players)], axis=-1)


def path_dependent_games(booster, rows):
    """[row][output][coalition], from the dump of a LightGBM model."""
    dump = booster.dump_model()
    known = memberships(rows.shape[1])

    def count(node):
        return node.get("internal_count", node.get("leaf_count"))

    def expectation(node, row):
        if "leaf_value" in node:
            return node["leaf_value"]
        children = node["left_child"], node["right_child"]
        left, right = (expectation(child, row) for child in children)
        feature = node["split_feature"]
        average = (count(children[0]) * left + count(children[1]) * right) / count(node)
        return np.where(
            known[:, feature], left if goes_left(node, row[feature]) else right, average
        )

    outputs = dump["num_tree_per_iteration"]
    games = np.zeros((len(rows), outputs, len(known)))
    for at, row in enumerate(rows):
        for number, tree in enumerate(dump["tree_info"]):
            games[at, number % outputs] += expectation(tree["tree_structure"], row)
    margins = booster.predict(rows, raw_score=True).reshape(len(rows), outputs)
    np.testing.assert_allclose(games[..., -1], margins, rtol=0, atol=1e-12)
    return games


def goes_left(node, value):
    if node["decision_type"] == "==":
        return value in [int(code) for code in node["threshold"].split("||")]
    if np.isnan(value) and node["missing_type"] == "NaN":
        return node["default_left"]
    return np.nan_to_num(value) <= node["threshold"]
