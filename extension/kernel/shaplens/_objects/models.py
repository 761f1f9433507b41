"""A fitted model as the bytes of its file."""

from __future__ import annotations

import hashlib
import os
import pickle
from typing import Any


def model_source(model: Any, name: str | None = None) -> dict[str, Any]:
    """The protocol's `model`. `name` is what messages call it."""
    if isinstance(model, (str, os.PathLike)):
        return {"path": os.path.abspath(model)}
    content = pickle.dumps(model, protocol=4)
    key = hashlib.sha256(content).hexdigest()
    return {"name": name or type(model).__name__, "key": key, "content": content}
