"""Prints what pyarrow, pandas and Polars each make of Parquet files, as JSON."""

import json
import sys

import pandas
import polars
import pyarrow.parquet


def describe(path: str) -> dict[str, object]:
    table = pyarrow.parquet.read_table(path)
    frame = pandas.read_parquet(path).astype(object)
    return {
        "names": table.column_names,
        "types": [str(field.type) for field in table.schema],
        "metadata": {key.decode(): value.decode() for key, value in table.schema.metadata.items()},
        "records": [
            [list(record.values()) for record in table.to_pylist()],
            frame.where(frame.notna(), None).to_numpy().tolist(),
            polars.read_parquet(path).rows(),
        ],
    }


print(json.dumps([describe(path) for path in sys.argv[1:]]))
