"""Recognises the objects of other libraries without importing any."""

from __future__ import annotations

import os
import sys
from typing import Any


def is_a(value: Any, module: str, *classes: str) -> bool:
    """An object's library is loaded already, so one that is not loaded has made nothing."""
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in classes)


def library_of(value: Any) -> str:
    """The package that defines the object's own class, so a user's subclass is not a library's."""
    return type(value).__module__.partition(".")[0]


def is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def file_source(path: Any) -> dict[str, Any]:
    """The engine's working directory is the one in which it happened to start."""
    return {"path": os.path.abspath(os.path.expanduser(path))}


def is_sparse(value: Any) -> bool:
    return is_a(value, "scipy.sparse", "spmatrix", "sparray")


def given(**options: Any) -> dict[str, Any]:
    """The protocol has no null for an option that is left out."""
    return {name: value for name, value in options.items() if value is not None}
