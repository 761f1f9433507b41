"""A bar for a call that takes more than a moment: in a notebook's cell, or on a terminal."""

from __future__ import annotations

import contextlib
import html
import os
import shutil
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from typing import Any, Protocol

from ._process import OnProgress

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.15
_BAR_CELLS = 24
_CLEAR_LINE = "\r\x1b[K"


class _Surface(Protocol):
    def draw(self, label: str, fraction: float, status: str) -> None: ...
    def erase(self) -> None: ...


def _as_text(label: str, fraction: float, status: str) -> str:
    filled = int(fraction * _BAR_CELLS)
    return f"{label} {'█' * filled}{'░' * (_BAR_CELLS - filled)} {status}"


class _Terminal:
    def draw(self, label: str, fraction: float, status: str) -> None:
        # A line that wrapped could not be drawn over.
        room = shutil.get_terminal_size().columns - 1
        line = _as_text(label, fraction, status)[:room]
        print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)


class _Cell:
    """Jupyter can blank one output but not remove it, so all calls of a cell share one."""

    _request: object = None
    _display_id = ""

    def __init__(self, shell: Any) -> None:
        self._shell = shell

    def draw(self, label: str, fraction: float, status: str) -> None:
        # Without a value, the bar moves to and fro.
        value = f' value="{fraction:.3f}"' if fraction > 0 else ""
        self._publish(
            '<div style="display:flex;align-items:center;gap:0.75em;'
            f'font-variant-numeric:tabular-nums">{html.escape(label)}'
            f'<progress aria-label="{html.escape(label)}"{value} '
            f'style="width:16em;accent-color:#008bfb"></progress>{status}</div>',
            _as_text(label, fraction, status),
        )

    def erase(self) -> None:
        self._publish("", "")

    def _publish(self, markup: str, text: str) -> None:
        request = self._shell.parent_header.get("header", {}).get("msg_id")
        is_shown = request is not None and request == _Cell._request
        if not is_shown:
            _Cell._request, _Cell._display_id = request, uuid.uuid4().hex
        self._shell.display_pub.publish(
            {"text/html": markup, "text/plain": text},
            transient={"display_id": _Cell._display_id},
            update=is_shown,
        )


def _find_surface() -> _Surface | None:
    # Workers would draw over each other.
    workers = sys.modules.get("multiprocessing")
    if threading.current_thread() is not threading.main_thread() or (
        workers and workers.parent_process()
    ):
        return None
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and hasattr(shell, "parent_header"):
        # Under %%capture, every redrawing would be kept.
        return _Cell(shell) if hasattr(shell.display_pub, "session") else None
    is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return _Terminal() if is_terminal and os.environ.get("TERM") != "dumb" else None


def _status(fraction: float, seconds_left: float) -> str:
    if fraction <= 0:
        return ""
    if fraction >= 1:
        return "100%"
    left = max(1, round(seconds_left))
    duration = f"{left} s" if left < 90 else f"{left / 60:.0f} min"
    return f"{int(fraction * 100)}%, about {duration} left"


@contextlib.contextmanager
def following(label: str) -> Iterator[OnProgress | None]:
    """Yields what to tell of progress from 0 to 1, or None where nobody watches.

    The bar is taken away however the work ends.
    """
    surface = _find_surface()
    if surface is None:
        yield None
        return
    start = time.monotonic()
    next_seconds = _QUIET_SECONDS
    is_drawn = False
    reached = total_seconds = 0.0

    def show(fraction: float) -> None:
        nonlocal next_seconds, is_drawn, reached, total_seconds
        seconds = time.monotonic() - start
        if fraction > reached:
            reached, total_seconds = fraction, seconds / fraction
        if seconds >= next_seconds and (is_drawn or fraction < 1):
            next_seconds, is_drawn = seconds + _REDRAW_SECONDS, True
            surface.draw(label, fraction, _status(fraction, total_seconds - seconds))

    try:
        yield show
    finally:
        if is_drawn:
            surface.erase()
