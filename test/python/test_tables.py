"""Every kind of table gives the numbers that the model's own library makes of it."""

import catboost
import lightgbm
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shaplens
import xgboost
from scipy import sparse
from small_models import assert_close, fitted, mixed, numbers, outcome, unfitted

pytestmark = pytest.mark.filterwarnings("ignore::shaplens.ShapLensWarning")

X, y = mixed()
FRAMES = {
    "pandas": lambda: X,
    "reordered": lambda: X[X.columns[::-1]].assign(when=pd.Timestamp(0), lists=[[1]] * len(X)),
    "other codes": lambda: X.assign(colour=X.colour.astype(str).astype("category")),
    "text": lambda: X.astype({"colour": "string"}),
    "objects": lambda: X.astype(object),
    "float32": lambda: X.astype({"a": "float32", "c": "float32", "count": "int8"}),
    "nullable": lambda: X.astype({"c": "Float64", "count": "Int64", "is on": "boolean"}),
    "arrow-backed": lambda: pa.table(X).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda: pl.from_pandas(X),
    "polars enum": lambda: pl.from_pandas(X).cast({"colour": pl.Enum(sorted(set(X.colour)))}),
    "lazy": lambda: pl.from_pandas(X).lazy(),
    "arrow": lambda: pa.table(X),
    "arrow chunks": lambda: pa.concat_tables([pa.table(X).slice(0, 9), pa.table(X).slice(9)]),
    "records": lambda: X.to_dict("records"),
}


@pytest.fixture(scope="module", params=["xgboost", "lightgbm", "catboost"])
def trained(request):
    """The library, its model, and its own values with the base last."""
    library = request.param
    if library == "xgboost":
        model = unfitted(library, enable_categorical=True).fit(X, y)
        matrix = xgboost.DMatrix(X, enable_categorical=True)
        return library, model, model.get_booster().predict(matrix, pred_contribs=True)
    if library == "lightgbm":
        model = unfitted(library).fit(X, y)
        return library, model, model.predict(X, pred_contrib=True)
    model = unfitted(library, cat_features=["colour"]).fit(X, y)
    pool = catboost.Pool(X, cat_features=["colour"])
    return library, model, model.get_feature_importance(pool, type="ShapValues")


@pytest.mark.parametrize("kind", FRAMES)
def test_data_frames(trained, kind):
    library, model, expected = trained
    result = shaplens.explain(model, FRAMES[kind]())
    assert_close(result.values, expected[:, :-1], library)
    assert_close(result.base_values, expected[:, -1], library)
    assert list(result.data[:, 4]) == list(X.colour)


@pytest.mark.parametrize("library", ["xgboost", "lightgbm", "histogram"])
def test_gaps_in_every_type(library):
    gappy = X.astype({"count": "Int64", "is on": "boolean"})
    for step, name in enumerate(["colour", "count", "is on"], 3):
        gappy.loc[::step, name] = None
    plain = gappy.astype({"count": float, "is on": float})
    settings = {"enable_categorical": True} if library == "xgboost" else {}
    model = unfitted(library, **settings).fit(plain, y)
    for table in (gappy, pl.from_pandas(gappy), pa.table(gappy)):
        result = shaplens.explain(model, table, check=False)
        assert_close(result.margins, model.predict(plain), library)


def test_lightgbm_categories_that_are_numbers():
    table = X.assign(count=X["count"].astype("category").cat.reorder_categories(range(8, -1, -1)))
    model = unfitted("lightgbm").fit(table, y)
    expected = model.predict(table)
    assert_close(shaplens.explain(model, table, check=False).margins, expected)
    codes = table.assign(count=table["count"].cat.codes, colour=table.colour.cat.codes)
    assert_close(shaplens.explain(model, codes.to_numpy(float), check=False).margins, expected)


