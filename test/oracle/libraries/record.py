"""Saves a model, some rows and the library's own answers for them. Runs on old releases too.

A case is a folder with `rows.csv`, `expected.json` and one `model.*` file per encoding. A model
that the library cannot explain has `background.csv` too, and values from enumeration.
"""

import json
import re

import numpy as np
import pandas as pd
from games import interventional_games, shapley_values
from samples import as_codes, probe_rows

PAIR_ROWS = 40
BACKGROUND_ROWS = 12


def write_case(folder, rows, header, answers, **facts):
    rows.to_csv(folder / "rows.csv", index=False, header=header)
    # Through text, a float32 keeps its short spelling.
    plain = {key: np.asarray(value).astype(str).astype(float) for key, value in answers.items()}
    expected = {"header": header, **facts, **{key: x.tolist() for key, x in plain.items()}}
    (folder / "expected.json").write_text(json.dumps(expected, separators=(",", ":")) + "\n")


def xgboost_matrix(table, named=True, **info):
    import xgboost

    is_category = [dtype == "category" for dtype in table.dtypes]
    if any(is_category):
        info["enable_categorical"] = True
        if not named:
            info["feature_types"] = ["c" if flag else "q" for flag in is_category]
    return xgboost.DMatrix(table if named else as_codes(table), **info)


def xgboost_splits(node):
    """Finds the trees wherever the release keeps them."""
    if not isinstance(node, dict):
        return []
    if "trees" not in node:
        return [split for child in node.values() for split in xgboost_splits(child)]
    return [
        (tree["split_indices"][n], tree["split_conditions"][n])
        for tree in node["trees"]
        for n, left in enumerate(tree["left_children"])
        if left >= 0
    ]


def record_xgboost(
    folder,
    booster,
    table,
    *,
    named=True,
    suffixes=("json", "ubj"),
    pair_rows=PAIR_ROWS,
    as_codes_anyway=False,
    **probing,
):
    folder.mkdir(parents=True, exist_ok=True)
    for suffix in suffixes:
        booster.save_model(str(folder / f"model.{suffix}"))
    text = (folder / "model.json").read_text()
    document = json.loads(text)
    rows = probe_rows(table, xgboost_splits(document), **probing)
    matrix = xgboost_matrix(rows, named)
    count, width = len(rows), rows.shape[1] + 1
    answers = {
        "margin": booster.predict(matrix, output_margin=True).reshape(count, -1),
        "prediction": booster.predict(matrix).reshape(count, -1),
        "contributions": booster.predict(matrix, pred_contribs=True).reshape(count, -1, width),
    }
    last = xgboost_matrix(rows.iloc[-pair_rows:], named)
    pairs = booster.predict(last, pred_interactions=True)
    answers["pairs"] = pairs.reshape(last.num_row(), -1, width, width)

    # Releases before 3.1 store no labels, and those before 1.4 no names.
    has_labels = named and '"enc"' in text and not as_codes_anyway
    written = rows if has_labels else pd.DataFrame(as_codes(rows), columns=rows.columns)
    header = bool(document["learner"].get("feature_names"))
    predicts_class = document["learner"]["objective"]["name"] == "multi:softmax"
    write_case(folder, written, header, answers, library="XGBoost", predictsClass=predicts_class)


def lightgbm_splits(text):
    features = re.findall(r"^split_feature=(.*)", text, re.M)
    thresholds = re.findall(r"^threshold=(.*)", text, re.M)
    pairs = zip(" ".join(features).split(), " ".join(thresholds).split(), strict=True)
    return [(int(feature), float(threshold)) for feature, threshold in pairs]


def enumerated_contributions(booster, rows, background):
    """In the layout of `pred_contrib`, which LightGBM refuses for linear leaves."""
    games = interventional_games(
        lambda mixed: booster.predict(mixed, raw_score=True, num_threads=1),
        as_codes(rows),
        as_codes(background),
    )
    return np.concatenate([shapley_values(games), games[..., :1]], axis=-1)


def record_lightgbm(folder, booster, table, named=True, edit=None, **probing):
    """`edit` changes the rows, to add cells that training never saw."""
    import lightgbm

    folder.mkdir(parents=True, exist_ok=True)
    booster.save_model(str(folder / "model.txt"))
    text = (folder / "model.txt").read_text(encoding="utf-8")
    booster = lightgbm.Booster(model_file=str(folder / "model.txt"))
    rows = probe_rows(table, lightgbm_splits(text), **probing)
    if not named:
        rows = pd.DataFrame(as_codes(rows), columns=rows.columns)
    if edit:
        rows = edit(rows)
    given = rows if named else rows.to_numpy()
    count, width = len(rows), rows.shape[1] + 1
    # A random forest's raw scores are sums, while its predictions come from the average.
    rounds = booster.current_iteration() if "\naverage_output\n" in text else 1
    if "\nis_linear=1\n" in text:
        background = table.iloc[-BACKGROUND_ROWS:]
        background.to_csv(folder / "background.csv", index=False)
        contributions = enumerated_contributions(booster, rows, background)
    else:
        contributions = booster.predict(given, pred_contrib=True)
    answers = {
        "margin": booster.predict(given, raw_score=True).reshape(count, -1) / rounds,
        "prediction": booster.predict(given).reshape(count, -1),
        "contributions": contributions.reshape(count, -1, width) / rounds,
    }
    write_case(folder, rows, named, answers, library="LightGBM")
