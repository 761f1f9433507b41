"""From a magic's line, and its cell if it has one, to the verb's result."""

from __future__ import annotations

import contextlib
import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from .. import _questions
from .._objects import Names
from .._options import DATA_METHODS
from .._wording import with_flags
from ..errors import EngineError, InputError, ShapLensWarning
from .cell import CellRun, run_cell
from .operands import Finder, Operand, column_or_values, evaluate, is_table
from .options import OF_A_TABLE, QUESTIONS, Line, parser_of, read_line


def register(shell: Any) -> None:
    for verb in QUESTIONS:
        shell.register_magic_function(_magic(shell, verb), "line_cell", verb)


def _magic(shell: Any, verb: str) -> Callable[..., Any]:
    def magic(text: str, cell: str | None = None, local_ns: Mapping[str, Any] = {}) -> Any:
        __tracebackhide__ = True
        # Read before the cell runs, so that no training is lost to a mistyped option.
        with _without_traceback():
            line = read_line(verb, text)
        if line.options.get("help"):
            print(magic.__doc__)
            return None
        run = None if cell is None else run_cell(shell, cell)
        with _without_traceback(), _with_plain_warnings(), with_flags():
            return _answer(verb, line, {**shell.user_ns, **local_ns}, run)

    magic.__doc__ = parser_of(verb).format_help()
    # IPython then passes the variables of a function that uses the magic.
    vars(magic)["needs_local_scope"] = True
    return magic


def _answer(verb: str, line: Line, namespace: Mapping[str, Any], run: CellRun | None) -> Any:
    options = _evaluated(line.options, namespace)
    finder = Finder(verb, line.option_words, namespace, run)
    model, table = _on_the_line(verb, line, namespace, run)
    if verb == "drift":
        if not (model and table):
            raise InputError("Name both tables: %drift DATA_A DATA_B")
    elif verb in OF_A_TABLE or options.get("method") in DATA_METHODS:
        if model and not table and (verb in OF_A_TABLE or _is_file(model)):
            model, table = None, model
        if run and run.fitted and not model and "model" not in options:
            model = finder.model(table)
        table = table or (finder.table(model) if model else finder.only_table())
    else:
        model = model or finder.model(table)
        table = None if verb == "inspect" else table or finder.table(model)
    operands = [operand for operand in (model, table) if operand]
    options["names"] = Names(model.name if model else None, table.name if table else None)
    if table and verb in ("importance", *OF_A_TABLE) and "target" in options:
        options["target"] = column_or_values(options["target"], table, namespace)
    printed = options.pop("format", "table") if "output" not in options else "table"
    if len(operands) > len(line.operands):
        print("Using " + " on ".join(operand.word for operand in operands) + ".")
    if model and verb in OF_A_TABLE:
        options["model"] = operands.pop(0).value
    result = getattr(_questions, verb)(*(operand.value for operand in operands), **options)
    if printed == "table":
        return result
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"result.{printed}")
        result.save(file)
        sys.stdout.write(file.read_text("utf-8"))
    return None


def _evaluated(options: dict[str, Any], namespace: Mapping[str, Any]) -> dict[str, Any]:
    """With the objects in place of the words that name them."""
    values = dict(options)
    for name in options.keys() & {"background", "train", "learner", "model", "findings", "rival"}:
        values[name] = evaluate(options[name], namespace).value
    if "refits" in options:
        refits = [evaluate(word, namespace).value for word in options["refits"]]
        is_all = len(refits) == 1 and not isinstance(refits[0], (str, os.PathLike))
        values["refits"] = refits[0] if is_all and not hasattr(refits[0], "fit") else refits
    return values


def _is_file(operand: Operand) -> bool:
    return isinstance(operand.value, (str, os.PathLike))


def _on_the_line(
    verb: str, line: Line, namespace: Mapping[str, Any], run: CellRun | None
) -> tuple[Operand | None, Operand | None]:
    """The model and the table. A lone file is the data only where a cell supplies the model."""
    given = [evaluate(word, namespace) for word in line.operands]
    if len(given) == 2:
        return given[0], given[1]
    if not given:
        return None, None
    is_data = is_table(given[0]) or (run is not None and _is_file(given[0]))
    return (None, given[0]) if is_data and verb != "inspect" else (given[0], None)


@contextlib.contextmanager
def _without_traceback() -> Iterator[None]:
    """The exception keeps its type and fails the cell, but IPython shows only its message."""
    try:
        yield
    except (InputError, EngineError, KeyboardInterrupt) as error:
        is_interrupt = isinstance(error, KeyboardInterrupt)
        message = "Cancelled." if is_interrupt else f"{type(error).__name__}: {error}"
        vars(error)["_render_traceback_"] = lambda: [message]
        raise


@contextlib.contextmanager
def _with_plain_warnings() -> Iterator[None]:
    """Python would quote the line of IPython that called the magic."""
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is ShapLensWarning:
            print(f"Warning: {message}", file=sys.stderr)
        else:
            show_others(message, category, *place, **more)

    # This also forgets which warnings were shown, so each cell has its own.
    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
