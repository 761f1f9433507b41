"""The engine's messages, which name the command line's flags, as a Python caller needs them."""

from __future__ import annotations

import contextlib
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

from .errors import InputError, ShapLensWarning

_PHRASES = {
    "Explain it from a notebook, where shaplens.explain(pipeline, X) runs the steps in Python.": (
        "Give the fitted pipeline itself, not its file or a wrapper around it, and Python will "
        "run the steps."
    ),
    " is a pickled ": " is an object of the class ",
}
_KEYWORDS = {
    "--no-header": "no_header=True",
    "--absent zero": 'absent="zero"',
    "--format json, csv or parquet": 'format="json", "csv" or "parquet"',
    "--format json, csv, parquet, html or shaplens": (
        'format="json", "csv", "parquet", "html" or "shaplens"'
    ),
    '"tableMemory"': '"table_memory"',
    **{f"--first-index {first}": f"first_index={first}" for first in (0, 1)},
    **{f"--{name}": f"{name}=" for name in ("target", "encoding", "rows", "sheet", "background")},
}
# A quotation is matched only to be passed over: it holds the user's own names and cells.
_SPANS = re.compile("|".join([*map(re.escape, [*_PHRASES, *_KEYWORDS]), r'"(?:[^"\\]|\\.)*"']))
_PACKAGE = os.path.dirname(__file__) + os.sep

_uses_flags = ContextVar("uses_flags", default=False)


@contextlib.contextmanager
def with_flags() -> Iterator[None]:
    """For the magics, whose users do write flags."""
    token = _uses_flags.set(True)
    try:
        yield
    finally:
        _uses_flags.reset(token)


def reworded(message: str) -> str:
    changes = _PHRASES if _uses_flags.get() else {**_PHRASES, **_KEYWORDS}
    return _SPANS.sub(lambda span: changes.get(span[0], span[0]), message)


@contextlib.contextmanager
def rewording_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (reworded(str(error)),)
        raise


def warn(messages: Iterable[str]) -> None:
    """Points at the caller's own line, however deep in the package this is."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, ShapLensWarning, stacklevel=level)
