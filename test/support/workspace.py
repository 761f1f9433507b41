"""Fills a folder with models and tables, sound and broken, and prints the right answers."""

import itertools
import json
import math
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xgboost
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.tree import DecisionTreeClassifier

EXAMPLE = Path(__file__).parents[2] / "examples" / "penguins"
MARKUP_NAME = "a &amp; b, with a name that is far too long for any label to show in full"


def answers(booster: xgboost.Booster, table: pd.DataFrame) -> dict[str, object]:
    features = table[booster.feature_names]
    text = features.select_dtypes(exclude="number").columns
    rows = xgboost.DMatrix(
        features.astype(dict.fromkeys(text, "category")), enable_categorical=True
    )
    matrix = booster.predict(rows, pred_interactions=True, strict_shape=True)[..., :-1, :-1]
    # XGBoost puts half of each pair on either side of the diagonal.
    whole = np.abs(matrix * (2 - np.eye(features.shape[1])))
    contributions = booster.predict(rows, pred_contribs=True, strict_shape=True)
    return {
        "features": booster.feature_names,
        "base": contributions[0, :, -1].tolist(),
        "values": contributions[..., :-1].tolist(),
        "margin": booster.predict(rows, output_margin=True, strict_shape=True).tolist(),
        "prediction": booster.predict(rows, strict_shape=True).tolist(),
        "importance": np.abs(contributions[..., :-1]).mean(axis=0, dtype=float).tolist(),
        "pairs": whole.mean(axis=0, dtype=float).tolist(),
    }


def write_species(folder: Path, penguins: pd.DataFrame) -> dict[str, object]:
    """Three classes, and more features than a chart has room for."""
    random = np.random.default_rng(0)
    table = penguins.drop(columns="species").rename(columns={"body_mass_g": MARKUP_NAME})
    for number in range(10):
        table[f"noise_{number}"] = random.normal(size=len(table)).round(3)
    rows = xgboost.DMatrix(
        table.astype({"island": "category", "sex": "category"}),
        penguins["species"].astype("category").cat.codes,
        enable_categorical=True,
    )
    settings = {"objective": "multi:softprob", "num_class": 3, "colsample_bynode": 0.3, "eta": 0.1}
    booster = xgboost.train({**settings, "max_depth": 4, "nthread": 1}, rows, num_boost_round=25)
    folder.mkdir()
    booster.save_model(folder / "species.ubj")
    table.to_csv(folder / "birds.csv", index=False)
    return answers(booster, table)


