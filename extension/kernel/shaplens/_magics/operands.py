"""The model and the table that a magic means: those on its line, or the only ones it can mean."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._objects import scope
from .._objects.recognition import (
    ModelInfo,
    TableInfo,
    describe_model,
    describe_table,
    layers_of,
)
from .._objects.tables import Table, open_table
from ..errors import InputError
from .cell import CellRun
from .options import OF_A_TABLE
from .words import unquoted

_MOST_LISTED = 12


class Operand(NamedTuple):
    value: Any
    #: The variable or the expression. None for a file, which goes by its own name.
    name: str | None
    #: As it would be typed.
    word: str


def evaluate(word: str, namespace: Mapping[str, Any]) -> Operand:
    """A variable, else a file, else a Python expression."""
    if word in namespace:
        return Operand(namespace[word], word, word)
    path = os.path.expanduser(unquoted(word))
    if os.path.isfile(path) or (word[0] == word[-1] and word[0] in "'\""):
        return Operand(path, None, word)
    try:
        return Operand(eval(word, dict(namespace)), word, word)
    except Exception as error:
        if word.isidentifier():
            message = f"There is no variable or file named {word}."
        else:
            cause = error.msg if isinstance(error, SyntaxError) else error
            message = (
                f"{word} is not a file, and as Python it fails: {type(error).__name__}: {cause}"
            )
        raise InputError(message) from None


def is_table(operand: Operand) -> bool:
    return describe_table(operand.word, operand.value) is not None


def column_or_values(word: str, table: Operand, namespace: Mapping[str, Any]) -> Any:
    """What `--target` means: a column of the table, else Python that gives a value for each row."""
    if not is_table(table):
        return word
    opened = open_table(table.value, table.word)
    if word.isdigit() or not isinstance(opened, Table) or word in (opened.names or ()):
        return word
    try:
        values = evaluate(word, namespace).value
    except InputError:
        # The engine then names the columns that there are.
        return word
    return values if hasattr(values, "__len__") else word


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _about_model(model: ModelInfo) -> str:
    count = model["featureCount"]
    return model["className"] + ("" if count is None else f", {_counted(count, 'feature')}")


def _about_table(table: TableInfo) -> str:
    return f"{_counted(table['rowCount'], 'row')}, {_counted(table['columnCount'], 'column')}"


def _listing(remarks: dict[str, str]) -> str:
    shown = list(remarks.items())[:_MOST_LISTED]
    width = max(len(line) for line, _ in shown)
    lines = [f"\n  {line:{width}}  # {remark}" for line, remark in shown]
    more = len(remarks) - len(shown)
    return "".join(lines) + (f"\n  and {more} more" if more else "")


class Finder:
    """Ambiguity is an error that lists the candidates, each as a line that is ready to run."""

    def __init__(
        self, verb: str, options: list[str], namespace: Mapping[str, Any], cell: CellRun | None
    ) -> None:
        self._verb, self._options, self._cell = verb, options, cell
        self._values = scope.variables(namespace)
        self._named = {
            id(namespace[name]) for name in (cell.named if cell else ()) if name in namespace
        }

    def model(self, table: Operand | None) -> Operand:
        models = scope.models_among(self._values)
        if self._cell:
            models = [model for model in models if model["name"] in self._cell.fitted]
        if not models:
            where = "The cell left no newly" if self._cell else "There is no"
            raise InputError(
                f"{where} fitted model in a variable. Assign one, or name it: "
                f"{self._line('MODEL', table.word if table else None)}"
            )
        models = self._outermost(models)
        about = table and describe_table(table.word, table.value)
        if about:
            models = [model for model in models if scope.fit_of(model, about)] or models
        if len(models) == 1:
            return self._operand(models[0]["name"])
        cause = "The cell fitted" if self._cell else "There are"
        data = table.word if table else None
        lines = {self._line(model["name"], data): _about_model(model) for model in models}
        raise InputError(f"{cause} {len(models)} models. Choose one:{_listing(lines)}")

    def table(self, model: Operand) -> Operand:
        tables = scope.tables_among(self._values)
        about = describe_model(model.word, model.value)
        remedy = f"Name the data: {self._line(model.word, 'DATA')}"
        if about is None:
            raise InputError(f"{model.word} is not a fitted model in memory. {remedy}")
        named = [table for table in tables if id(self._values[table["name"]]) in self._named]
        fitting = scope.tables_fitting(about, named) or scope.tables_fitting(about, tables)
        if len(fitting) == 1:
            return self._operand(fitting[0]["name"])
        if fitting:
            lines = {self._line(model.word, one["name"]): _about_table(one) for one in fitting}
            message = f"{len(fitting)} tables fit {model.word}. Choose one:{_listing(lines)}"
            raise InputError(message)
        others = {table["name"]: _about_table(table) for table in tables}
        raise InputError(
            f"No table in a variable fits {model.word} ({_about_model(about)}). {remedy}"
            + (f"\nThese lack its columns or have no rows:{_listing(others)}" if others else "")
        )

    def only_table(self) -> Operand:
        """For a question without a model."""
        tables = [one for one in scope.tables_among(self._values) if one["columnCount"] > 1]
        named = [table for table in tables if id(self._values[table["name"]]) in self._named]
        tables = named or tables
        if len(tables) == 1:
            return self._operand(tables[0]["name"])
        if not tables:
            raise InputError(
                f"There is no table in a variable. Name it: {self._line('DATA', None)}"
            )
        lines = {self._line(one["name"], None): _about_table(one) for one in tables}
        raise InputError(f"There are {len(tables)} tables. Choose one:{_listing(lines)}")

    def _outermost(self, models: list[ModelInfo]) -> list[ModelInfo]:
        """A pipeline's last step, or a search's best estimator, is not a second model."""
        values = [self._values[model["name"]] for model in models]
        inner = {id(layer) for value in values for layer in layers_of(value)[1:]}
        return [model for model in models if id(self._values[model["name"]]) not in inner]

    def _operand(self, name: str) -> Operand:
        return Operand(self._values[name], name, name)

    def _line(self, model: str, table: str | None) -> str:
        operands = [model, *([table] if table else [])]
        if self._verb in OF_A_TABLE and table:
            operands = [table, "--model", model]
        return " ".join([f"%{self._verb}", *operands, *self._options])
