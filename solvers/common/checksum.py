"""Bytes under a checksum: a mark that names the format, a CRC-32 padded to the mark's length, then the body."""

import zlib
from collections.abc import Sequence


def seal(mark: bytes, chunks: Sequence[bytes | memoryview]) -> bytes:
    """The chunks are copied only once, into the result."""
    return b"".join([_heading(mark, chunks), *chunks])


def is_sealed(mark: bytes, data: bytes) -> bool:
    start = body_start(mark)
    return data[:start] == _heading(mark, [memoryview(data)[start:]])


def body_start(mark: bytes) -> int:
    return 2 * len(mark)


def _heading(mark: bytes, chunks: Sequence[bytes | memoryview]) -> bytes:
    checksum = 0
    for chunk in chunks:
        checksum = zlib.crc32(chunk, checksum)
    return mark + checksum.to_bytes(len(mark), "little")
