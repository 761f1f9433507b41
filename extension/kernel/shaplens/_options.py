"""The verbs' keywords as the protocol's options. The engine judges their values."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._objects import Names
from ._objects.libraries import file_source, given, is_a, is_path
from .errors import InputError

Rows: TypeAlias = int | str | slice | Sequence[int] | NDArray[Any]
Groups: TypeAlias = Mapping[str, Sequence[str]]
Columns: TypeAlias = str | int | Sequence[str | int]

#: The methods of importance that learn from the table, and need no model.
DATA_METHODS = ("shaff", "sobol-mda", "spvim", "hsic")

_OF_QUESTION = ("target", "method", "index", "weight", "level", "order", "table_memory")
_OF_CALLS = ("removal", "calls", "tolerance", "beta", "radius", "lipschitz", "save_spectrum")
_OF_IMPORTANCE = ("sample", "by_row", "draws", "trees", "leaf_rows", "folds")
_OF_COLUMNS = ("features", "pairs", "covariates", "task", "measure", "correction")
_OF_KERNELS = ("gamma", "row_pairs", "permutations")
_OF_MACHINE = ("precision", "threads", "isa", "seed")
_OF_FILES = ("sheet", "encoding", "empty_rows", "first_index")
_NUMBERS: tuple[str, ...] = ("weight", "level", "order", "table_memory", "threads", "seed", "top")
_NUMBERS += ("draws", "tolerance", "trees", "leaf_rows", "folds", "calls", "radius", "lipschitz")
_NUMBERS += _OF_KERNELS
_TEXTS = ("method", "removal", "index", "encoding", "format", "task", "measure", "correction")
_CHOICES: dict[str, tuple[Any, ...]] = {
    "precision": ("double", "single"),
    "isa": ("avx512", "avx2", "neon", "baseline"),
    "empty_rows": ("keep", "skip"),
    "first_index": (0, 1),
    "absent": ("zero", "missing"),
}


def bad_option(name: str, value: object, expected: str) -> InputError:
    shown = repr(value) if len(repr(value)) <= 60 else f"a {type(value).__name__}"
    return InputError(f'The option "{name}" is {shown}. Give {expected}.')


def is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _is_number(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return is_whole(value) or math.isfinite(value)


def checked(keywords: Mapping[str, Any], takes_outcome: bool = False) -> dict[str, Any]:
    """Those that were given. One of a wrong type would get the protocol's words, or none.

    If the verb `takes_outcome`, values that were given as the `target` become the `outcome`.
    """
    options = given(**keywords)
    for name, value in options.items():
        if name in _NUMBERS and not _is_number(value):
            raise bad_option(name, value, "a number")
        if name in _TEXTS and not isinstance(value, str):
            raise bad_option(name, value, "a string")
        if name in _CHOICES and not (np.isscalar(value) and value in _CHOICES[name]):
            raise bad_option(name, value, "one of " + ", ".join(map(repr, _CHOICES[name])))
        if name == "top" and not (is_whole(value) and value >= 1):
            raise bad_option(name, value, "a whole number of at least 1")
        if name == "names" and not isinstance(value, Names):
            raise bad_option(name, value, 'shaplens.Names("model", "X"). It does not name features')
    rounds = options.get("rounds", "all")
    if not (rounds >= 1 if is_whole(rounds) else str(rounds) in ("best", "all")):
        raise bad_option("rounds", rounds, '"best", "all" or a whole number of at least 1')
    sample = options.get("sample", "auto")
    if not (is_whole(sample) or str(sample) == "auto"):
        raise bad_option("sample", sample, 'a number of rows, or "auto"')
    if "beta" in options:
        beta = options["beta"]
        if not isinstance(beta, (tuple, list)) or not all(map(_is_number, beta)):
            raise bad_option("beta", beta, "two numbers, such as (4, 1)")
    if "save_spectrum" in options:
        if not is_path(options["save_spectrum"]):
            raise bad_option("save_spectrum", options["save_spectrum"], "a path")
        options["save_spectrum"] = file_source(options["save_spectrum"])["path"]
    if options.pop("by_row", False):
        options["by_row"] = True
    target = options.get("target", "")
    if is_whole(target):
        options["target"] = str(target)
    elif not isinstance(target, str) and takes_outcome and hasattr(target, "__len__"):
        options["outcome"] = options.pop("target")
    elif not isinstance(target, str):
        values = ", or its values" if takes_outcome else ""
        raise bad_option("target", target, f"the name of the outcome's column{values}")
    for name in options.keys() & {"features", "covariates"}:
        options[name] = _columns(name, options[name])
    if "pairs" in options:
        options["pairs"] = _pairs(options["pairs"])
    if "groups" in options:
        options["groups"] = _groups(options["groups"])
    return options


def _columns(name: str, columns: Any) -> list[str]:
    listed = [columns] if isinstance(columns, str) or is_whole(columns) else columns
    if len(getattr(listed, "shape", ())) > 1 or not hasattr(listed, "__iter__"):
        raise bad_option(name, columns, 'the names of columns, such as ["age", "income"]')
    return [str(one) for one in listed]


def _pairs(pairs: Any) -> list[list[str]]:
    found = [_columns("pairs", pair) for pair in pairs] if hasattr(pairs, "__iter__") else [[]]
    if any(len(set(pair)) != 2 for pair in found):
        raise bad_option("pairs", pairs, 'pairs of columns, such as [("age", "income")]')
    return found


def _groups(groups: Any) -> dict[str, list[str]]:
    if not isinstance(groups, Mapping) or not all(
        hasattr(it, "__iter__") for it in groups.values()
    ):
        raise bad_option("groups", groups, 'a dict such as {"size": ["width", "height"]}')
    return {
        str(name): [members] if isinstance(members, str) else [str(one) for one in members]
        for name, members in groups.items()
    }


def _named(options: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    def camel_case(name: str) -> str:
        first, _, second = name.partition("_")
        return first + second.capitalize()

    return {camel_case(name): options[name] for name in names if name in options}


def question_options(options: Mapping[str, Any], row_count: int | None) -> dict[str, Any]:
    """`row_count` is None for a file."""
    rows = _rows(options["rows"], row_count) if "rows" in options else None
    names = (*_OF_QUESTION, *_OF_CALLS, *_OF_IMPORTANCE, *_OF_COLUMNS, *_OF_KERNELS, *_OF_MACHINE)
    label = {"class": options["label"]} if "label" in options else {}
    return {**_named(options, names), **given(rows=rows), **label}


def with_reading(source: dict[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """A table's source, with the options that say how to read it."""
    reading = _named(options, ("absent", *_OF_FILES) if "path" in source else ("absent",))
    return {**source, **reading, **({"header": False} if options.get("no_header") else {})}


