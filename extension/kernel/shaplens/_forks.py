"""Calls a model's library where a forked worker can."""

from __future__ import annotations

import contextlib
import contextvars
import os
import sys
from collections.abc import Callable
from typing import TypeVar

Answer = TypeVar("Answer")

_importing_process = os.getpid()


def _may_be_forked() -> bool:
    workers = sys.modules.get("multiprocessing")
    return os.getpid() != _importing_process or bool(workers and workers.parent_process())


def fork_safely(work: Callable[[], Answer]) -> Answer:
    """After a fork, GNU OpenMP waits for ever for the helpers that the forking thread once had.

    Even pickling a booster uses them. A new thread gets helpers of its own.
    """
    if not _may_be_forked():
        return work()
    from concurrent.futures import ThreadPoolExecutor

    # scikit-learn's settings, such as what a step returns, belong to the thread.
    sklearn = sys.modules.get("sklearn")
    settings = (
        sklearn.config_context(**sklearn.get_config()) if sklearn else contextlib.nullcontext()
    )

    def run() -> Answer:
        with settings:
            return work()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(contextvars.copy_context().run, run).result()
