"""The verbs, and the passes over the table that each needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql.types import StructField, StructType

from .. import _raw_columns
from .._asking import tell
from .._findings import Importance
from .._objects import Names
from .._objects.libraries import given
from .._options import Groups, bad_option
from .._questions import Rounds
from .._results import Occasion
from .._wording import reworded, rewording_errors
from ..errors import InputError
from . import _frames
from ._column import Layout
from ._job import Summary
from ._passes import gather
from ._setup import Request, set_up


class _Run:
    """A job that has been broadcast, and what has been found out about the whole table."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.setup = set_up(request)
        self.job, self.sample = self.setup.job, self.setup.sample
        self.inputs = _frames.take(request.df, self.setup.positions)
        shown = self.sample or _frames.empty_row(request.df, self.setup.positions)
        self.plan = self.job.ask("plan", shown, question=request.question)
        self.shared = request.df.sparkSession.sparkContext.broadcast(self.job)
        # Where these rows settle how labels are read, they do so for batches that would not.
        self.whole: Summary = self.job.ask("gather", shown, what="labels")
        if self.sample is None:
            return
        if self.plan["needsLabels"]:
            self.whole = gather(self.inputs, self.shared, "labels", self.whole)
        # A fault that most rows have shows here, before any executor meets it.
        self.job.ask("gather", self.sample, what="cells", whole=self.whole)
        if self.plan["needsSums"]:
            self.gather("cells")

    def gather(self, what: str) -> None:
        self.whole |= gather(self.inputs, self.shared, what, self.for_workers)

    @property
    def for_workers(self) -> Summary:
        """The cells only serve the driver's warnings, and can be many."""
        return {name: part for name, part in self.whole.items() if name != "cells"}

    def require_rows(self, reason: str) -> None:
        if self.sample is None:
            why = _frames.why_no_rows(self.request.df, self.request.table_name)
            raise InputError(f"{reason} {why}", "damaged-table")

    def tell(self, warnings: list[str]) -> list[str]:
        told = list(dict.fromkeys([*self.setup.prepared.warnings, *map(reworded, warnings)]))
        tell(told)
        return told


def explain(
    df: DataFrame,
    model: Any,
    *,
    keep: Sequence[str] | None = None,
    column: str = "shaplens",
    features: Sequence[str] | None = None,
    target: str | None = None,
    background: Any = None,
    groups: Groups | None = None,
    method: Literal["auto", "quadrature", "linear", "table"] | None = None,
    index: Literal["shapley", "banzhaf"] | None = None,
    weight: float | None = None,
    precision: Literal["double", "single"] | None = None,
    level: float | None = None,
    seed: int | None = None,
    rounds: Rounds | None = None,
    threads: int | None = None,
    isa: Literal["avx512", "avx2", "neon", "baseline"] | None = None,
    table_memory: int | None = None,
    check: bool = True,
    names: Names | None = None,
) -> DataFrame:
    """Why these predictions? Returns the columns in `keep` (default: all) and the struct `column`.

    The struct has `base`, `margin`, `prediction` and `values.<feature>`, and with a background
    `low` and `high`. With several outputs it has one such struct for each, by name. Its metadata
    has the scale, the method, the band's level and source, and the warnings.

    `features` limits the columns that the model may read, and orders them for a model without
    names. `check=False` also skips the pass that looks for odd labels. The other keywords are
    those of `shaplens.explain`. Values are computed when Spark needs them, each time that it does.
    """
    request = Request("explain", **locals())
    kept = _kept_columns(request, column)
    with rewording_errors():
        run = _Run(request)
        metadata = _describe(run)
    plan, shown = run.plan, run.setup.features
    players = plan["features"]
    order = list(map(players.index, shown) if shown else range(len(players)))
    layout = Layout(players, plan["outputs"], "band" in plan, order)
    result = StructField("result", layout.spark_type(), metadata=metadata)
    return _beside(run, kept, layout, result).toDF(*(df.columns[at] for at in kept), column)


def _describe(run: _Run) -> dict[str, Any]:
    described = plan = run.plan
    if run.request.df.isStreaming and (plan["needsSums"] or plan["needsLabels"]):
        run.require_rows("This model's values depend on all rows of the table.")
    if run.sample is not None:
        if run.request.options["check"] and plan["mayWarn"] and "cells" not in run.whole:
            run.gather("cells")
        # What was counted in one row must not pass for the table's.
        whole = {"cells": {"oddities": [], "warnings": plan["warnings"]}, **run.whole}
        described = run.job.ask("explain", run.sample.slice(0, 1), whole=whole)
    about = {name: plan.get(name) for name in ("outputs", "scale", "predictionScale", "band")}
    return given(**about, method=described.get("method"), warnings=run.tell(described["warnings"]))


def _kept_columns(request: Request, column: str) -> list[int]:
    if not isinstance(column, str) or not column:
        raise bad_option("column", column, "a name for the new column")
    names = request.df.columns
    kept = request.positions("keep", list(range(len(names))))
    # Spark ignores case, unless it is told otherwise.
    if any(names[at].lower() == column.lower() for at in kept):
        raise InputError(
            f'{request.table_name} already has a column "{column}". Give another name with the '
            'option "column", or leave that one out with "keep".'
        )
    return kept


def _beside(run: _Run, kept: list[int], layout: Layout, result: StructField) -> DataFrame:
    shared, whole = run.shared, run.for_workers
    sent = list(dict.fromkeys([*run.setup.positions, *kept]))
    places = [sent.index(at) for at in kept]
    source = _frames.take(run.request.df, sent)
    schema = StructType([*(source.schema.fields[at] for at in places), result])
    names = schema.names

    def explained(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        answers = shared.value.ask_of_partition("explain", batches, layout.most_rows, whole=whole)
        for rows, answer in answers:
            cells = [*map(rows.column, places), layout.cells(answer, rows.num_rows)]
            yield pa.RecordBatch.from_arrays(cells, names)

    return source.mapInArrow(explained, schema)


def importance(
    df: DataFrame,
    model: Any,
    *,
    features: Sequence[str] | None = None,
    target: str | None = None,
    background: Any = None,
    groups: Groups | None = None,
    method: Literal["auto", "mean-abs"] | None = None,
    index: Literal["shapley", "banzhaf"] | None = None,
    weight: float | None = None,
    precision: Literal["double", "single"] | None = None,
    level: float | None = None,
    seed: int | None = None,
    rounds: Rounds | None = None,
    threads: int | None = None,
    isa: Literal["avx512", "avx2", "neon", "baseline"] | None = None,
    check: bool = True,
    names: Names | None = None,
) -> Importance:
    """What matters over all rows? Returns what `shaplens.importance` does, with its band.

    No row's values leave the worker that computed them. The keywords are those of `explain`.
    """
    request = Request("importance", **locals())
    with rewording_errors():
        run = _Run(request)
        try:
            run.require_rows("Importance is a mean over rows.")
            run.gather("importance")
        finally:
            run.shared.destroy()
        kept = run.job.ask("importance", run.sample, whole=run.whole)
    if run.job.steps:
        _raw_columns.restate(kept, run.setup.prepared, request.options.get("groups", {}))
    kept["result"]["warnings"] = run.tell(kept["result"]["warnings"])
    return Importance(kept, Occasion(names=names))
