"""Seeded tables to train on, and rows that probe a model's thresholds."""

import numpy as np
import pandas as pd

# Labels that a careless reader takes for numbers, for missing cells or for CSV syntax.
AWKWARD_LABELS = ["007", "7", "7.0", "NA", "None", " padded", 'say "hi", twice', "Zürich", "東京"]


def numeric_table(rows=400):
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "smooth": rng.normal(size=rows),
            "with gaps": np.where(rng.random(rows) < 0.2, np.nan, rng.normal(size=rows)),
            "often_zero": np.where(rng.random(rows) < 0.4, 0, rng.normal(size=rows)),
            "tenths": rng.integers(-5, 6, rows) / 10,
            "huge": rng.normal(size=rows) * 1e12,
        }
    )


def with_categories(table, **labels):
    """Adds a category column, with some cells missing, for each list of labels."""
    rng = np.random.default_rng(1)
    added = {
        name: pd.Categorical.from_codes(rng.integers(-1, len(values), len(table)), values)
        for name, values in labels.items()
    }
    return table.assign(**added)


def mixed_table():
    return with_categories(
        numeric_table(),
        place=AWKWARD_LABELS,
        shop=[30, -2, 10, 7],
        many=[f"m{i}" for i in range(40)],
    )


def as_codes(table):
    """The table as a plain array, with categories as codes and missing ones as NaN."""
    columns = [
        column.cat.codes.where(column.notna()) if column.dtype == "category" else column
        for _, column in table.items()
    ]
    return np.column_stack(columns).astype(float)


def signal(table):
    """A standardised outcome to which every column, and every missing cell, matters."""
    x = as_codes(table)
    spread = np.nanstd(x, axis=0)
    z = np.nan_to_num(x / np.where(spread > 0, spread, 1), nan=1.5)
    is_category = np.array([dtype == "category" for dtype in table.dtypes])
    z = np.where(is_category, np.sin(np.nan_to_num(x, nan=-1) * 2.4), np.tanh(2 * z))
    y = z.sum(axis=1) + z[:, 0] * z[:, -1] + np.random.default_rng(2).normal(0, 0.2, len(x))
    return (y - y.mean()) / y.std()


def outcomes(table):
    y = signal(table)
    return {
        "real": 3 * y + 10,
        "positive": np.exp(y / 2),
        "count": np.round(np.exp(y)),
        "share": 1 / (1 + np.exp(-y)),
        "binary": (y > 0.5).astype(int),
        "classes": np.digitize(y, [-0.8, 0.3]),
        "two reals": np.column_stack([y + 5, y**2]),
        "two binaries": np.column_stack([y > 0.5, np.abs(y) > 1]).astype(int),
        "zeros": np.zeros(len(y)),
        "ones": np.ones(len(y)),
    }


def neighbours(threshold):
    """The threshold, the floats beside it, the ties between those, and the doubles beside all."""
    single = np.float32(threshold)
    below, above = (float(np.nextafter(single, np.float32(end))) for end in (-np.inf, np.inf))
    ties = [(below + float(single)) / 2, (float(single) + above) / 2]
    exact = [threshold, float(single), *ties]
    beside = [np.nextafter(x, end) for x in exact for end in (-np.inf, np.inf)]
    return sorted({below, above, *exact, *beside})


def probe_rows(table, splits, ordinary=30, per_feature=3):
    """Rows of the table, then copies set on and beside thresholds, around zero and to missing."""
    rng = np.random.default_rng(3)
    flush = float(np.float32(1e-35))
    tiny = [flush, np.nextafter(flush, 1), 1e-40, 0.0]
    probes = {}
    for position, name in enumerate(table.columns):
        if table[name].dtype != float:
            continue
        thresholds = sorted({t for f, t in splits if f == position and abs(t) < 1e30})
        chosen = rng.permutation(thresholds)[:per_feature]
        values = [x for threshold in chosen for x in neighbours(float(threshold))]
        probes[name] = [*values, *tiny, *(-x for x in tiny), np.nan]

    count = max(map(len, probes.values()))
    # Shapley values depend on every split, reached or not, so a row can probe all features at once.
    probed = table.iloc[rng.integers(0, len(table), count)].assign(
        **{name: rng.permutation(np.resize(values, count)) for name, values in probes.items()}
    )
    return pd.concat([table.iloc[:ordinary], probed], ignore_index=True)
