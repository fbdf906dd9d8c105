"""Frames from Python values."""

from collections.abc import Iterable, Mapping, Sequence

import polars as pl


def from_rows(rows: Iterable[Sequence[object]], schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """By way of columns: given rows, polars imports pydantic, which a cold read cannot afford."""
    columns = list(zip(*rows, strict=True)) or [()] * len(schema)
    typed = zip(schema.items(), columns, strict=True)
    return pl.DataFrame(
        [pl.Series(name, values, dtype, strict=False) for (name, dtype), values in typed]
    )
