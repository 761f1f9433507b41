"""The game in which each combination of categorical features is a player, from its definition.

CatBoost's own leaf indexes say how each split comes out for a row, so no CTR is computed here.
"""

from itertools import combinations

import numpy as np
from games import memberships, set_index, shapley_values


def features_of_tests(info):
    """The names of the features that get each test's credit, in the order of split indexes."""
    labelled = info["categorical_features"]
    tests = [[one["feature_id"]] for one in info["float_features"] for _ in one["borders"]]
    tests += [[one["feature_id"]] for one in labelled for _ in one.get("values", [])]
    for ctr in info["ctrs"]:
        parts = [
            one for one in ctr["elements"] if one["combination_element"] == "cat_feature_value"
        ]
        names = [labelled[one["cat_feature_index"]]["feature_id"] for one in parts]
        tests += [names] * len(ctr["borders"])
    return tests


class JointGame:
    def __init__(self, model, document, group_of):
        self.model = model
        self.trees = document["oblivious_trees"]
        self.names = list(dict.fromkeys(group_of.values()))
        owners = [
            tuple(name for name in self.names if name in map(group_of.get, features))
            for features in features_of_tests(document["features_info"])
        ]
        self.players = list(dict.fromkeys([(name,) for name in self.names] + owners))
        self.player_of = [self.players.index(owner) for owner in owners]

    def tabulate(self, data, background):
        """[row][coalition], without the bias."""
        known = memberships(len(self.players))
        leaves = self.model.calc_leaf_indexes(data).astype(int)
        others = self.model.calc_leaf_indexes(background).astype(int) if background else None
        games = np.zeros((len(leaves), len(known)))
        for at, tree in enumerate(self.trees):
            knows = known[:, [self.player_of[split["split_index"]] for split in tree["splits"]]]
            values = np.array(tree["leaf_values"])
            if background:
                mask = (knows @ 2 ** np.arange(knows.shape[1]))[None, :, None]
                games += values[leaves[:, at, None, None] & mask | others[:, at] & ~mask].mean(-1)
                continue
            for row, leaf in enumerate(leaves[:, at]):
                games[row] += expectation(values, np.array(tree["leaf_weights"]), leaf, knows)
        return games

    def values(self, data, background=None):
        """[row][feature or group], with each combination's value shared among its members."""
        shares = [[(name in one) / len(one) for name in self.names] for one in self.players]
        return (shapley_values(self.tabulate(data, background)) @ np.array(shares)).tolist()

    def pairs(self, data, background=None):
        games = self.tabulate(data, background)
        names = [" & ".join(player) for player in self.players]
        return [
            {"players": [names[at] for at in pair], "values": set_index(games, pair).tolist()}
            for pair in combinations(range(len(names)), 2)
        ]


def expectation(values, weights, leaf, knows):
    """[coalition]. The first split lies next to the leaves."""
    values = np.tile(values, (len(knows), 1))
    for level in range(knows.shape[1]):
        total = weights[0::2] + weights[1::2]
        share = np.divide(weights[1::2], total, out=np.full(len(total), 0.5), where=total > 0)
        share = np.where(knows[:, level, None], leaf >> level & 1, share)
        values, weights = (1 - share) * values[:, 0::2] + share * values[:, 1::2], total
    return values[:, 0]
