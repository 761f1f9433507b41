"""What every worker is sent once, and how it puts a batch of rows to its engine."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa
from pyspark import TaskContext

from .. import _engine
from .._objects import Names, prepare, table_source
from .._wording import reworded
from ..errors import InputError
from ._frames import as_pandas

Summary = dict[str, Any]


@dataclass
class Steps:
    """A pipeline that the engine cannot replay, so that Python runs it on each batch."""

    #: By cloudpickle, which carries the classes and functions that a notebook defines.
    pickled: bytes
    #: See `as_pandas`.
    gapped: tuple[int, ...] = ()

    @cached_property
    def pipeline(self) -> Any:
        return pickle.loads(self.pickled)

    def __getstate__(self) -> dict[str, Any]:
        return {"pickled": self.pickled, "gapped": self.gapped}


@dataclass
class Job:
    #: The protocol's forms. The options hold the background, if there is one.
    model: dict[str, Any]
    options: dict[str, Any]
    names: Names
    #: The names of the columns that the model reads, which lead every batch.
    columns: list[str]
    steps: Steps | None = None

    def inputs(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        return pa.RecordBatch.from_arrays(batch.columns[: len(self.columns)], self.columns)

    def table(self, batch: pa.RecordBatch) -> dict[str, Any]:
        rows = self.inputs(batch)
        if self.steps is None:
            return table_source(rows, self.names.table or "df")
        frame = as_pandas(rows, self.steps.gapped)
        # The engine has the last step already, so it is not pickled again for each batch.
        pipeline, names = self.steps.pipeline, self.names
        return prepare(pipeline, frame, names, run_steps=True, read=lambda *_: self.model).table

    def ask(self, method: str, batch: pa.RecordBatch, **params: Any) -> Any:
        about = {"model": self.model, "table": self.table(batch), "options": self.options}
        return _engine.request(f"parts/{method}", {**about, **params})

    def merge(self, summaries: Iterable[Summary]) -> Summary | None:
        """In their order, holding two at a time."""
        merged = None
        for summary in summaries:
            if merged is not None:
                both = {"model": self.model, "summaries": [merged, summary]}
                summary = _engine.request("parts/merge", both)
            merged = summary
        return merged

    def ask_of_partition(
        self, method: str, batches: Iterable[pa.RecordBatch], most_rows: int, **params: Any
    ) -> Iterator[tuple[pa.RecordBatch, Any]]:
        """On a worker: the partition's rows, some at a time, with the engine's answer."""
        first_row = 0
        for batch in batches:
            for start in range(0, batch.num_rows, most_rows):
                rows = batch.slice(start, most_rows)
                try:
                    answer = self.ask(method, rows, firstRow=first_row, **params)
                except InputError as error:
                    place = f"This is in partition {partition_id()}, whose rows count from 0."
                    raise InputError(f"{reworded(str(error))} {place}", error.code) from None
                yield rows, answer
                first_row += rows.num_rows


def partition_id() -> int:
    context = TaskContext.get()
    assert context is not None
    return context.partitionId()
