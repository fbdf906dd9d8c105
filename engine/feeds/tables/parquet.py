"""Parquet, with its types kept."""

import io

import polars as pl

from .headers import unique_names
from .layout import trimmed
from .limits import check_shape
from .table import Table, refusal


def read_parquet(data: bytes, source: str) -> Table:
    """The table in a Parquet file."""
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        check_shape(scan.select(pl.len()).collect().item(), len(scan.collect_schema()), source)
        frame = scan.collect()
        frame.columns = unique_names(frame.columns)
        frame = frame.with_columns(pl.col(pl.Categorical, pl.Binary, pl.Null).cast(pl.String))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise refusal(source, "is a damaged or incomplete Parquet file") from error
    rows = pl.int_range(1, frame.height + 1, eager=True).alias("row")
    return Table(source, trimmed(frame), rows, decimal=".")
