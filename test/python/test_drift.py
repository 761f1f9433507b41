"""`drift` and HSIC from Python. test/unit holds their values against enumeration."""

import numpy as np
import pytest
import shaplens
from scipy.spatial.distance import cdist
from small_models import numbers, outcome

X = numbers()
MOVED = X[100:].assign(b=X.b + 1.5, d=3 * X.d)


def test_drift_finds_the_planted_columns_and_adds_up(tmp_path):
    path = tmp_path / "moved.csv"
    MOVED[["d", "c", "b", "a"]].to_csv(path, index=False)
    result = shaplens.drift(X[:100], path, gamma=0.2, output=tmp_path / "drift.html")
    assert (result.drifted, result.row_counts) == (True, (100, 100))
    assert set(result.to_frame().index[:2]) == {"b", "d"}
    cells = np.r_[X[:100], MOVED]
    kernel = np.exp(-0.2 * cdist(*[cells / cells.std(axis=0)] * 2, "sqeuclidean")) - np.eye(200)
    within = (kernel[:100, :100].sum() + kernel[100:, 100:].sum()) / 9900
    assert result.values.sum() == pytest.approx(within - 2 * kernel[:100, 100:].mean(), abs=1e-12)
    with pytest.raises(shaplens.InputError, match="overwrite the input"):
        shaplens.drift(X, path, output=path)


def test_halves_of_one_array_have_not_drifted():
    assert not shaplens.drift(X.to_numpy()[:100], X.to_numpy()[100:]).drifted


def test_hsic_needs_no_model():
    result = shaplens.importance(X, method="hsic", target=outcome())
    assert result.ranking.order[0] == "c"
    assert result.values.sum() == pytest.approx(result.total)


def test_another_type_is_no_drift():
    one = X[:100].assign(kind=np.arange(100) % 3, same=0.1)
    other = one.astype({"kind": float, "same": "float32"})
    result = shaplens.drift(*(table.astype({"kind": "category"}) for table in (one, other)))
    assert (result.drifted, result.values[-1]) == (False, 0)


def test_a_series_is_a_column():
    assert shaplens.drift(X.b[:100], MOVED.b).drifted
