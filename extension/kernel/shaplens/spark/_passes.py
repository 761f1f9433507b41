"""One pass over every row, which leaves the driver one small summary."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator

import pyarrow as pa
from pyspark import Broadcast
from pyspark.sql import DataFrame

from .._framing import decode_body, encode_body
from ..errors import InputError
from ._job import Job, Summary, partition_id

_SCHEMA = "part int, summary binary"
#: The engine bounds the memory of a summary itself.
_MOST_ROWS = 2**20
#: Spark hands the driver a worker's exception only as text.
_REFUSAL = re.compile(r"ShapLens refused (\[.*\])")


def _packed(summary: Summary | None) -> Iterator[pa.RecordBatch]:
    if summary is not None:
        part, body = pa.array([partition_id()], pa.int32()), b"".join(encode_body(summary))
        yield pa.RecordBatch.from_arrays([part, pa.array([body])], ["part", "summary"])


def _unpacked(body: bytes) -> Summary:
    summary: Summary = decode_body(memoryview(body))
    return summary


def gather(inputs: DataFrame, shared: Broadcast[Job], what: str, whole: Summary) -> Summary:
    """`whole` is what earlier passes found. `inputs` must have a row."""

    def summarise(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        job = shared.value
        answers = job.ask_of_partition("gather", batches, _MOST_ROWS, what=what, whole=whole)
        try:
            yield from _packed(job.merge(answer for _, answer in answers))
        except InputError as error:
            raise ValueError(f"ShapLens refused {json.dumps([str(error), error.code])}") from None

    def merge(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        cells = (cell for batch in batches for cell in batch.column("summary"))
        yield from _packed(shared.value.merge(_unpacked(cell.as_py()) for cell in cells))

    # Merged in one task and in a fixed order, so that neither the driver's memory depends on the
    # count of partitions, nor the rounding on which finished first.
    in_order = inputs.mapInArrow(summarise, _SCHEMA).repartition(1).sortWithinPartitions("part")
    try:
        rows = in_order.mapInArrow(merge, _SCHEMA).collect()
    except Exception as error:
        if refusal := _REFUSAL.search(str(error)):
            raise InputError(*json.loads(refusal[1])) from None
        raise
    if not rows:
        message = "The DataFrame had rows, and none when it was read again. Cache it first."
        raise InputError(message, "damaged-table")
    return _unpacked(bytes(rows[0].summary))
