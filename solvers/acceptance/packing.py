"""Arrays to bytes and back, with a checksum. Nothing in the bytes is ever executed."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.common.checksum import body_start, is_sealed, seal

_MAGIC = b"OWA1"
_TYPES = (np.dtype("<i8"), np.dtype("<f8"), np.dtype("<f4"))
_HEAD = struct.Struct("<qq")


def pack(arrays: Sequence[NDArray[Any]]) -> bytes:
    """The arrays' types and entries, without their shapes."""
    chunks = [part for array in arrays for part in (_HEAD.pack(_TYPES.index(array.dtype), array.size), array.tobytes())]
    return seal(_MAGIC, chunks)


def unpack(data: bytes) -> list[NDArray[Any]]:
    if not is_sealed(_MAGIC, data):
        raise ValueError("the bytes are not a stage, or are damaged")
    body = memoryview(data)[body_start(_MAGIC) :]
    arrays = []
    while len(body):
        kind, size = _HEAD.unpack_from(body) if len(body) >= _HEAD.size else (-1, 0)
        if not (0 <= kind < len(_TYPES) and 0 <= size <= len(body)):
            raise ValueError("an array in the stage has a bad heading")
        arrays.append(np.frombuffer(body, _TYPES[kind], size, _HEAD.size).copy())
        body = body[_HEAD.size + arrays[-1].nbytes :]
    return arrays