@pytest.mark.parametrize("library", ["xgboost", "lightgbm", "catboost", "forest"])
def test_arrays(library):
    cells = numbers().to_numpy().copy()
    cells[::5, 2] = np.nan
    model = unfitted(library).fit(cells, outcome())
    expected = model.predict(cells)
    for table in (
        np.ascontiguousarray(cells),
        np.asfortranarray(cells, np.float32),
        np.repeat(np.repeat(cells, 2, 0), 2, 1)[::2, ::2],
        cells[::-1].copy()[::-1],
        cells.astype(">f8"),
        np.ma.masked_array(np.nan_to_num(cells), np.isnan(cells)),
        cells.tolist(),
        pd.DataFrame(cells),
    ):
        assert_close(shaplens.explain(model, table, check=False).margins, expected, library)
    whole = (3 * numbers().to_numpy()).astype(np.int16)
    assert_close(shaplens.explain(model, whole).margins, model.predict(whole), library)
    assert shaplens.explain(model, numbers()).features == ["a", "b", "c", "d"]


@pytest.mark.parametrize("library", ["xgboost", "lightgbm", "catboost", "forest"])
def test_sparse_matrices(library):
    matrix = sparse.csr_matrix(numbers().clip(lower=0).to_numpy())
    model = unfitted(library).fit(matrix, outcome())
    for table in (matrix, sparse.csc_array(matrix), matrix.tocoo().astype(np.float32)):
        result = shaplens.explain(model, table, check=False)
        assert_close(result.margins, model.predict(matrix), library)
    assert_close(shaplens.importance(model, matrix).values, np.abs(result.values).mean(0))
    as_zeros = shaplens.explain(model, matrix, absent="zero")
    assert_close(as_zeros.margins, model.predict(matrix.toarray()), library)


def test_the_libraries_own_containers():
    table = numbers()
    for library, container in (
        ("xgboost", xgboost.DMatrix(table)),
        ("lightgbm", lightgbm.Dataset(table)),
        ("catboost", catboost.Pool(table)),
    ):
        model = fitted(library)
        assert_close(shaplens.explain(model, container).margins, model.predict(table), library)
    with pytest.raises(shaplens.InputError, match="base_margin"):
        shaplens.explain(fitted("xgboost"), xgboost.DMatrix(table, base_margin=outcome()))


def test_a_dataset_has_its_own_names_and_starting_scores():
    table, y = mixed()
    model = unfitted("lightgbm").fit(table, y)
    coded = table.assign(colour=table.colour.cat.codes).iloc[:, ::-1]
    names = list(coded)
    for cells in (coded.to_numpy(float), table.iloc[:, ::-1].set_axis(list("tuvwxyz"), axis=1)):
        dataset = lightgbm.Dataset(cells, feature_name=names)
        assert_close(shaplens.explain(model, dataset).margins, model.predict(table))
    with pytest.raises(shaplens.InputError, match="init_score"):
        shaplens.explain(model, lightgbm.Dataset(table, init_score=y))


@pytest.mark.parametrize("library", ["xgboost", "catboost"])
def test_columns_with_two_levels(library):
    table = numbers().set_axis(pd.MultiIndex.from_product([["u", "v"], ["x", "y"]]), axis=1)
    model = unfitted(library).fit(table, outcome())
    result = shaplens.explain(model, table.iloc[:, ::-1])
    assert_close(result.margins, model.predict(table), library)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (numbers().drop(columns="b"), 'X has no column "b"'),
        (numbers()[:0], "X has no rows"),
        (numbers().assign(b=pd.Timestamp(0)), 'column "b".*dates'),
        (numbers().assign(b="--rows"), 'row 0, column "b": "--rows" is not a number'),
        (np.zeros((2, 5)), "name it with target="),
        (np.zeros((2, 2, 4)), r"shape \(2, 2, 4\)"),
        ([[1, 2, 3, 4], [1]], "different lengths"),
        (None, "not a table"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(shaplens.InputError, match=message):
        shaplens.explain(fitted("xgboost"), table)
