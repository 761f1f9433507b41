"""The extension's requests. extension/host/kernels/messages.ts has their shapes."""

from __future__ import annotations

import base64
import hashlib
import zlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._framing import encode_body
from .._objects import Names, has_steps, model_source, prepare, scope, table_source
from .._objects.prepared import Prepared, may_be_called, prepare_calls
from .._objects.recognition import describe_model, describe_table
from .._objects.steps import needs_python, reads_documents
from .._objects.tables import Table, open_table
from ..errors import InputError

Namespace = Mapping[str, Any]

_STAMPED_ROWS = 256


def _digest(message: object) -> str:
    digest = hashlib.sha256()
    for piece in encode_body(message):
        digest.update(piece)
    return digest.hexdigest()


def _too_large(what: str, size: int, most: int, remedy: str) -> InputError:
    return InputError(
        f"{what} about {size / 2**20:,.0f} MiB, and the editor copies at most "
        f"{most / 2**20:,.0f} MiB out of a kernel. {remedy} the shaplens package's %explain, "
        "which works inside the kernel.",
        "too-large",
    )


def _model(namespace: Namespace, name: str) -> Any:
    if describe_model(name, namespace.get(name)) is None:
        message = f"The kernel has no fitted model named {name}. Run the cell that fits it."
        raise InputError(message, "not-a-model")
    return namespace[name]


def _table(namespace: Namespace, name: str, most_bytes: int) -> Any:
    table: Any = namespace.get(name)
    info = describe_table(name, table)
    if info is None:
        message = f"The kernel has no table named {name}. Run the cell that makes it."
        raise InputError(message, "bad-value")
    # Judged before any cell is converted, since that alone could exhaust the kernel's memory.
    is_sparse = info["library"] == "SciPy"
    size = 12 * table.nnz if is_sparse else 8 * info["rowCount"] * info["columnCount"]
    if size > most_bytes:
        remedy = "Assign a sample of its rows to a variable and explain that, or use"
        raise _too_large(f"{name} has {info['rowCount']:,} rows in", size, most_bytes, remedy)
    return table


def _stamp(find: Callable[[], object], convert: Callable[[Any], object]) -> str | None:
    try:
        value = find()
    except InputError as error:
        return error.code if error.code == "too-large" else None
    try:
        return _digest(convert(value))
    except Exception:
        # Of what cannot be converted as it stands, only a replacement can be seen.
        return f"object {id(value)}"


def _stamps(namespace: Namespace, request: dict[str, Any]) -> dict[str, str | None]:
    """Each changes with its variable's content, and is None once the variable has gone."""
    model, table, most_bytes = request["model"], request["table"], request["mostBytes"]

    def mark_of(fitted: Any) -> object:
        if not request.get("isCalled"):
            return model_source(fitted)["key"]
        # Its pickle may change as it predicts, like the counters of a tree of neighbours.
        box = _prepared_for_calls(namespace, request).model["function"]
        return box(box.mixed.first_rows(_STAMPED_ROWS)).astype(np.float32)

    return {
        "model": _stamp(lambda: _model(namespace, model), mark_of),
        "table": _stamp(lambda: _table(namespace, table, most_bytes), table_source),
    }


def _prepared_for_calls(namespace: Namespace, request: dict[str, Any]) -> Prepared:
    model = _model(namespace, request["model"])
    table = _table(namespace, request["table"], request["mostBytes"])
    names, layout = Names(request["model"], request["table"]), request["layout"]
    return prepare_calls(model, table, names, header=layout["header"], target=layout.get("target"))


def _predict(namespace: Namespace, request: dict[str, Any]) -> dict[str, Any]:
    """Nothing stays in the kernel between requests, so the variables must be as they were read."""
    if _stamps(namespace, {**request, "isCalled": True}) != request["stamps"]:
        message = (
            f"{request['model']} or {request['table']} has changed in the kernel. Read them again."
        )
        raise InputError(message, "bad-value")
    cells = np.frombuffer(bytearray(zlib.decompress(base64.b64decode(request["rows"]))), "<f8")
    return {"scores": _prepared_for_calls(namespace, request).model["function"](cells)}


def _read(namespace: Namespace, request: dict[str, Any]) -> dict[str, Any]:
    model = _model(namespace, request["model"])
    table = _table(namespace, request["table"], request["mostBytes"])
    names = Names(request["model"], request["table"])
    header, target = request["layout"]["header"], request["layout"].get("target")
    if request.get("isCalled"):
        prepared = _prepared_for_calls(namespace, request)
        prepared.model.update(function="", isDistant=True)
    else:
        prepared = prepare(
            model, table, names, run_steps=request["runSteps"], header=header, target=target
        )
    if prepared.steps and not prepared.warnings:
        prepared.warnings.append(
            f"The steps of {names.model} were run in Python. So the features and cells shown are "
            f"those that its last step reads, not those of {names.table}."
        )
    return {
        "model": prepared.model,
        "table": {**prepared.table, "key": _digest(prepared.table["content"])},
        "target": None if prepared.steps else target,
        "warnings": prepared.warnings,
        "hasSteps": has_steps(model) and not prepared.steps,
        "mayBeCalled": may_be_called(model),
        "stamps": _stamps(namespace, request),
    }


def _glance(namespace: Namespace, request: dict[str, Any]) -> dict[str, Any]:
    """For a hover, which must run none of the user's code, not even a pipeline's steps."""
    names = Names(request["model"], request.get("table"))
    model = _model(namespace, request["model"])
    if names.table is None:
        return {"model": model_source(model, names.model), "warnings": []}
    table = _table(namespace, names.table, request["mostBytes"])
    if has_steps(model):
        rows = None if reads_documents(model) else open_table(table, names.table)
        if not isinstance(rows, Table) or needs_python(rows):
            message = f"{names.model} has steps that Python must run, and a hover runs no code."
            raise InputError(message, "unsupported-model")
    prepared = prepare(model, table, names)
    return {
        "model": prepared.model,
        "table": {**prepared.table, "key": _digest(prepared.table["content"])},
        "warnings": prepared.warnings,
    }


def encoded_answer(namespace: Namespace, request: dict[str, Any]) -> list[memoryview]:
    if request["ask"] == "inventory":
        return encode_body(scope.describe(namespace))
    if request["ask"] == "stamps":
        return encode_body(_stamps(namespace, request))
    if request["ask"] == "predict":
        return encode_body(_predict(namespace, request))
    copy = _glance if request["ask"] == "glance" else _read
    pieces = encode_body(copy(namespace, request))
    size = sum(piece.nbytes for piece in pieces)
    if size > request["mostBytes"]:
        table = request.get("table")
        what = f"{request['model']} and {table} take" if table else f"{request['model']} takes"
        raise _too_large(what, size, request["mostBytes"], "Use")
    return pieces
