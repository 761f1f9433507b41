"""Splits a magic's line as a shell would, but keeps Python such as `X[X.age > 30]` in one piece."""

from __future__ import annotations

import re

from ..errors import InputError

_QUOTED = r"\"[^\"]*\"|'[^']*'"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def split_words(line: str) -> list[str]:
    """The words keep their quotes. A backslash is an ordinary character, as Windows paths need."""
    words = [""]
    awaited: list[str] = []
    for piece in re.findall(rf"{_QUOTED}|.", line, re.DOTALL):
        if piece in ("'", '"'):
            raise InputError(f"A {piece} is never closed in: {line.strip()}")
        if piece == "#" and not words[-1]:
            break
        if piece.isspace() and not awaited:
            words.append("")
            continue
        words[-1] += piece
        if piece in _CLOSERS:
            awaited.append(_CLOSERS[piece])
        elif awaited and piece == awaited[-1]:
            awaited.pop()
    if awaited:
        raise InputError(f"A {awaited[-1]} is missing in: {line.strip()}")
    return [word for word in words if word]


def unquoted(word: str) -> str:
    return re.sub(_QUOTED, lambda match: match[0][1:-1], word)