def write_broken(folder: Path, penguins: pd.DataFrame) -> None:
    folder.mkdir()
    text = (EXAMPLE / "model.json").read_text()
    (folder / "truncated.json").write_text(text[: len(text) // 2])
    cyclic = json.loads(text)
    cyclic["learner"]["gradient_booster"]["model"]["trees"][0]["left_children"][1] = 0
    (folder / "cyclic.json").write_text(json.dumps(cyclic))
    (folder / "recipe.json").write_text(json.dumps({"dish": "krill", "serves": 4}))
    penguins.drop(columns="bill_depth_mm").to_csv(folder / "lacking.csv", index=False)
    wordy = penguins.astype({"flipper_length_mm": object})
    wordy.loc[200, "flipper_length_mm"] = "enormous"
    wordy.to_csv(folder / "wordy.csv", index=False)


def write_nameless(folder: Path, penguins: pd.DataFrame) -> dict[str, object]:
    """A model trained on a plain array, and a table with no header and the outcome first."""
    table = penguins[["body_mass_g", "bill_length_mm", "flipper_length_mm"]]
    table = table.set_axis(["mass", "f0", "f1"], axis="columns")
    rows = xgboost.DMatrix(table.to_numpy()[:, 1:], table["mass"])
    booster = xgboost.train({"max_depth": 3, "nthread": 1}, rows, num_boost_round=10)
    booster.save_model(folder / "nameless.json")
    table.to_csv(folder / "bare.csv", index=False, header=False)
    penguins[["bill_length_mm", "flipper_length_mm"]].to_csv(folder / "headed.csv", index=False)
    booster.feature_names = ["f0", "f1"]
    return answers(booster, table)


def write_slow(folder: Path) -> None:
    """Deep trees and many rows, whose pairs take far longer than a message does to arrive."""
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.integers(100, size=(100_000, 12))).add_prefix("x")
    rows = xgboost.DMatrix(table[:3000], random.normal(size=3000))
    settings = {"max_depth": 24, "eta": 0.01, "subsample": 0.7, "nthread": 1}
    xgboost.train(settings, rows, num_boost_round=60).save_model(folder / "slow.ubj")
    table.to_csv(folder / "slow.csv", index=False)


def write_pipeline(folder: Path, penguins: pd.DataFrame) -> dict[str, object]:
    """A pickled pipeline, and a workbook whose first sheet holds other rows than those answered."""
    numbers, words = ["bill_depth_mm", "body_mass_g"], ["species", "island"]
    known = penguins.dropna(subset="sex")
    table = known[[*words, *numbers]]
    steps = make_column_transformer(
        (make_pipeline(SimpleImputer(), StandardScaler()), numbers),
        (OneHotEncoder(sparse_output=False), words),
    )
    classifier = DecisionTreeClassifier(max_depth=6, splitter="random", random_state=0)
    pipeline = make_pipeline(steps, classifier)
    pipeline.fit(table, known["sex"])
    rows = table[1::5]
    folder.mkdir()
    (folder / "sex.pkl").write_bytes(pickle.dumps(pipeline))
    table.to_pickle(folder / "frame.pkl")
    with pd.ExcelWriter(folder / "survey.xlsx") as book:
        pd.DataFrame({"topic": ["mass"], "unit": ["g"]}).to_excel(book, sheet_name="Notes")
        table[::5].to_excel(book, sheet_name="Spring", index=False)
        rows.to_excel(book, sheet_name="Autumn", index=False)

    tree, cells = pipeline[-1].tree_, steps.transform(rows).astype(np.float32)
    names = list(table)
    sources = [
        next(at for at, name in enumerate(names) if f"__{name}" in made)
        for made in steps.get_feature_names_out()
    ]

    def worth(players: tuple[int, ...], node: int = 0) -> np.ndarray:
        left, right = tree.children_left[node], tree.children_right[node]
        if left < 0:
            return np.full(len(rows), tree.value[node, 0, 1])
        share = tree.weighted_n_node_samples[left] / tree.weighted_n_node_samples[node]
        if sources[tree.feature[node]] in players:
            share = cells[:, tree.feature[node]] <= tree.threshold[node]
        return share * worth(players, left) + (1 - share) * worth(players, right)

    def gain(term: tuple[int, ...], players: tuple[int, ...]) -> np.ndarray:
        if not term:
            return worth(players)
        return gain(term[1:], (*players, term[0])) - gain(term[1:], players)

    def index(*term: int) -> np.ndarray:
        """The Shapley interaction index by its definition, which for one player is its value."""
        rest = [at for at in range(len(names)) if at not in term]
        return sum(
            gain(term, players) / math.comb(len(rest), size) / (len(rest) + 1)
            for size in range(len(rest) + 1)
            for players in itertools.combinations(rest, size)
        )

    values = np.array([index(at) for at in range(len(names))])
    assert np.abs(values).mean(axis=1).min() > 1e-3, "Every column must matter."
    pairs = np.zeros((len(names), *values.shape))
    for one, other in itertools.permutations(range(len(names)), 2):
        pairs[one, other] = index(one, other)
    pairs[np.diag_indices(len(names))] = values - pairs.sum(axis=1) / 2
    chances = pipeline.predict_proba(rows)[:, 1:].tolist()
    return {
        "features": names,
        "base": [worth(())[0]],
        "values": values.T[:, None].tolist(),
        "margin": chances,
        "prediction": chances,
        "importance": [np.abs(values).mean(axis=1).tolist()],
        "pairs": [np.abs(pairs).mean(axis=2).tolist()],
    }


def main(folder: Path, extras: list[str]) -> None:
    for name in ("model.json", "penguins.csv"):
        shutil.copy(EXAMPLE / name, folder)
    penguins = pd.read_csv(EXAMPLE / "penguins.csv")
    write_broken(folder / "broken", penguins)
    species = write_species(folder / "species", penguins)
    pd.concat([penguins] * 40).to_csv(folder / "species" / "long.csv", index=False)
    nameless = write_nameless(folder / "species", penguins)
    if "slow" in extras:
        write_slow(folder)
    mass = answers(xgboost.Booster(model_file=EXAMPLE / "model.json"), penguins)
    found = {"mass": mass, "species": species, "nameless": nameless}
    if "pipeline" in extras:
        found["pipeline"] = write_pipeline(folder / "survey", penguins)
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
