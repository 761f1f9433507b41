"""What can go wrong, and what deserves a second look."""

from __future__ import annotations


class InputError(ValueError):
    """Something the caller can fix. The message names the place, the cause and the remedy."""

    def __init__(self, message: str, code: str = "bad-option") -> None:
        super().__init__(message)
        self.code = code


class EngineError(RuntimeError):
    """The engine stopped or failed, through no fault of the input. The next call starts anew."""


class ShapLensWarning(UserWarning):
    """Something to know before reading a result. Its `warnings` hold the same text."""
