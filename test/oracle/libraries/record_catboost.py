"""Saves a CatBoost model in both containers, with its own answers. Runs on old releases too."""

import json

import catboost
import numpy as np
import pandas as pd
from samples import probe_rows

QUIET = {"thread_count": 1, "logging_level": "Silent", "allow_writing_files": False}


def labelled_columns(table):
    return [at for at, dtype in enumerate(table.dtypes) if dtype.kind != "f"]


def pool(table, target=None, named=True, **info):
    cells = table if named else table.to_numpy(dtype=object)
    return catboost.Pool(cells, target, cat_features=labelled_columns(table), **info)


def train(data, fitting=None, **settings):
    model = catboost.CatBoost({"iterations": 6, "depth": 4, **QUIET, **settings})
    return model.fit(data, **(fitting or {}))


def shop_table(rows=300):
    """Labels that matter only together, or beside a number, so that CatBoost combines them."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "price": rng.normal(size=rows),
            "town": rng.choice(["Oslo", "Zürich", "東京", "NA"], rows),
            "with gaps": np.where(rng.random(rows) < 0.3, np.nan, rng.normal(size=rows)),
            "shelf": rng.integers(0, 3, rows),
            "member": rng.choice(["yes", "no"], rows),
            "day": rng.choice(["Mon", "Tue", "Wed"], rows),
        }
    )
    town, shelf, member, day = (
        pd.factorize(table[name])[0] for name in ["town", "shelf", "member", "day"]
    )
    gaps = table["with gaps"].isna().to_numpy()
    y = town + member + gaps + table["price"].to_numpy() / 2 + rng.normal(0, 0.1, rows)
    for one, other in [(town, shelf), (day, member), (shelf, gaps), (town + shelf, day)]:
        y = y + 2 * ((one + other) % 2)
    return table, (y - y.mean()) / y.std()


def with_unseen(rows):
    """Each labelled column gets a label that training never saw, in rows of its own."""
    rows = rows.copy()
    for at in labelled_columns(rows):
        rows.iloc[at::11, at] = 77 if rows.dtypes.iloc[at] == np.int64 else "unheard of"
    return rows


def save(folder, model, suffixes=("cbm", "json")):
    folder.mkdir(parents=True, exist_ok=True)
    for suffix in suffixes:
        model.save_model(str(folder / f"model.{suffix}"), format=suffix)


def float_splits(folder):
    features = json.loads((folder / "model.json").read_text())["features_info"]
    return [
        (feature["flat_feature_index"], border)
        for feature in features.get("float_features", [])
        for border in feature["borders"] or []
    ]


def shap_values(model, data):
    """[row][output][feature], with the base value last."""
    values = model.get_feature_importance(data, type="ShapValues", thread_count=1)
    return values.reshape(data.num_row(), -1, values.shape[-1])


def interaction_values(model, data):
    """[row][output][feature][feature], with half of a pair's index in each of its cells."""
    values = model.get_feature_importance(data, type="ShapInteractionValues", thread_count=1)
    return values.reshape(data.num_row(), -1, *values.shape[-2:])


def reloaded(folder, edit=None):
    """The saved JSON as a model of its own, after `edit` has changed the document."""
    document = json.loads((folder / "model.json").read_text())
    if edit:
        edit(document)
    scratch = folder / "edited.json"
    scratch.write_text(json.dumps(document))
    model = catboost.CatBoost().load_model(str(scratch), "json")
    scratch.unlink()
    return model


def answers_of(model, data, link):
    def predict(kind):
        found = model.predict(data, prediction_type=kind, thread_count=1)
        return np.asarray(found).reshape(data.num_row(), -1)

    margin = predict("RawFormulaVal")
    # A binary classifier gives both classes' probabilities.
    prediction = predict(link)[:, -margin.shape[1] :]
    return {"margin": margin, "prediction": prediction}


def write(folder, rows, answers, header=True):
    rows.to_csv(folder / "rows.csv", index=False, header=header)
    expected = {"header": header, "library": "CatBoost"}
    expected.update({key: values.tolist() for key, values in answers.items()})
    (folder / "expected.json").write_text(json.dumps(expected, separators=(",", ":")) + "\n")


def record(
    folder, model, table, link="RawFormulaVal", *, named=True, explain=None, most=None, pairs=False
):
    """`explain` stands in for CatBoost's SHAP values, where it has none or plays another game."""
    save(folder, model)
    rows = with_unseen(probe_rows(table, float_splits(folder), ordinary=20, per_feature=2))
    if most:
        rows = rows.iloc[np.linspace(0, len(rows) - 1, most).astype(int)]
    data = pool(rows, named=named)
    answers = answers_of(model, data, link)
    answers["contributions"] = explain(rows) if explain else shap_values(model, data)
    if pairs:
        answers["pairs"] = interaction_values(model, pool(rows.iloc[-8:]))
    write(folder, rows, answers, named)
