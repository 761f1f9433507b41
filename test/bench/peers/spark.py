"""Times `shaplens.spark` on two executors of one core, beside one core without Spark."""

import sys
import time
import warnings
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet
from tables import Table

ROOT = Path(__file__).resolve().parents[3]
sys.path += [str(ROOT / "extension" / "kernel"), str(ROOT / "test" / "python")]

import shaplens  # noqa: E402
import shaplens.spark  # noqa: E402
from spark_cluster import two_executors  # noqa: E402

FILES = 4
ALONE_ROWS = 50_000
FEW_ROWS = 1000


def write_rows(table: Table, count: int, folder: Path) -> None:
    folder.mkdir()
    size = count // FILES
    for first in range(0, count, size):
        rows = table.rows(size, first).assign(id=np.arange(first, first + size))
        pyarrow.parquet.write_table(pa.table(rows), folder / f"{first}.parquet")


def seconds_of(work: Any, runs: int) -> float:
    """The median of `runs`."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def measure_model(
    spark: Any, table: Table, model: str, count: int, folder: Path, runs: int
) -> dict[str, float]:
    write_rows(table, count, folder / "rows")
    write_rows(table, FEW_ROWS, folder / "few")
    df, few = (spark.read.parquet(str(folder / name)) for name in ("rows", "few"))
    written, ranked = str(folder / "values"), []

    def explain(rows: Any) -> None:
        explained = shaplens.spark.explain(rows, model, keep=["id"])
        explained.write.mode("overwrite").parquet(written)

    explain(df)
    seconds = {
        "few": seconds_of(lambda: explain(few), runs),
        "explain": seconds_of(lambda: explain(df), runs),
        "importance": seconds_of(lambda: ranked.append(shaplens.spark.importance(df, model)), runs),
    }
    head = table.rows(ALONE_ROWS)
    alone = [shaplens.explain(model, head, threads=1) for _ in range(runs)]

    stored = pyarrow.parquet.read_table(written).sort_by("id")
    values = np.column_stack(stored["shaplens"].combine_chunks().field("values").flatten())
    np.testing.assert_array_equal(stored["id"], np.arange(count))
    np.testing.assert_array_equal(values[:ALONE_ROWS], alone[0].values)
    means = [np.abs(column).mean() for column in values.T]
    np.testing.assert_allclose(ranked[0].values, means, rtol=1e-10)
    return {**seconds, "alone": median(one.seconds for one in alone) * count / ALONE_ROWS}


def measure(
    table: Table, models: list[tuple[str, int]], scratch: Path, runs: int
) -> dict[str, Any]:
    """For each model's path and count of rows, the seconds of each way to explain so many."""
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
    results = []
    with two_executors(scratch) as spark:
        for at, (model, count) in enumerate(models):
            folder = scratch / f"spark-{at}"
            folder.mkdir()
            results.append(measure_model(spark, table, model, count, folder, runs))
        return {"version": spark.version, "seconds": results}
