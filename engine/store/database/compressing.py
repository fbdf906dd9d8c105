"""Turning the `Uncompressed` cells of rows into the bytes that are stored."""

from collections.abc import Iterable
from typing import Any

from indexledger.projections.daily.packing import Uncompressed, compress, compress_all


def compressed(row: dict[str, Any]) -> dict[str, Any]:
    """The row with each `Uncompressed` value compressed, as it is stored."""
    return {k: compress(v.data) if isinstance(v, Uncompressed) else v for k, v in row.items()}


def compress_cells(cells: Iterable[tuple[dict[str, Any], str]]) -> None:
    """Compress some cells in place. Each is given as its row and its column."""
    cells = list(cells)
    packed = compress_all([row[column].data for row, column in cells])
    for (row, column), value in zip(cells, packed, strict=True):
        row[column] = value
