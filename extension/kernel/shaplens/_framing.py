"""A protocol message as bytes: its JSON, then its arrays raw. See docs/protocol.md."""

from __future__ import annotations

import json
import math
import struct
from typing import Any

import numpy as np

_LENGTH = struct.Struct("<I")
_ARRAY_TYPES = ("float64", "float32", "int32", "uint8")


def _padding(size: int) -> int:
    return -size % 8


def encode_body(message: object) -> list[memoryview]:
    """The body in pieces, which share the arrays' memory."""
    pieces: list[memoryview] = []
    offset = 0

    def plain(value: Any) -> Any:
        nonlocal offset
        if isinstance(value, dict):
            return {name: plain(part) for name, part in value.items()}
        if isinstance(value, (list, tuple)):
            return [plain(part) for part in value]
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"$number": json.dumps(value)}
        if isinstance(value, (bytes, bytearray)):
            value = np.frombuffer(value, np.uint8)
        if not isinstance(value, np.ndarray):
            return value
        if value.dtype.name not in _ARRAY_TYPES:
            raise TypeError(f"The protocol cannot carry an array of {value.dtype}.")
        flat = np.ascontiguousarray(value, value.dtype.newbyteorder("<")).reshape(-1)
        reference = {"$array": flat.dtype.name, "offset": offset, "length": flat.size}
        pieces.extend([flat.view(np.uint8).data, memoryview(bytes(_padding(flat.nbytes)))])
        offset += flat.nbytes + _padding(flat.nbytes)
        return reference

    text = json.dumps(plain(message), separators=(",", ":")).encode()
    head = _LENGTH.pack(len(text)) + text
    return [memoryview(head + bytes(_padding(len(head)))), *pieces]


def decode_body(body: memoryview) -> Any:
    """The message, whose arrays are views of the body."""
    json_end = _LENGTH.size + _LENGTH.unpack_from(body)[0]
    arrays = body[json_end + _padding(json_end) :]

    def revive(value: dict[str, Any]) -> Any:
        if isinstance(value.get("$array"), str):
            kind = np.dtype(value["$array"]).newbyteorder("<")
            return np.frombuffer(arrays, kind, value["length"], value["offset"])
        return float(value["$number"]) if isinstance(value.get("$number"), str) else value

    return json.loads(bytes(body[_LENGTH.size : json_end]), object_hook=revive)
