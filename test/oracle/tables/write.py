"""Writes tables with the real libraries, and what their cells are: write.py FOLDER"""

import datetime as dt
import json
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

import lightgbm
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import xgboost
from sklearn.datasets import dump_svmlight_file, load_svmlight_file
from workbooks import write_workbooks

FOLDER = Path(sys.argv[1])
RANDOM = np.random.default_rng(0)
ROWS = 150
TOWNS = ["Zürich", "São Paulo", "東京", "a label longer than twelve bytes"]
NAN = float("nan")


def place(group: str, name: str) -> Path:
    (FOLDER / group).mkdir(parents=True, exist_ok=True)
    return FOLDER / group / name


def write_ipc(path: Path, table: pa.Table, **options: Any) -> None:
    with pa.ipc.new_stream(path, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as out:
        out.write_table(table, max_chunksize=40)


def write_same_table() -> None:
    """One frame in every format, and a model of it."""
    frame = pd.DataFrame(
        {
            "age": RANDOM.integers(18, 90, ROWS),
            "income": np.where(
                RANDOM.random(ROWS) < 0.2, NAN, RANDOM.normal(0, 900, ROWS).round(2)
            ),
            "member": RANDOM.random(ROWS) < 0.5,
            "town": pd.Categorical(RANDOM.choice(np.array([*TOWNS, None]), ROWS)),
        }
    )
    outcome = (
        frame.age / 30 + frame.income.fillna(0) / 500 + frame.member + frame.town.cat.codes % 2
    )
    model = xgboost.XGBRegressor(n_estimators=8, max_depth=4, enable_categorical=True, n_jobs=1)
    model.fit(frame, outcome).save_model(FOLDER / "model.json")
    (FOLDER / "margins.json").write_text(json.dumps(model.predict(frame).tolist()))

    def at(name: str) -> Path:
        return place("same", name)

    for suffix in ["", ".gz", ".bz2", ".xz", ".zip"]:
        frame.to_csv(at(f"pandas.csv{suffix}"), index=False)
    at("pyarrow.csv.zst").write_bytes(pa.compress(at("pandas.csv").read_bytes(), "zstd"))
    frame.to_csv(at("german.csv"), sep=";", decimal=",", encoding="utf-8-sig")
    frame.to_csv(at("unicode.txt"), sep="\t", encoding="utf-16")
    frame.to_json(at("pandas.jsonl"), orient="records", lines=True)
    frame.to_json(at("pandas.jsonl.gz"), orient="records", lines=True, force_ascii=False)
    frame.to_json(at("records.json"), orient="records", indent=2)
    for codec in ["snappy", "gzip", "brotli", "zstd", "lz4", "none"]:
        frame.to_parquet(at(f"{codec}.parquet"), compression=codec, row_group_size=64)
    frame.set_axis(frame.index * 3 % 7).to_parquet(at("indexed.parquet"))
    small_pages = {"data_page_size": 64, "write_batch_size": 16, "write_page_checksum": True}
    frame.to_parquet(at("pages.parquet"), data_page_version="2.0", **small_pages)
    frame.to_parquet(at("plain.parquet"), use_dictionary=False, version="1.0", **small_pages)
    frame.to_parquet(at("fallback.parquet"), dictionary_pagesize_limit=64, **small_pages)
    encodings = {"age": "DELTA_BINARY_PACKED", "income": "BYTE_STREAM_SPLIT", "member": "RLE"}
    for name in ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"]:
        frame.astype({"town": "string"}).to_parquet(
            at(f"{name}.parquet"), use_dictionary=False, column_encoding={**encodings, "town": name}
        )
    frame.convert_dtypes().to_parquet(at("nullable.parquet"))
    frame.to_feather(at("pandas.feather"))
    frame.to_feather(at("zstd.feather"), compression="zstd", chunksize=50)
    table = pa.Table.from_pandas(frame)
    write_ipc(at("stream.arrows"), table)
    for engine in ["openpyxl", "xlsxwriter"]:
        frame.to_excel(at(f"{engine}.xlsx"), engine=engine, startrow=2, startcol=1)
    polars = pl.from_pandas(frame)
    for name, data in [("polars", polars), ("views", polars.cast({"town": pl.String}))]:
        data.write_parquet(at(f"{name}.parquet"))
        data.write_ipc(at(f"{name}.arrow"))
        data.write_ipc_stream(at(f"{name}.arrows"), compression="lz4")
    polars.write_ndjson(at("polars.ndjson"))
    polars.write_csv(at("polars.csv"))
    polars.write_excel(at("polars.xlsx"))
    texts = frame.assign(town=frame.town.astype(object).fillna(""))
    np.save(at("records.npy"), texts.to_records(column_dtypes={"town": "U40"}))


MOMENT = dt.datetime(1969, 12, 31, 23, 59, 58, 250000)
TYPED: dict[str, pa.Array] = {
    "lists": pa.array([[1, 2], [], None]),
    "structs": pa.array([{"a": "x", "b": [1.5]}, None, {"a": None, "b": None}]),
    "int8": pa.array([-128, 127, None], pa.int8()),
    "uint32": pa.array([2**32 - 1, 0, None], pa.uint32()),
    "int64": pa.array([2**53 + 1, -(2**63), None]),
    "uint64": pa.array([2**64 - 1, 1, None], pa.uint64()),
    "half": pa.array(np.array([-0.1, 6e-8, NAN], np.float16)),
    "single": pa.array([0.1, float("inf"), None], pa.float32()),
    "double": pa.array([0.1, 2.0, None]),
    "flag": pa.array([True, False, None]),
    "decimal": pa.array([Decimal("-0.05"), Decimal("1234.50"), None], pa.decimal128(9, 2)),
    "wide": pa.array(
        [Decimal("0.1234567890123456789012"), Decimal(-3), None], pa.decimal128(38, 22)
    ),
    "text": pa.array(["007", "a label longer than twelve bytes", None], pa.large_string()),
    "codes": pa.array([10, 20, None]).dictionary_encode(),
    "nothing": pa.nulls(3),
    "day": pa.array([dt.date(2024, 2, 29), dt.date(1969, 1, 1), None]),
    "moment": pa.array([MOMENT, dt.datetime(2024, 1, 2), None], pa.timestamp("us")),
    "clock": pa.array([dt.time(13, 5), dt.time(0, 0, 1), None]),
}


def write_types() -> None:
    table = pa.table(TYPED)
    pq.write_table(table, place("types", "pyarrow.parquet"))
    pq.write_table(table, place("types", "integers.parquet"), store_decimal_as_integer=True)
    pq.write_table(table, place("types", "plain.parquet"), use_dictionary=False, compression="none")
    pyarrow.feather.write_feather(table, place("types", "pyarrow.feather"))
    write_ipc(place("types", "pyarrow.arrows"), table)
    polars = pl.DataFrame(table)
    polars.write_parquet(place("types", "polars.parquet"))
    polars.write_ipc(place("types", "polars.arrow"))
    moments = table.select(["moment"])
    pq.write_table(moments, FOLDER / "int96.parquet", use_deprecated_int96_timestamps=True)

    parts = [pa.array(labels).dictionary_encode() for labels in (["a"], ["a", "b"], ["c", "a"])]
    changing = pa.table({"x": pa.chunked_array(parts)})
    write_ipc(FOLDER / "dictionaries.arrows", changing, emit_dictionary_deltas=True)
    counting = pd.DataFrame({"n": np.arange(70_000), "odd": np.arange(70_000) % 2 == 1})
    pl.from_pandas(counting).write_ipc(place("long", "polars.arrow"))
    counting.to_parquet(place("long", "pandas.parquet"))
    np.save(place("long", "fortran.npy"), np.asfortranarray(counting.to_numpy(np.int32)))
    np.save(place("long", "rows.npy"), np.ascontiguousarray(counting.to_numpy(np.int32)))
    pd.DataFrame({"x": [1.5], "y": [2]}, pd.Index([7], name="id")).to_parquet(FOLDER / "id.parquet")


def write_arrays() -> None:
    grid = np.array([[1, 2, 3], [4, 5, 100]])
    for code in ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"]:
        np.save(place("arrays", f"{code}.npy"), grid.astype(f"<{code}"))
        np.save(place("arrays", f"{code}-big.npy"), np.asfortranarray(grid.astype(f">{code}")))
    np.savez_compressed(place("arrays", "one.npz"), grid)
    np.save(FOLDER / "vector.npy", np.array([True, False]))
    np.save(FOLDER / "words.npy", np.array([["é😀", ""], ["b", "cd"]]))
    np.save(FOLDER / "objects.npy", grid.astype(object))
    np.save(FOLDER / "cube.npy", np.zeros((2, 2, 2)))
    fields = [("größe'", "i1"), ("町", ">f8"), ("s", "S3"), ("day", "M8[D]"), ("pair", "f4", (2,))]
    rows = [(1, 0.1, b"ab", "2024-02-29", (1, 2)), (2, NAN, b"abc", "NaT", (3, 4))]
    np.save(FOLDER / "aligned.npy", np.array(rows, np.dtype(fields, align=True)))


def write_sparse() -> None:
    """Each library's margins for the sparse matrix that scikit-learn reads back."""
    dense = np.where(RANDOM.random((ROWS, 6)) < 0.4, RANDOM.normal(size=(ROWS, 6)).round(3), 0)
    outcome = dense @ np.arange(6, 0, -1) + 3 * (dense[:, 1] == 0)
    dump_svmlight_file(dense, outcome, str(place("sparse", "zero.svm")), query_id=range(ROWS))
    dump_svmlight_file(dense, outcome, str(place("sparse", "one.svm")), zero_based=False)
    matrix = load_svmlight_file(place("sparse", "zero.svm"))[0]
    booster = xgboost.train({"nthread": 1}, xgboost.DMatrix(matrix, outcome), 5)
    booster.save_model(place("sparse", "xgboost.json"))
    settings = {"num_threads": 1, "verbose": -1, "min_data_in_leaf": 3}
    light = lightgbm.train(settings, lightgbm.Dataset(matrix, outcome), 5)
    light.save_model(place("sparse", "lightgbm.txt"))
    margins = {
        "xgboost.json": booster.predict(xgboost.DMatrix(matrix)).tolist(),
        "dense": booster.predict(xgboost.DMatrix(dense)).tolist(),
        "lightgbm.txt": np.asarray(light.predict(matrix)).tolist(),
    }
    place("sparse", "margins.json").write_text(json.dumps(margins))


write_same_table()
write_types()
write_arrays()
write_sparse()
write_workbooks(FOLDER)
