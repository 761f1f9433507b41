"""Saves ONNX models as cases in the layout of `record.py`. Runs on old releases too.

Predictions and margins are onnxruntime's. A model makes up to three cases, whose values are from:
`NAME-background`, enumeration through onnxruntime; `NAME-counted`, enumeration with counted covers;
`NAME-source`, the model that was converted, on its own training rows.
"""

import numpy as np
import onnx
import pandas as pd
from games import interventional_games, shapley_values
from onnx_games import counted_games, nodes_of, read_trees, runner
from record import write_case
from samples import probe_rows

BACKGROUND_ROWS = 5
INVERSES = {"identity": lambda y: y, "logistic": lambda p: np.log(p / (1 - p)), "exp": np.log}


def raw_runner(model, **feeding):
    """For links that cannot be undone: the scores before them."""
    model = onnx.load_from_string(model.SerializeToString())
    if nodes_of(model, "MatMul"):
        return runner(model, nodes_of(model, "Add")[0].output[0], **feeding)
    node = nodes_of(model, "TreeEnsemble", "Linear")[0]
    node.attribute.remove(next(one for one in node.attribute if one.name == "post_transform"))
    return runner(model, node.output[-1], **feeding)


def players_of(columns_of, table):
    """The feature behind each of the trees' columns, found by shuffling one at a time."""
    before = columns_of(table)
    players = np.zeros(before.shape[1], int)
    for at, name in enumerate(table):
        after = columns_of(table.assign(**{name: np.roll(table[name].to_numpy(), 1)}))
        players[~np.isclose(before, after, rtol=0, atol=0, equal_nan=True).all(axis=0)] = at
    return players


def raw_splits(node, x, players, table):
    """Thresholds in the table's own units, where a column rises with its feature."""
    for _, column, values, *_ in read_trees(node)[1].values():
        cells = table.iloc[:, players[column]]
        if cells.dtype != float:
            continue
        given, seen = (np.asarray(one)[cells.notna()] for one in (cells, x[:, column]))
        is_plain = np.allclose(given, seen, rtol=1e-6)
        order = np.argsort(seen)
        for value in values:
            yield (
                players[column],
                value if is_plain else np.interp(value, seen[order], given[order]),
            )


def record_onnx(
    folder,
    model,
    table,
    link="identity",
    *,
    source=None,
    extra=None,
    kinds=("background", "counted"),
    missing_text="",
    **probing,
):
    """`extra` holds rows that training never saw. `source` has the layout of `pred_contrib`."""
    feeding = {"missing_text": missing_text}
    scores = runner(model, **feeding)
    has_classes = nodes_of(model, "TreeEnsembleClassifier", "LinearClassifier", "ArgMax")
    shown = slice(-1, None) if has_classes and scores(table).shape[1] == 2 else slice(None)
    if link == "raw":
        shown, margin_of = slice(None), raw_runner(model, **feeding)
    else:

        def margin_of(frame):
            return INVERSES[link](scores(frame)[:, shown])

    def save(kind, rows, contributions):
        case = folder.with_name(f"{folder.name}-{kind}")
        case.mkdir(parents=True, exist_ok=True)
        (case / "model.onnx").write_bytes(model.SerializeToString())
        answers = {"margin": margin_of(rows), "prediction": scores(rows)[:, shown]}
        answers["contributions"] = contributions.reshape(len(rows), -1, rows.shape[1] + 1)
        single = {key: x.astype(np.float32) for key, x in answers.items()}
        write_case(case, rows, True, single, library="ONNX")
        return case

    def with_base(games):
        return np.concatenate([shapley_values(games), games[..., :1]], axis=-1)

    trees = nodes_of(model, "TreeEnsemble")
    if trees:
        columns_of = runner(model, trees[0].input[0], **feeding)
        players = players_of(columns_of, table)
        splits = list(raw_splits(trees[0], columns_of(table), players, table))
        rows = probe_rows(table, splits, **{"ordinary": 20, "per_feature": 2, **probing})
    else:
        rows = table.iloc[:12]
    rows = pd.concat([rows, extra], ignore_index=True)

    if "background" in kinds or not trees:
        both = pd.concat([rows, table.iloc[-BACKGROUND_ROWS:]], ignore_index=True)
        cells = np.repeat(np.arange(len(both))[:, None], table.shape[1], axis=1)

        def mixed_margin(picks):
            mixed = {name: both[name].to_numpy()[picks[:, at]] for at, name in enumerate(both)}
            return margin_of(pd.DataFrame(mixed))

        games = interventional_games(mixed_margin, cells[: len(rows)], cells[len(rows) :])
        case = save("background", rows, with_base(games))
        both.iloc[len(rows) :].to_csv(case / "background.csv", index=False)

    if "counted" in kinds and trees:
        x = columns_of(rows)
        sums = np.hstack([counted_games(node, x, players, table.shape[1]) for node in trees])
        sums = np.hstack([sums, np.ones_like(sums[:, :1])])
        # How the graph mixes, scales and shifts the sums is read off onnxruntime's margins.
        margin = margin_of(rows)
        mixing = np.linalg.lstsq(sums[..., -1], margin, rcond=1e-6)[0]
        np.testing.assert_allclose(sums[..., -1] @ mixing, margin, atol=1e-5 * abs(margin).max())
        save("counted", rows, with_base(np.einsum("rtc,to->roc", sums, mixing)))

    if source is not None:
        save("source", table, np.asarray(source))
