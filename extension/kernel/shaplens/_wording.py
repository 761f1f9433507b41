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
    '"saveSpectrum"': '"save_spectrum"',
    **{f"--first-index {first}": f"first_index={first}" for first in (0, 1)},
    "--pair age,income": 'pairs=[("age", "income")]',
    "--task classification": 'task="classification"',
    "--background-rows": "a shorter background",
    **{f"--{name}": f"{name}s=" for name in ("pair", "group")},
    "--class": "class_=",
}
_METHOD = r"(?:mean-abs|r2|sage|sub-sage|shapley-effects|ensemble|shaff|sobol-mda|spvim|hsic)"
_WORD = rf"(?:{_METHOD}|ruleshap|sirus|auto|kernel|marginal)"
_FLAG = (
    rf"--(?:method|removal) {_WORD}(?: or {_METHOD})*|--sample \d+|(?<![\w-])--[a-z][a-z-]*[a-z]"
)
# A quotation is matched only to be passed over: it holds the user's own names and cells.
_SPANS = re.compile(
    "|".join([*map(re.escape, [*_PHRASES, *_KEYWORDS]), _FLAG, r'"(?:[^"\\]|\\.)*"'])
)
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


def _as_keyword(span: str) -> str:
    if span in _KEYWORDS or not span.startswith("--"):
        return _KEYWORDS.get(span, span)
    flag, _, values = span.partition(" ")
    return flag[2:].replace("-", "_") + "=" + re.sub(_WORD, r'"\g<0>"', values)


def reworded(message: str) -> str:
    respell = str if _uses_flags.get() else _as_keyword
    return _SPANS.sub(lambda span: _PHRASES.get(span[0]) or respell(span[0]), message)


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
