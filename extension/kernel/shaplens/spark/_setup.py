"""From the caller's objects to a `Job`, judging all that the driver can judge by itself."""

from __future__ import annotations

import hashlib
import os
import uuid
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import DataFrame

from .. import _engine, _guard, _raw_columns
from .._asking import BEYOND_REPLAY
from .._objects import Names, Prepared, has_steps, prepare
from .._objects.libraries import given, is_path
from .._objects.library_tables import positions_for
from .._objects.steps import needs_python
from .._objects.tables import Table, open_table
from .._options import checked, question_options
from ..errors import InputError
from . import _frames
from ._job import Job, Steps

_SAMPLE_ROWS = 100
#: Every batch is set against all of them, on every worker.
_MOST_BACKGROUND_ROWS = 100_000


@dataclass
class Setup:
    job: Job
    prepared: Prepared
    #: Where the job's columns are in the DataFrame.
    positions: list[int]
    #: The first rows, or None for an empty table or a stream.
    sample: pa.RecordBatch | None = None
    #: Where Python runs steps: the players in the order of the user's columns.
    features: list[str] | None = None


class Request:
    """A verb's arguments."""

    def __init__(self, question: str, df: DataFrame, model: Any, **keywords: Any) -> None:
        self.question, self.df, self.model = question, df, model
        self.options = options = checked(keywords)
        names = options.get("names", Names())
        self.table_name: str = names.table or "df"
        self.names = Names(names.model, self.table_name)
        _frames.require_frame(df, self.table_name)
        #: The columns that may be features.
        self.candidates = self.positions("features", list(range(len(df.columns))))
        if left_out := self.positions("target", []):
            self.candidates = [at for at in self.candidates if at not in left_out]
        if not self.candidates:
            message = f"No column of {self.table_name} is left for the model."
            raise InputError(message, "missing-column")
        # Spark already runs a task on each core.
        options.setdefault("threads", int(df.sparkSession.conf.get("spark.task.cpus", None) or 1))

    def positions(self, option: str, default: list[int]) -> list[int]:
        if option not in self.options:
            return default
        return _frames.positions_of(self.df, self.options[option], option, self.table_name)

    def prepare(self, table: Any, background: Any = None, *, run_steps: bool = False) -> Prepared:
        target = self.options.get("target")
        return prepare(
            self.model, table, self.names, run_steps=run_steps, background=background, target=target
        )


def set_up(request: Request) -> Setup:
    if _is_from_spark(request.model):
        raise InputError(
            "The model is a Spark object, which ShapLens cannot read. Give a model of XGBoost, "
            "LightGBM, CatBoost or scikit-learn. For xgboost.spark, that is model.get_booster().",
            "unsupported-model",
        )
    background = _in_memory(request.options.get("background"), request.model)
    if not has_steps(request.model):
        return _sampled(request, _matched(request, background))
    if background is None or not _needs_python(background):
        try:
            setup = _matched(request, background)
            # Steps compute in float32 where the cells are, and the engine's never do.
            if pa.float32() not in _frames.empty_row(request.df, setup.positions).schema.types:
                return _sampled(request, setup)
        except InputError as error:
            if error.code not in BEYOND_REPLAY:
                raise
    return _with_steps_run(request, background)


def _is_from_spark(model: Any) -> bool:
    return any(kind.__module__.startswith("pyspark.") for kind in type(model).__mro__)


def _needs_python(background: Any) -> bool:
    table = open_table(background, "the background")
    return isinstance(table, Table) and needs_python(table)


def _in_memory(background: Any, model: Any) -> Any:
    if is_path(background):
        raise InputError(
            f"The background is the file {background}, which workers may not see. "
            "Read it with Spark or pandas, and give the table."
        )
    if not isinstance(background, DataFrame):
        return background
    # The band depends on the order of the rows, which must not depend on the partitions.
    flat, count = _frames.flat_columns(background), _MOST_BACKGROUND_ROWS + 1
    rows = _frames.first_rows(background, flat, count, "the background", sort=True)
    if len(rows) > _MOST_BACKGROUND_ROWS:
        raise InputError(
            f"The background has more than {_MOST_BACKGROUND_ROWS:,} rows, and every worker would "
            "need them all. Give a sample, such as background.sample(0.01, seed=0).",
            "too-large",
        )
    return _frames.as_pandas(rows) if has_steps(model) else rows


def _named_zeros(request: Request) -> pa.RecordBatch:
    """For what only reads the names of columns."""
    names = [request.df.columns[at] for at in request.candidates]
    return pa.RecordBatch.from_arrays([pa.array([0.0])] * len(names), names)


def _matched(request: Request, background: Any) -> Setup:
    """Has the engine read the model and find its columns, before Spark does any work."""
    zeros = _named_zeros(request)
    prepared = request.prepare(zeros, background)
    job = _job_of(request, prepared, zeros.schema.names)
    empty = _frames.empty_row(request.df, request.candidates)
    try:
        chosen = job.ask("plan", empty, question=request.question)["columns"]
    except InputError as error:
        if error.code != "missing-column" or "by position" not in str(error):
            raise
        remedy = 'The option "features" chooses them from a wider DataFrame.'
        raise InputError(f"{error} {remedy}", error.code) from None
    job.columns = [job.columns[at] for at in chosen]
    return Setup(job, prepared, [request.candidates[at] for at in chosen])


