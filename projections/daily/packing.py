"""The bytes of a projection's row: a typed header, and vectors of numbers."""

import struct
from collections.abc import Callable, Sequence
from threading import local
from typing import NamedTuple

import numpy as np
import zstandard

_own = local()  # a compressor is not to be shared between threads


class Uncompressed(NamedTuple):
    """These are the bytes of a cell, which whoever stores the row is to `compress`."""

    data: bytes


class Unwritten(NamedTuple):
    """This is a cell whose bytes are yet to be made, which any thread may do by calling `write`.

    `size` is about how many there will be.
    """

    write: Callable[[], Uncompressed]
    size: int


def bytes_of(cell: Uncompressed | Unwritten) -> bytes:
    """The bytes of a cell, before they are compressed."""
    return cell.data if isinstance(cell, Uncompressed) else cell.write().data


def _compressor() -> zstandard.ZstdCompressor:
    if not hasattr(_own, "compressor"):
        _own.compressor = zstandard.ZstdCompressor(level=1, write_checksum=True)
    compressor: zstandard.ZstdCompressor = _own.compressor
    return compressor


def compress(data: bytes) -> bytes:
    return _compressor().compress(data)


def compress_all(each: list[bytes]) -> list[bytes]:
    """In one call where the library can, so that other threads run undisturbed meanwhile."""
    if "multi_compress_to_buffer" not in zstandard.backend_features or not any(each):
        return list(map(compress, each))
    frames = _compressor().multi_compress_to_buffer(each)  # type: ignore[arg-type]
    return [frames[at].tobytes() for at in range(len(each))]


def decompress(data: bytes) -> bytes:
    if not hasattr(_own, "decompressor"):
        _own.decompressor = zstandard.ZstdDecompressor()
    unpacked: bytes = _own.decompressor.decompress(data)
    return unpacked


def pack(*sections: bytes | memoryview) -> Uncompressed:
    sizes = struct.pack(f"<{len(sections) + 1}I", len(sections), *map(len, sections))
    return Uncompressed(b"".join((sizes, *sections)))


def unpack(data: bytes) -> Sequence[bytes]:
    whole = decompress(data)
    count = int.from_bytes(whole[:4], "little")
    start, sections = 4 * (count + 1), []
    for size in np.frombuffer(whole, "<u4", count, 4).tolist():
        sections.append(whole[start : start + size])
        start += size
    return sections