def require_file_for_its_options(options: Mapping[str, Any], has_file: bool) -> None:
    for name in () if has_file else (*_OF_FILES, "background_sheet", "other_sheet"):
        if name in options:
            raise InputError(f'The option "{name}" is for a table in a file. Leave it out.')


def require_rows_by_position(rows: Any, index: Any) -> None:
    """pandas would match these to the table's `index`, and so mean other rows than positions do."""
    if is_a(rows, "pandas", "Index") and rows.dtype.kind != "b":
        if not index.equals(sys.modules["pandas"].RangeIndex(len(index))):
            raise InputError(
                'The option "rows" takes positions, and this index may hold labels. For labels, '
                "give X.index.get_indexer(rows). For positions, give rows.to_numpy()."
            )
    elif is_a(rows, "pandas", "Series") and rows.dtype.kind == "b" and not rows.index.equals(index):
        raise InputError(
            'The flags of the option "rows" have another index than the table. To match labels, '
            "give rows.loc[X.index]. To match positions, give rows.to_numpy()."
        )


def _rows(rows: Any, row_count: int | None) -> str | list[int]:
    if isinstance(rows, str):
        return rows
    if isinstance(rows, slice):
        if not all(part is None or is_whole(part) for part in (rows.start, rows.stop, rows.step)):
            raise bad_option("rows", rows, "a slice of positions, not of labels")
        if rows.step in (None, 1) and min(rows.start or 0, rows.stop or 0) >= 0:
            return f"{rows.start or 0}:{'' if rows.stop is None else rows.stop}"
        if row_count is None or rows.step == 0:
            raise bad_option("rows", rows, "a slice without a step or a negative bound")
        rows = range(row_count)[rows]
    chosen = np.atleast_1d(np.asarray(rows))
    if chosen.dtype == bool and chosen.shape == (row_count,):
        chosen = np.flatnonzero(chosen)
    if chosen.size == 0:
        raise InputError('The option "rows" chooses no row. Give at least one.')
    if chosen.ndim > 1 or chosen.dtype.kind not in "iu":
        raise bad_option("rows", rows, "positions from 0, a slice, or a flag for each row")
    if row_count is not None and chosen.dtype.kind == "i":
        chosen = chosen.astype(np.int64)
        chosen[(chosen < 0) & (chosen >= -row_count)] += row_count
    positions: list[int] = chosen.tolist()
    return positions