def _sampled(request: Request, setup: Setup) -> Setup:
    setup.sample = sample = _sample_of(request, setup.positions)
    if sample is None or setup.prepared.estimator is None or not request.options["check"]:
        return setup
    try:
        kept = _rehearse(setup.job, sample)
    except InputError:
        # Other rows may settle what these leave open. If not, the fault is found again.
        return setup
    rows = Table(_frames.as_pandas(sample) if has_steps(request.model) else sample, "sample")
    _guard.check(kept, replace(setup.prepared, model=setup.job.model, rows=rows), None)
    return setup


def _rehearse(job: Job, sample: pa.RecordBatch) -> Any:
    """For the predictions and the players. One row of background is quick, and suits any model."""
    options = given(groups=job.options.get("groups"), background=job.table(sample.slice(0, 1)))
    params = {"model": job.model, "table": job.table(sample), "options": options}
    return _engine.request("result/explain", params)


def _sample_of(request: Request, positions: list[int]) -> pa.RecordBatch | None:
    if request.df.isStreaming:
        return None
    rows = _frames.first_rows(request.df, positions, _SAMPLE_ROWS, request.table_name)
    return rows if rows.num_rows else None


def _job_of(request: Request, prepared: Prepared, columns: list[str]) -> Job:
    model = {**_with_content(prepared.model), **given(rounds=request.options.get("rounds"))}
    groups = request.options.get("groups")
    if prepared.steps:
        groups = _raw_columns.groups_for_engine(prepared, groups or {})
    options = {**question_options(request.options, None), **given(groups=groups)}
    # Workers are sent the features alone.
    options.pop("features", None)
    options.pop("target", None)
    if prepared.background is not None:
        # With a key, an engine is sent it once.
        options["background"] = {**prepared.background, "key": uuid.uuid4().hex}
    return Job(model, options, request.names, columns)


def _with_content(model: dict[str, Any]) -> dict[str, Any]:
    """Workers may not see the driver's files."""
    if "path" not in model:
        return model
    try:
        content = Path(model["path"]).read_bytes()
    except OSError as error:
        message = f"{model['path']} cannot be read on the driver: {error.strerror}."
        raise InputError(message, "unreadable-file") from None
    key = hashlib.sha256(content).hexdigest()
    return {"name": os.path.basename(model["path"]), "key": key, "content": content}


def _with_steps_run(request: Request, background: Any) -> Setup:
    model, name = request.model, request.names.model or type(request.model).__name__
    chosen = positions_for(model, Table(_named_zeros(request), request.table_name))
    positions = [request.candidates[at] for at in chosen]
    sample = _sample_of(request, positions)
    if sample is None:
        raise InputError(
            f"{name} has steps that Python must run, and only rows show which columns they make. "
            f"{_frames.why_no_rows(request.df, request.table_name)}",
            "damaged-table",
        )
    try:
        pickled = cloudpickle.dumps(model)  # type: ignore[no-untyped-call]
    except Exception as error:
        message = f"{name} cannot be pickled, and so cannot be sent to the workers ({error})."
        raise InputError(message, "unsupported-model") from error
    gapped = _frames.gapped_columns(_frames.take(request.df, positions))
    frame = _frames.as_pandas(sample, gapped)
    prepared = request.prepare(frame, background, run_steps=True)
    for rows in (slice(0, 1), slice(len(frame) // 2, None)):
        alone = request.prepare(frame.iloc[rows], run_steps=True)
        if not _agree(prepared, alone, rows):
            raise InputError(
                f"The steps of {name} treat a row differently among other rows, so its values "
                f"would depend on how {request.table_name} is partitioned. Make each step learn "
                "what it needs in fit, or explain the last step on the transformed table.",
                "unsupported-model",
            )
    job = _job_of(request, prepared, sample.schema.names)
    job.steps = Steps(pickled, gapped)
    kept = _rehearse(job, sample)
    if request.options["check"]:
        _guard.check(kept, replace(prepared, model=job.model), None)
    _raw_columns.restate(kept, prepared, request.options.get("groups", {}))
    return Setup(job, prepared, positions, sample, kept["result"]["features"])


def _agree(whole: Prepared, part: Prepared, rows: slice) -> bool:
    assert whole.rows and part.rows
    if whole.rows.column_count != part.rows.column_count:
        return False
    for one, other in zip(whole.rows.columns, part.rows.columns, strict=True):
        if one.type == other.type == "text":
            cells = [np.array([*map(str, c.labels), None], object)[c.cells] for c in (one, other)]
            if not np.array_equal(cells[0][rows], cells[1]):
                return False
        # A product of matrices is rounded differently at each size.
        elif {one.type, other.type}.isdisjoint(("text", "unreadable")) and not np.allclose(
            one.cells[rows], other.cells, rtol=1e-4, atol=1e-5, equal_nan=True
        ):
            return False
    return True
