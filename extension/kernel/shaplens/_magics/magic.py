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
from .._wording import with_flags
from ..errors import EngineError, InputError, ShapLensWarning
from .cell import CellRun, run_cell
from .operands import Finder, Operand, evaluate, is_table
from .options import QUESTIONS, Line, parser_of, read_line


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
    model, table = _on_the_line(verb, line, namespace, run)
    finder = Finder(verb, line.option_words, namespace, run)
    operands = [model or finder.model(table)]
    if verb != "inspect":
        operands.append(table or finder.table(operands[0]))
    options = {**line.options, "names": Names(*(operand.name for operand in operands))}
    if "background" in options:
        options["background"] = evaluate(options["background"], namespace).value
    printed = options.pop("format", "table") if "output" not in options else "table"
    if len(operands) > len(line.operands):
        print("Using " + " on ".join(operand.word for operand in operands) + ".")
    result = getattr(_questions, verb)(*(operand.value for operand in operands), **options)
    if printed == "table":
        return result
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"result.{printed}")
        result.save(file)
        sys.stdout.write(file.read_text("utf-8"))
    return None


def _on_the_line(
    verb: str, line: Line, namespace: Mapping[str, Any], run: CellRun | None
) -> tuple[Operand | None, Operand | None]:
    """The model and the table. A lone file is the data only where a cell supplies the model."""
    given = [evaluate(word, namespace) for word in line.operands]
    if len(given) == 2:
        return given[0], given[1]
    if not given:
        return None, None
    is_file = isinstance(given[0].value, (str, os.PathLike))
    is_data = is_table(given[0]) or (run is not None and is_file)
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
