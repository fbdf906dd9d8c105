"""Turning the `Uncompressed` and `Unwritten` cells of rows into the bytes that are stored."""

from collections.abc import Sequence
from typing import Any

from indexledger.projections.daily.packing import (
    Uncompressed,
    Unwritten,
    bytes_of,
    compress,
    compress_all,
)


def compressed(row: dict[str, Any]) -> dict[str, Any]:
    """The row with each such cell compressed, as it is stored."""
    return {
        name: compress(bytes_of(cell)) if isinstance(cell, Uncompressed | Unwritten) else cell
        for name, cell in row.items()
    }


def compress_cells(cells: Sequence[tuple[dict[str, Any], str]]) -> None:
    """Compress some cells in place. Each is given as its row and its column."""
    packed = compress_all([bytes_of(row[column]) for row, column in cells])
    for (row, column), value in zip(cells, packed, strict=True):
        row[column] = value
