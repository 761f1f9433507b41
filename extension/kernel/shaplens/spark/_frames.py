"""A Spark DataFrame's columns by position, since their names may repeat or hold any character."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame, functions, types

from .._options import bad_option
from ..errors import InputError

_WHOLE_TYPES = (types.IntegralType, types.BooleanType)
#: By Spark's name. Its own conversion is private, and differs between releases.
_FLAT_TYPES = {
    "void": pa.null(),
    "boolean": pa.bool_(),
    "byte": pa.int8(),
    "short": pa.int16(),
    "integer": pa.int32(),
    "long": pa.int64(),
    "float": pa.float32(),
    "double": pa.float64(),
    "string": pa.string(),
    "char": pa.string(),
    "varchar": pa.string(),
    "binary": pa.binary(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us"),
    "timestamp_ntz": pa.timestamp("us"),
}
_OPAQUE = pa.struct([])


def require_frame(df: Any, name: str) -> None:
    module = type(df).__module__
    if module.startswith("pyspark.sql.connect"):
        problem = "belongs to a Spark Connect session, which cannot broadcast. Use a classic one."
    elif module.startswith("pyspark.pandas"):
        problem = "is a pandas-on-Spark table. Give its to_spark()."
    elif not isinstance(df, DataFrame):
        problem = (
            f"is a {type(df).__name__}, not a Spark DataFrame. Give the DataFrame first and the "
            "model second. For a table in memory, use shaplens.explain or shaplens.importance."
        )
    else:
        return
    raise InputError(f"{name} {problem}", "damaged-table")


def positions_of(df: DataFrame, wanted: Any, option: str, name: str) -> list[int]:
    columns = df.columns
    is_list = isinstance(wanted, (list, tuple)) or hasattr(type(wanted), "__array__")
    chosen = list(wanted) if is_list else [wanted]
    for one in chosen:
        if not isinstance(one, str):
            raise bad_option(option, wanted, "a list of the columns' names")
        if columns.count(one) != 1:
            count = "more than one column" if one in columns else "no column"
            listed = ", ".join(f'"{column}"' for column in columns[:10])
            raise InputError(
                f'{name} has {count} "{one}", which the option "{option}" names. '
                f"Its columns are {listed}{' and more' * (len(columns) > 10)}.",
                "missing-column",
            )
    return list(dict.fromkeys(map(columns.index, chosen)))


def take(df: DataFrame, positions: Sequence[int]) -> DataFrame:
    """Those columns under plain names."""
    numbered = df.toDF(*(f"c{at}" for at in range(len(df.columns))))
    return numbered.select(*(f"c{at}" for at in positions))


def _arrow_type(kind: types.DataType) -> Any:
    if isinstance(kind, types.DecimalType):
        return pa.decimal128(kind.precision, kind.scale)
    if isinstance(kind, types.ArrayType):
        return pa.list_(_arrow_type(kind.elementType))
    return _FLAT_TYPES.get(kind.typeName(), _OPAQUE)


def empty_row(df: DataFrame, positions: Sequence[int]) -> pa.RecordBatch:
    """Shows the columns' names and types without a Spark job."""
    fields = [df.schema.fields[at] for at in positions]
    cells = [pa.nulls(1, _arrow_type(field.dataType)) for field in fields]
    return pa.RecordBatch.from_arrays(cells, [field.name for field in fields])


def flat_columns(df: DataFrame) -> list[int]:
    kinds = [_arrow_type(field.dataType) for field in df.schema]
    return [at for at, kind in enumerate(kinds) if not pa.types.is_nested(kind)]


def first_rows(
    df: DataFrame, positions: Sequence[int], count: int, name: str, *, sort: bool = False
) -> pa.RecordBatch:
    """Through `collect`, which reads no more partitions than it must. `toArrow` opens them all."""
    like, chosen = empty_row(df, positions), take(df, positions)
    for field in chosen.schema:
        if isinstance(field.dataType, types.TimestampType):
            # Workers see the session's clock, and `collect` would give this machine's.
            chosen = chosen.withColumn(field.name, chosen[field.name].cast("timestamp_ntz"))
    chosen = chosen.limit(count)
    rows = (chosen.orderBy(*chosen.columns) if sort else chosen).collect()
    columns = []
    for at, field in enumerate(like.schema):
        if str(_OPAQUE) in str(field.type):
            message = (
                f'{name}, column "{field.name}": a model cannot be given cells of the type '
                f"{chosen.schema[at].dataType.typeName()}. Give a column for each feature."
            )
            raise InputError(message, "bad-value")
        columns.append(pa.array([row[at] for row in rows], field.type))
    return pa.RecordBatch.from_arrays(columns, like.schema.names)


def gapped_columns(inputs: DataFrame) -> tuple[int, ...]:
    """The integer and boolean columns that hold a null."""
    doubted = [
        at
        for at, field in enumerate(inputs.schema)
        if field.nullable and isinstance(field.dataType, _WHOLE_TYPES)
    ]
    if not doubted:
        return ()
    [found] = inputs.select(*(functions.max(inputs[at].isNull()) for at in doubted)).collect()
    return tuple(at for at, has_null in zip(doubted, found, strict=True) if has_null)


def as_pandas(rows: pa.RecordBatch, gapped: Sequence[int] = ()) -> Any:
    """As `toPandas` on the whole table gives these rows.

    pandas retypes the `gapped` columns, and would otherwise do so only in batches with a null.
    """
    frame = rows.to_pandas()
    for at, field in enumerate(rows.schema):
        if at in gapped:
            wider = object if pa.types.is_boolean(field.type) else float
            frame.isetitem(at, frame.iloc[:, at].astype(wider))
        elif pa.types.is_timestamp(field.type):
            frame.isetitem(at, frame.iloc[:, at].dt.tz_localize(None))
    return frame


def why_no_rows(df: DataFrame, name: str) -> str:
    if df.isStreaming:
        return f"{name} is a stream, which cannot be read beforehand. Call this in foreachBatch."
    return f"{name} has no rows. Choose a table with at least one."
