"""This process's engine, which starts with the first request and again after a crash."""

from __future__ import annotations

import atexit
import os
import threading
from typing import Any

from ._process import EngineProcess, OnProgress, OnRefit
from .errors import EngineError, InputError

PROTOCOL_VERSION = 1
_BAD_INPUT, _NOT_HELD, _BAD_PARAMS = 1, 3, -32602

_current: EngineProcess | None = None
_starting = threading.Lock()


def running() -> EngineProcess:
    global _current
    with _starting:
        if _current is None or _current.has_ended:
            _current = EngineProcess()
            _result(_current.request("initialize", {"protocolVersion": PROTOCOL_VERSION}))
        return _current


def request(
    method: str,
    params: dict[str, Any],
    on_progress: OnProgress | None = None,
    on_refit: OnRefit | None = None,
) -> Any:
    """Content that has a key is only sent when the engine lacks it."""
    engine = running()
    keys: set[str] = set()
    brief = _by_keys(params, engine.sent_keys, keys)
    response = engine.request(method, brief, on_progress, on_refit)
    if response.get("error", {}).get("code") == _NOT_HELD:
        engine.sent_keys.clear()
        response = engine.request(method, params, on_progress, on_refit)
    result = _result(response)
    engine.sent_keys |= keys
    return result


def _by_keys(params: dict[str, Any], sent: set[str], found: set[str]) -> dict[str, Any]:
    if "key" in params:
        found.add(params["key"])
        is_held = params["key"] in sent
        return {name: part for name, part in params.items() if not (is_held and name == "content")}
    nested = ("model", "table", "options", "background")
    return {
        name: _by_keys(part, sent, found) if name in nested else part
        for name, part in params.items()
    }


def _result(response: dict[str, Any]) -> Any:
    error = response.get("error")
    if error is None:
        return response["result"]
    data = error.get("data") or {}
    if error["code"] in (_BAD_INPUT, _BAD_PARAMS):
        raise InputError(error["message"], data.get("code", "bad-option"))
    raise EngineError(data.get("stack") or error["message"])


@atexit.register
def stop() -> None:
    """Ends the engine, which frees the models that it holds."""
    if _current is not None:
        _current.stop()


def _forget_parents_engine() -> None:
    global _current
    if _current is not None:
        _current.abandon()
    _current = None
    _starting.release()


if hasattr(os, "register_at_fork"):
    # A child forked while another thread starts the engine would keep pipes that it cannot name.
    os.register_at_fork(
        before=_starting.acquire,
        after_in_parent=_starting.release,
        after_in_child=_forget_parents_engine,
    )
