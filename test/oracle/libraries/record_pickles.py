"""Saves a pickled estimator as a case in the layout of `record.py`. Runs on old releases too."""

import pickle

import joblib
import numpy as np
import pandas as pd
from games import interventional_games, memberships, shapley_values
from record import write_case
from samples import probe_rows

BACKGROUND_ROWS = 5


def positive_classes(probabilities):
    return probabilities[:, 1:] if probabilities.shape[1] == 2 else probabilities


def typical_length(rows):
    from sklearn.ensemble._iforest import _average_path_length

    return _average_path_length(np.atleast_1d(rows))


def prediction_of(model, x):
    if hasattr(model, "score_samples"):
        return model.score_samples(x)
    if hasattr(model, "predict_proba") and getattr(model, "loss", "") != "modified_huber":
        shares = model.predict_proba(x)
        return np.hstack(
            [positive_classes(p) for p in (shares if type(shares) is list else [shares])]
        )
    return getattr(model, "decision_function", model.predict)(x)


def margin_of(model, x):
    if hasattr(model, "score_samples"):
        return -np.log2(-model.score_samples(x)) * typical_length(model.max_samples_)
    for method in ["decision_function", "_raw_predict", "_linear_predictor"]:
        if hasattr(model, method):
            is_trees = method == "_raw_predict" and hasattr(model, "estimators_")
            scores = model.predict(x) if is_trees else getattr(model, method)(x)
            return scores.T if len(scores) != len(x) else scores
    return prediction_of(model, x)


def plain_tree(estimator, values, features=None):
    tree = estimator.tree_
    return {
        "left": tree.children_left,
        "right": tree.children_right,
        "feature": tree.feature if features is None else features[np.maximum(tree.feature, 0)],
        "threshold": tree.threshold,
        "missing_left": getattr(tree, "missing_go_to_left", np.zeros(tree.node_count)),
        "cover": tree.weighted_n_node_samples,
        "values": values,
        "precision": np.float32,
    }


def histogram_tree(nodes, output):
    return {
        "left": np.where(nodes["is_leaf"], -1, nodes["left"].astype(int)),
        "right": nodes["right"],
        "feature": nodes["feature_idx"],
        "threshold": nodes["num_threshold"],
        "missing_left": nodes["missing_go_to_left"],
        "cover": nodes["count"],
        "values": np.outer(nodes["value"], output),
        "precision": np.float64,
    }


def isolation_trees(model):
    for estimator, features in zip(model.estimators_, model.estimators_features_):  # noqa: B905
        tree = estimator.tree_
        depths = np.zeros(tree.node_count)
        for node in np.flatnonzero(tree.children_left >= 0):
            depths[[tree.children_left[node], tree.children_right[node]]] = depths[node] + 1
        lengths = (depths + typical_length(tree.n_node_samples)) / len(model.estimators_)
        is_subset = len(features) < model.n_features_in_
        yield plain_tree(estimator, lengths[:, None], features if is_subset else None)


def averaged_trees(model):
    estimators = getattr(model, "estimators_", [model])
    for estimator in estimators:
        values = estimator.tree_.value
        if hasattr(model, "classes_"):
            shares = values / values.sum(axis=2, keepdims=True)
            counts = enumerate(np.atleast_1d(model.n_classes_))
            values = np.hstack([positive_classes(shares[:, k, :count]) for k, count in counts])
        yield plain_tree(estimator, values.reshape(len(values), -1) / len(estimators))


def trees_of(model):
    """Each with its nodes' values for every output. A linear model has none."""
    if hasattr(model, "_predictors"):
        unit = np.eye(len(model._predictors[0]))
        rounds = model._predictors
        return [histogram_tree(t.nodes, unit[k]) for trees in rounds for k, t in enumerate(trees)]
    if hasattr(model, "init_"):
        unit = np.eye(model.estimators_.shape[1]) * model.learning_rate
        trees = np.ndenumerate(model.estimators_)
        return [plain_tree(t, np.outer(t.tree_.value, unit[k])) for (_, k), t in trees]
    if hasattr(model, "estimators_features_"):
        return list(isolation_trees(model))
    return list(averaged_trees(model)) if hasattr(model, "max_depth") else []


def expectation(tree, node, x, known):
    """[row][output][coalition]"""
    left, right, feature = tree["left"][node], tree["right"][node], tree["feature"][node]
    if left < 0:
        return tree["values"][node][None, :, None]
    below, above = (expectation(tree, child, x, known) for child in (left, right))
    average = (tree["cover"][left] * below + tree["cover"][right] * above) / tree["cover"][node]
    cells = x[:, feature].astype(tree["precision"]).astype(float)
    goes_left = np.where(
        np.isnan(cells), tree["missing_left"][node], cells <= tree["threshold"][node]
    )
    return np.where(known[:, feature], np.where(goes_left[:, None, None], below, above), average)


def path_dependent_games(trees, rows, margins):
    known = memberships(rows.shape[1])
    games = np.zeros((*margins.shape, len(known)))
    for tree in trees:
        games += expectation(tree, 0, rows.to_numpy(), known)
    starts = margins - games[..., -1]
    np.testing.assert_allclose(starts - starts[0], 0, atol=1e-11)
    return games + starts[0][:, None]


def games_against(background, score, rows):
    """Mixes row numbers instead of cells, so that every column keeps its type."""
    pool = pd.concat([rows, background], ignore_index=True)
    numbers = np.repeat(np.arange(len(pool))[:, None], pool.shape[1], axis=1)

    def predict(mixed):
        columns = {name: pool[name].iloc[mixed[:, f]] for f, name in enumerate(pool.columns)}
        return score(pd.DataFrame({k: v.reset_index(drop=True) for k, v in columns.items()}))

    return interventional_games(predict, numbers[: len(rows)], numbers[len(rows) :])


def save(folder, model, encodings):
    folder.mkdir(parents=True, exist_ok=True)
    if "joblib" in encodings:
        joblib.dump(model, folder / "model.joblib", compress=3)
    if "pickle" in encodings:
        (folder / "model.pkl").write_bytes(pickle.dumps(model))


def record_estimator(
    folder, saved, table, encodings, *, against=False, edit=None, peer=None, rounds=None, **probing
):
    """Values come from `peer` or from enumeration, `against` a background or along the paths."""
    save(folder, saved, encodings)
    model = getattr(saved, "best_estimator_", saved)
    trees = trees_of(model)
    splits = [
        (t["feature"][n], t["threshold"][n]) for t in trees for n in np.flatnonzero(t["left"] >= 0)
    ]
    rows = probe_rows(table, splits, **probing)
    if not table.isna().any(axis=None):
        rows = rows.dropna()
    rows = edit(rows) if edit else rows
    count = len(rows)
    margins = margin_of(saved, rows).reshape(count, -1)
    if peer:
        contributions = peer(model, rows)
    else:
        if against or not trees:
            background = table.iloc[-BACKGROUND_ROWS:]
            background.to_csv(folder / "background.csv", index=False)
            games = games_against(background, lambda x: margin_of(saved, x), rows)
        else:
            games = path_dependent_games(trees, rows, margins)
        contributions = np.concatenate([shapley_values(games), games[..., :1]], axis=-1)
    answers = {
        "margin": margins,
        "prediction": prediction_of(saved, rows).reshape(count, -1),
        "contributions": contributions,
    }
    write_case(
        folder,
        rows,
        True,
        answers,
        library="scikit-learn",
        **({"rounds": rounds} if rounds else {}),
    )
