"""Loads modules from their text, answers one request and leaves nothing behind.

This file is run before the others can be imported, so it imports none of them by name.
"""

from __future__ import annotations

import base64
import importlib
import importlib.machinery
import json
import linecache
import sys
import traceback
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

#: Not the package's own name, as the kernel may hold another release of it.
_PACKAGE = "_shaplens_visiting"
#: A megabyte in base64, which proxies let through. The largest reply then stays under the
#: thousand messages past which a Jupyter server or ZeroMQ starts to drop them.
_CHUNK_BYTES = 768 * 1024
_OLDEST_PYTHON = (3, 9)
#: Python puts this among the globals of a function that warns, which a user's own step may do.
_WARNINGS_SEEN = "__warningregistry__"


class _Texts:
    """A finder and loader for the modules that were sent, by their paths within the package."""

    def __init__(self, texts: dict[str, str]) -> None:
        self._texts = {"__init__.py": "", **texts}

    def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        package, *parts = name.split(".")
        if package != _PACKAGE:
            return None
        loader: Any = self
        for path in ("/".join([*parts, "__init__.py"]), "/".join(parts) + ".py"):
            if path in self._texts:
                is_package = path.endswith("__init__.py")
                return importlib.machinery.ModuleSpec(
                    name, loader, origin=path, is_package=is_package
                )
        return None

    def create_module(self, _: object) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = vars(module)["__spec__"].origin
        exec(compile(self._texts[path], f"<shaplens/{path}>", "exec"), vars(module))


def _chunks(pieces: list[memoryview]) -> Iterator[bytearray]:
    chunk = bytearray()
    for piece in pieces:
        while piece:
            room = _CHUNK_BYTES - len(chunk)
            chunk += piece[:room]
            piece = piece[room:]
            if len(chunk) == _CHUNK_BYTES:
                yield chunk
                chunk = bytearray()
    if chunk:
        yield chunk


def _replies(shell: Any, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
    # Every library that fits a model loads NumPy, and loading it is not ours to do.
    if "numpy" not in sys.modules:
        yield {"kind": "empty"}
        return
    if sys.version_info[:2] < _OLDEST_PYTHON:
        message = (
            "ShapLens reads the variables of Python {}.{} or later, and this kernel runs {}.{}. "
            "Save the model to a file and explain that."
        ).format(*_OLDEST_PYTHON, *sys.version_info[:2])
        yield {"kind": "refusal", "code": "unsupported-model", "message": message}
        return
    errors = importlib.import_module(f"{_PACKAGE}.errors")
    answers = importlib.import_module(f"{_PACKAGE}._editor.answers")
    try:
        pieces = answers.encoded_answer(shell.user_ns, request)
    except errors.InputError as error:
        yield {"kind": "refusal", "code": error.code, "message": str(error)}
        return
    size = sum(piece.nbytes for piece in pieces)
    for place, chunk in enumerate(_chunks(pieces)):
        data = base64.b64encode(zlib.compress(chunk, 1)).decode()
        yield {"kind": "chunk", "offset": place * _CHUNK_BYTES, "size": size, "data": data}


@contextmanager
def _importable(texts: dict[str, str]) -> Iterator[None]:
    finder: Any = _Texts(texts)
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        for name in [name for name in list(sys.modules) if name.partition(".")[0] == _PACKAGE]:
            del sys.modules[name]


@contextmanager
def _unrecorded(shell: Any) -> Iterator[None]:
    """IPython 9 would keep what is displayed or printed here as output of the next cell."""
    keeps_displays = getattr(shell.display_pub, "store_display_history", False)
    outputs = getattr(shell.history_manager, "outputs", {})
    counts = set(outputs)
    has_warned = _WARNINGS_SEEN in shell.user_ns
    try:
        if keeps_displays:
            shell.display_pub.store_display_history = False
        yield
    finally:
        if keeps_displays:
            shell.display_pub.store_display_history = True
        for count in set(outputs) - counts:
            del outputs[count]
        if not has_warned:
            shell.user_ns.pop(_WARNINGS_SEEN, None)


def visit(order_json: str) -> None:
    from IPython.core.getipython import get_ipython
    from IPython.display import display

    order = json.loads(order_json)
    shell: Any = get_ipython()
    send: Any = display
    # IPython keeps each cell's text for tracebacks. That cell is two frames up.
    linecache.cache.pop(sys._getframe(2).f_code.co_filename, None)
    with _unrecorded(shell), _importable(order["texts"]):
        try:
            for reply in _replies(shell, order["request"]):
                send({order["mime"]: reply}, raw=True)
        except KeyboardInterrupt:
            pass
        except BaseException as error:
            # An error that escaped would abort the cells queued behind this, and replace the
            # traceback that %debug opens.
            stack = "".join(traceback.format_tb(error.__traceback__))
            fault = {"kind": "fault", "message": f"{type(error).__name__}: {error}", "stack": stack}
            send({order["mime"]: fault}, raw=True)
