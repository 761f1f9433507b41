"""`shaplens.spark` on two executors. test/unit/parts.test.ts cuts tables in many more ways."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import catboost
import lightgbm
import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.parquet
import pytest
import shaplens
import shaplens.spark
import xgboost
from live_kernel import is_gone, wait_until
from pyspark import TaskContext
from pyspark.sql import functions
from shaplens import InputError, ShapLensWarning
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler
from sklearn.tree import DecisionTreeRegressor
from spark_cluster import two_executors

pytestmark = [
    pytest.mark.filterwarnings("ignore::shaplens.ShapLensWarning"),
    pytest.mark.filterwarnings("ignore:PySpark does not yet fully support pandas"),
]

NUMBERS = ["size.cm", "it`s wide", "count"]
FEATURES = [*NUMBERS, "colour"]
BATCH_ROWS = 40


def make_table():
    """Three parts: one of a single colour, one of nulls, and one that ends in a lone row."""
    random, count = np.random.default_rng(0), 50 + 10 + 2 * BATCH_ROWS + 1
    part = np.repeat([0, 1, 2], [50, 10, count - 60])
    cells = {
        "colour": np.where(part == 0, "red", random.choice(["blue", "NA", "grün"], count)),
        "count": random.integers(0, 5, count),
        "it`s wide": random.normal(size=count),
        "size.cm": random.normal(size=count),
    }
    features = {name: pa.array(column, mask=part == 1) for name, column in cells.items()}
    return pa.table({"id": np.arange(count), "part": part, **features})


TABLE = make_table()
FRAME = TABLE.to_pandas()[FEATURES]
CATEGORIES = FRAME.astype({"colour": "category"})
FILLED = FRAME[NUMBERS].fillna(0)
Y = FILLED["size.cm"] * FILLED["count"] + FILLED["it`s wide"] + 3 * (FRAME["colour"] == "NA")


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    settings = {
        "spark.sql.execution.arrow.maxRecordsPerBatch": BATCH_ROWS,
        # A task that fails takes its Python worker with it, and the next is slow to start.
        "spark.task.maxFailures": 2,
        "spark.sql.session.timeZone": "Asia/Tokyo",
        # Compiling takes longer than these jobs do.
        "spark.sql.codegen.wholeStage": "false",
        "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    }
    quick_start = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms512m"
    with two_executors(tmp_path_factory.mktemp("spark"), settings, quick_start) as session:
        yield session
        started = processes_of(session)
    wait_until(lambda: all(map(is_gone, started)))


@pytest.fixture(scope="module")
def df(spark):
    parted = spark.createDataFrame(TABLE).repartition(5, "part").sortWithinPartitions("id").cache()
    places = {tuple(row) for row in parted.select("part", functions.spark_partition_id()).collect()}
    # So two partitions are empty.
    assert len(places) == len({place for _, place in places}) == 3
    return parted


@pytest.fixture(scope="module")
def booster():
    model = xgboost.XGBRegressor(n_estimators=8, max_depth=4, enable_categorical=True)
    return model.fit(CATEGORIES, Y)


def processes_of(spark):
    return psutil.Process(spark.sparkContext._gateway.proc.pid).children(recursive=True)


def engines_among(processes):
    return [one for one in processes if not is_gone(one) and "engine.js" in one.cmdline()[-1]]


def fetch(explained):
    return explained.toArrow().sort_by("id")


def numbers(table, *path, column="shaplens"):
    """A field of the struct, as (rows) or (rows, features)."""
    cells = table[column].combine_chunks()
    for name in path:
        cells = cells.field(name)
    return np.column_stack(cells.flatten()) if pa.types.is_struct(cells.type) else cells.to_numpy()


def assert_same_values(explained, alone):
    table = fetch(explained)
    assert explained.schema["shaplens"].dataType["values"].dataType.names == alone.features
    np.testing.assert_array_equal(numbers(table, "values"), alone.values)
    np.testing.assert_array_equal(numbers(table, "base"), alone.base_values)
    assert explained.schema["shaplens"].metadata["warnings"] == alone.warnings
    return table


def assert_same_importance(ranked, alone):
    assert (ranked.features, ranked.row_count) == (alone.features, alone.row_count)
    assert ranked.warnings == alone.warnings
    assert ranked.band[2:] == alone.band[2:]
    np.testing.assert_allclose(ranked.values_by_output, alone.values_by_output, rtol=1e-13)
    np.testing.assert_allclose(ranked.band[:2], alone.band[:2], rtol=1e-13)


def on_one_machine(verb, model, table=TABLE, **options):
    return verb(model, table, names=shaplens.Names(table="df"), **options)


def test_values_are_those_of_one_machine_and_of_xgboost(spark, df, booster):
    context = spark.sparkContext
    with mock.patch.object(context, "broadcast", wraps=context.broadcast) as broadcast:
        explained = shaplens.spark.explain(df, booster)
        table = assert_same_values(explained, on_one_machine(shaplens.explain, booster))
    assert broadcast.call_count == 1
    assert table.drop_columns("shaplens").equals(TABLE)
    matrix = xgboost.DMatrix(CATEGORIES, enable_categorical=True)
    theirs = booster.get_booster().predict(matrix, pred_contribs=True)
    np.testing.assert_allclose(numbers(table, "values"), theirs[:, :-1], atol=1e-5)
    np.testing.assert_allclose(numbers(table, "margin"), booster.predict(CATEGORIES), atol=1e-5)


def test_importance_is_that_of_one_machine_with_one_engine_for_each_worker(spark, df, booster):
    options = {"level": 0.8, "groups": {"shape": NUMBERS[:2]}, "rounds": 5}
    ranked = shaplens.spark.importance(df, booster, **options)
    assert_same_importance(ranked, on_one_machine(shaplens.importance, booster, **options))
    values = shaplens.explain(booster, TABLE, **options).values
    np.testing.assert_allclose(ranked.values, np.abs(values).mean(0), rtol=1e-13)
    assert "141 rows" in ranked._repr_mimebundle_()["text/plain"]
    workers = [engine.ppid() for engine in engines_among(processes_of(spark))]
    assert len(workers) == len(set(workers)) > 0


def test_classes_are_named_and_unseen_labels_are_counted_over_all_partitions(df):
    known = CATEGORIES[FRAME["colour"].isin(["NA", "grün"])].copy()
    known["colour"] = known["colour"].cat.remove_unused_categories()
    classes = pd.qcut(Y[known.index], 3, labels=["low", "mid.dle", "high"]).astype(str)
    model = lightgbm.LGBMClassifier(n_estimators=4, min_child_samples=3, verbose=-1)
    model.fit(known, classes)
    unseen = FRAME["colour"].isin(["red", "blue"]).sum()
    with pytest.warns(ShapLensWarning, match=f"{unseen} rows"):
        explained = shaplens.spark.explain(df, model, keep=["id"])
    table, outputs = fetch(explained), explained.schema["shaplens"].dataType.names
    assert table.column_names == ["id", "shaplens"]
    assert outputs == [f"class {name}" for name in model.classes_]
    theirs = model.predict(CATEGORIES, pred_contrib=True).reshape(len(FRAME), 3, -1)
    for at, output in enumerate(outputs):
        np.testing.assert_allclose(numbers(table, output, "values"), theirs[:, at, :-1], atol=1e-12)
        chances = model.predict_proba(CATEGORIES)[:, at]
        np.testing.assert_allclose(numbers(table, output, "prediction"), chances, atol=1e-12)


def test_a_model_file_is_read_on_the_driver_and_a_background_gives_a_band(df, booster, tmp_path):
    path = tmp_path / "model.json"
    booster.save_model(path)
    alone = on_one_machine(shaplens.explain, path, background=TABLE.slice(45, 30))
    background = df.where("id between 45 and 74").repartition(3)
    explained = shaplens.spark.explain(df, path, background=background, check=False)
    path.unlink()
    table = fetch(explained)
    np.testing.assert_array_equal(numbers(table, "values"), alone.values)
    np.testing.assert_array_equal([numbers(table, end) for end in ("low", "high")], alone.band[:2])
    assert explained.schema["shaplens"].metadata["band"] == {"level": 0.95, "source": "background"}


def test_a_linear_pipeline_is_set_against_the_means_of_all_partitions(df):
    encoder = OneHotEncoder(handle_unknown="ignore")
    columns = make_column_transformer((SimpleImputer(), NUMBERS), (encoder, ["colour"]))
    model = make_pipeline(columns, Ridge()).fit(FRAME, Y)
    explained = shaplens.spark.explain(df, model)
    table, alone = fetch(explained), on_one_machine(shaplens.explain, model, FRAME)
    np.testing.assert_allclose(numbers(table, "values"), alone.values, atol=1e-13)
    np.testing.assert_allclose(numbers(table, "base"), model.predict(FRAME).mean(), atol=1e-13)
    assert explained.schema["shaplens"].metadata["warnings"] == alone.warnings


def test_catboosts_combinations_are_ranked_as_on_one_machine(df):
    frame = FRAME.fillna({"colour": "red", "count": 0}).astype({"count": int})
    model = catboost.CatBoostRegressor(
        20, depth=3, verbose=0, allow_writing_files=False, thread_count=1, one_hot_max_size=1
    ).fit(frame, Y, cat_features=["colour", "count"])
    filled = df.toDF("id", "part", "colour", "count", "a", "b").fillna(
        {"colour": "red", "count": 0}
    )
    ranked = shaplens.spark.importance(filled.toDF(*df.columns), model)
    assert_same_importance(ranked, on_one_machine(shaplens.importance, model, frame))


def test_any_column_is_kept_and_a_model_without_names_takes_the_chosen_ones(df):
    model = DecisionTreeRegressor(max_depth=4).fit(FRAME[NUMBERS].to_numpy(), Y)
    others = df.selectExpr(
        *("*", "timestamp_seconds(id) as twice", "array(id, null) as twice"),
        *("map('k', colour) as `c0`", "named_struct('a', cast(id as decimal(9, 2))) as result"),
    )
    explained = shaplens.spark.explain(others, model, features=NUMBERS, column="why.not")
    assert explained.schema.fields[:-1] == others.schema.fields
    rows = sorted(explained.collect())
    assert [row[:-1] for row in rows] == [tuple(row) for row in sorted(others.collect())]
    alone = shaplens.explain(model, FRAME[NUMBERS])
    np.testing.assert_array_equal([row["why.not"]["values"] for row in rows], alone.values)


def test_an_empty_table_and_a_stream_are_explained_without_a_first_look(spark, booster, tmp_path):
    empty = spark.createDataFrame(TABLE).limit(0)
    assert shaplens.spark.explain(empty, booster).select("shaplens.values.count").collect() == []
    with pytest.raises(InputError, match="df has no rows"):
        shaplens.spark.importance(empty, booster)

    (tmp_path / "rows").mkdir()
    pyarrow.parquet.write_table(TABLE, tmp_path / "rows" / "all.parquet")
    stream = spark.readStream.schema(empty.schema).parquet(str(tmp_path / "rows"))
    with pytest.raises(InputError, match=r"depend on all rows.*df is a stream"):
        shaplens.spark.explain(stream, Ridge().fit(FILLED, Y))
    writer = shaplens.spark.explain(stream, booster).writeStream.trigger(availableNow=True)
    writer.start(
        str(tmp_path / "out"), checkpointLocation=str(tmp_path / "state")
    ).awaitTermination()
    table = pyarrow.parquet.read_table(tmp_path / "out").sort_by("id")
    np.testing.assert_array_equal(numbers(table, "values"), shaplens.explain(booster, TABLE).values)


def test_bad_arguments_are_refused_before_any_job(spark, df, booster):
    nameless = DecisionTreeRegressor().fit(FILLED.to_numpy(), Y)
    dated = df.withColumn("count", functions.current_date())
    cases = [
        (booster, df, {}, "not a Spark DataFrame. Give the DataFrame first"),
        (FRAME, booster, {}, "For a table in memory, use shaplens.explain"),
        (df, df, {}, "is a Spark object"),
        (df, xgboost.XGBRegressor(), {}, "is not fitted"),
        (df, "absent.json", {}, r"absent\.json cannot be read on the driver"),
        (df.withColumnRenamed("colour", "color"), booster, {}, 'rename "color" to "colour"'),
        (df.select("*", "count"), booster, {}, 'more than one column for the feature "count"'),
        (dated, booster, {}, 'column "count".*dates'),
        (df, nameless, {}, 'has 6 columns, but the model needs 3.*"features"'),
        (df, booster, {"keep": ["ID"]}, 'no column "ID", which the option "keep" names'),
        (df, booster, {"keep": [df.id]}, "a list of the columns' names"),
        (df, booster, {"column": "Part"}, 'already has a column "Part"'),
        (df, booster, {"method": "fast"}, '"method" is "fast"'),
        (df, booster, {"level": 95}, '"level" is 95'),
        (df, booster, {"groups": {"all": ["weight"]}}, '"weight"'),
        (df, booster, {"background": FILLED}, 'the background has no column "colour"'),
        (df, booster, {"background": "rows.csv"}, "which workers may not see"),
    ]
    jobs = spark.sparkContext.statusTracker().getJobIdsForGroup
    spark.sparkContext.setJobGroup("refusals", "")
    for table, model, options, message in cases:
        with pytest.raises(InputError, match=message):
            shaplens.spark.explain(table, model, **options)
    assert jobs("refusals") == []


def test_bad_cells_are_refused_by_the_call_itself(df, booster):
    with pytest.raises(InputError, match=r'df, row 0, column "count": "many" is not a number'):
        shaplens.spark.explain(df.withColumn("count", functions.lit("many")), booster, check=False)
    one_bad = functions.expr("if(id = 140, 'teal', colour)")
    late = df.withColumn("colour", one_bad).coalesce(1).sortWithinPartitions("id")
    with pytest.raises(
        InputError, match=r'^df, row 140, column "colour".*"teal".*partition 0'
    ) as it:
        shaplens.spark.explain(late, booster)
    assert it.value.code == "bad-value"


def test_steps_that_look_at_other_rows_and_a_changed_predict_are_refused(spark):
    few = spark.createDataFrame(pa.table(FILLED.astype(float)))
    centred = make_pipeline(FunctionTransformer(lambda rows: rows - rows.mean()), Ridge())
    centred.fit(FILLED, Y)
    with pytest.raises(InputError, match=r'column "count".*cells of the type struct'):
        shaplens.spark.explain(few.withColumn("count", functions.struct("count")), centred)
    with pytest.raises(InputError, match="depend on how df is partitioned"):
        shaplens.spark.explain(few, centred)
    model = DecisionTreeRegressor(max_depth=2).fit(FILLED, Y)
    changed = mock.patch.object(DecisionTreeRegressor, "predict", lambda _, X: np.ones(len(X)))
    with changed, pytest.raises(InputError, match="the values would be wrong"):
        shaplens.spark.explain(few, model)


def test_steps_see_float32_and_times_as_topandas_gives_them(df):
    timed = df.selectExpr("id", "float(id / 7) as size", "timestamp_seconds(id * 3600) as time")
    frame = timed.toPandas().sort_values("id")
    hours = FunctionTransformer(lambda times: times.dt.hour.to_frame())
    columns = make_column_transformer((hours, "time"), (StandardScaler(), ["size"]))
    model = make_pipeline(columns, DecisionTreeRegressor()).fit(frame[["size", "time"]], Y)
    explained = shaplens.spark.explain(timed, model, background=timed.where("id < 9"))
    alone = on_one_machine(shaplens.explain, model, frame, background=frame[:9])
    table = assert_same_values(explained, alone)
    np.testing.assert_allclose(numbers(table, "margin"), Y, atol=1e-12)


def test_steps_that_python_runs_survive_a_lost_executor(spark, df, tmp_path):
    """The last test, since it leaves the cluster an executor short."""
    armed, stuck = tmp_path / "armed", tmp_path / "stuck"

    def spell(cells):
        """Would make "2" of one batch's cell and "2.0" of another's, if their types differed."""
        task = TaskContext.get()
        if task and len(cells) == 1 and task.attemptNumber() == 0 and armed.exists():
            armed.write_text(str(os.getpid()))
            armed.rename(stuck)
            signal.pause()
        return cells.map(str)

    spelled = make_pipeline(FunctionTransformer(spell), OneHotEncoder())
    columns = make_column_transformer(
        (OneHotEncoder(), ["colour"]), (spelled, ["count"]), remainder="passthrough"
    ).set_params(sparse_threshold=0)
    model = make_pipeline(columns, DecisionTreeRegressor(max_depth=6)).fit(FRAME, Y)
    options = {"groups": {"shape": NUMBERS[:2]}}
    explained = shaplens.spark.explain(df, model, **options).cache()
    alone = on_one_machine(shaplens.explain, model, FRAME, **options)
    assert_same_values(explained, alone)

    armed.touch()
    with ThreadPoolExecutor(1) as thread:
        ranking = thread.submit(shaplens.spark.importance, df, model, **options)
        wait_until(lambda: stuck.exists() or ranking.done())
        # The worker has two batches behind it. Its parent is the daemon of the executor.
        worker = psutil.Process(int(stuck.read_text()))
        [engine], executor = engines_among(worker.children()), worker.parent().parent()
        assert executor in processes_of(spark)
        assert any("ExecutorBackend" in word for word in executor.cmdline())
        # No other takes its place, which would take longer to start than all else here.
        cluster = spark.sparkContext._jsc.sc()
        nowhere = spark.sparkContext._jvm.PythonUtils.toScalaMap({})
        assert cluster.requestTotalExecutors(1, 0, nowhere)
        executor.kill()
        wait_until(lambda: is_gone(worker) and is_gone(engine))
        ranked = ranking.result()
    assert_same_importance(ranked, on_one_machine(shaplens.importance, model, FRAME, **options))
    assert_same_values(explained, alone)
