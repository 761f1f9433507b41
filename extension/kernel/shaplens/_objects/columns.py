"""One column of a table, whichever library held it."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

LARGEST_EXACT_INTEGER = 2**53
DATES = "dates or times"
_NUMBERS = (numbers.Real, np.bool_, Decimal)
_MISSING_MARKERS = ("NoneType", "NAType", "NaTType", "MaskedConstant")


class Column(NamedTuple):
    #: As in the protocol: float64, float32, integer, boolean, text or unreadable.
    type: str
    #: Numbers, with NaN for a missing cell. For text: positions in `labels`, with -1.
    cells: Any = None
    labels: Sequence[Any] = ()
    #: Whether the positions are a data frame's own codes.
    is_category: bool = False
    #: Per label, the code that the model's library gives it.
    model_codes: Any = None
    #: What makes it unreadable.
    holds: str = ""

    def at(self, rows: Any) -> Column:
        return self if self.cells is None else self._replace(cells=self.cells[rows])

    def content(self, name: str) -> dict[str, Any]:
        if self.type == "unreadable":
            return {"name": name, "type": self.type, "holds": self.holds}
        if self.type != "text":
            return {"name": name, "type": self.type, "values": self.cells}
        return {
            "name": name,
            "type": self.type,
            "codes": self.cells,
            "labels": [_spell(label) for label in self.labels],
            "isLiteral": all(isinstance(label, str) for label in self.labels),
            "isCategory": self.is_category,
            **({} if self.model_codes is None else {"modelCodes": self.model_codes}),
        }


def _spell(label: Any) -> str:
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)


def unreadable(holds: str) -> Column:
    return Column("unreadable", holds=holds)


def coded(codes: Any, labels: Sequence[Any], *, is_category: bool = False) -> Column:
    return Column("text", np.asarray(codes, np.int32), labels, is_category)


def from_array(cells: Any, missing: Any = None) -> Column:
    """`missing` marks the cells whose content means nothing."""
    if np.ma.isMaskedArray(cells):
        cells, missing = cells.data, np.ma.getmaskarray(cells)
    column = _from_plain_array(cells)
    if missing is None or column.cells is None or not missing.any():
        return column
    gap = column.cells.dtype.type(-1 if column.type == "text" else np.nan)
    return column._replace(cells=np.where(missing, gap, column.cells))


def _from_plain_array(cells: Any) -> Column:
    kind = cells.dtype.kind
    if cells.ndim > 1:
        return unreadable("lists")
    if kind == "f":
        name = "float32" if cells.itemsize <= 4 else "float64"
        return Column(name, cells.astype(name, copy=False))
    if kind == "b":
        return Column("boolean", cells.astype(np.float32))
    if kind in "iu":
        return _from_integers(cells)
    if kind in "OUST":
        return _from_objects(cells.tolist())
    return unreadable(DATES if kind in "mM" else f"cells of the type {cells.dtype}")


def _from_integers(cells: Any) -> Column:
    largest = max(int(cells.max(initial=0)), -int(cells.min(initial=0)))
    if largest < LARGEST_EXACT_INTEGER:
        # Half as many bytes to send, where they lose nothing.
        return Column("integer", cells.astype(np.float32 if largest <= 2**24 else np.float64))
    # They may be identifiers, whose last digits a double would drop.
    labels, codes = np.unique(cells, return_inverse=True)
    return coded(codes, labels.tolist())


def _is_missing(cell: Any) -> bool:
    return type(cell).__name__ in _MISSING_MARKERS or (isinstance(cell, _NUMBERS) and cell != cell)


def _from_objects(cells: list[Any]) -> Column:
    kinds = {kind for kind in set(map(type, cells)) if kind.__name__ not in _MISSING_MARKERS}
    if all(issubclass(kind, _NUMBERS) for kind in kinds):
        # pandas' NA is no float, and takes the slower way below.
        with contextlib.suppress(TypeError, OverflowError):
            values = np.array(cells, np.float64)
            if not (np.abs(values) >= LARGEST_EXACT_INTEGER).any():
                return Column(_number_type(kinds), values)
    elif not all(issubclass(kind, (str, bytes, *_NUMBERS)) for kind in kinds):
        names = sorted(kind.__name__ for kind in kinds)
        return unreadable(f"objects of the type {' and '.join(names)}")
    code_of = dict.fromkeys(cells, -1)
    labels = [cell for cell in code_of if not _is_missing(cell)]
    code_of.update((label, code) for code, label in enumerate(labels))
    return coded(np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells)), labels)


def _number_type(kinds: set[type]) -> str:
    if kinds and all(issubclass(kind, (bool, np.bool_)) for kind in kinds):
        return "boolean"
    return "integer" if all(issubclass(kind, numbers.Integral) for kind in kinds) else "float64"
