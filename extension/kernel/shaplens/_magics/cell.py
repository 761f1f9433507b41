"""Runs the body of a cell magic, and tells what it fitted and what it named."""

from __future__ import annotations

import ast
import operator
from typing import Any, NamedTuple

from .._objects import scope
from .._objects.recognition import training_marks


class CellRun(NamedTuple):
    #: The variables whose model is new, or was trained again.
    fitted: list[str]
    #: Every name in the cell's code.
    named: frozenset[str]


def _models(namespace: dict[str, Any]) -> dict[str, Any]:
    values = scope.variables(namespace)
    return {info["name"]: values[info["name"]] for info in scope.models_among(values)}


def _is_unchanged(model: object, earlier: tuple[int, list[Any]]) -> bool:
    count, parts = training_marks(model)
    return (count, len(parts)) == (earlier[0], len(earlier[1])) and all(
        map(operator.is_, parts, earlier[1])
    )


def run_cell(shell: Any, cell: str) -> CellRun:
    """The cell's own exceptions pass through, so a failure stops "Run All" as it would anywhere."""
    __tracebackhide__ = True
    # The models are held, so that no new one can take an old one's id.
    before = {id(one): (one, training_marks(one)) for one in _models(shell.user_ns).values()}
    # A traceback is to count the magic's own line, and the empty ones that IPython drops.
    first_line = 1 + cell[: len(cell) - len(cell.lstrip())].count("\n")
    source = "\n" * first_line + shell.transform_cell(cell)
    number = len(shell.history_manager.input_hist_raw) - 1
    file = shell.compile.cache(source, number, raw_code=f"\n{cell}")
    tree = shell.transform_ast(shell.compile.ast_parse(source, file))
    exec(shell.compile(tree, file, "exec"), shell.user_global_ns, shell.user_ns)
    fitted = [
        name
        for name, model in _models(shell.user_ns).items()
        if id(model) not in before or not _is_unchanged(model, before[id(model)][1])
    ]
    named = frozenset(node.id for node in ast.walk(tree) if isinstance(node, ast.Name))
    return CellRun(fitted, named)
