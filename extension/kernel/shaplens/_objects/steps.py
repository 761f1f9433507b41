"""A pipeline's steps."""

from __future__ import annotations

from typing import Any


def has_steps(model: Any) -> bool:
    return len(getattr(model, "steps", ())) > 1
