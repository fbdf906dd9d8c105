"""Securities that a load's files name but nothing describes."""

from collections.abc import Collection, Sequence

import polars as pl

from indexledger.domain.errors import Problem

from .facts import SourceFile
from .tables.report import MAX_LISTED
from .tables.table import quoted

_REFERENCES = {
    "securities": ("converts_to",),
    "prices": ("security_id",),
    "holders": ("security_id",),
    "fundamentals": ("security_id",),
    "financials": ("security_id",),
    "actions": ("security_id", "other_id"),
}

# A file, one of its columns, and each id in it with its first row and its number of rows.
Reference = tuple[str, str, pl.DataFrame]


def references(file: SourceFile) -> list[Reference]:
    return [
        (file.source, column, _tally(frame, column))
        for kind, frame in file.frames.items()
        for column in _REFERENCES.get(kind, ())
    ]


def _tally(frame: pl.DataFrame, column: str) -> pl.DataFrame:
    named = frame.select("row", id=column).drop_nulls("id")
    return named.group_by("id", maintain_order=True).agg(pl.col("row").first(), pl.len())


def unknown_securities(named: Sequence[Reference], known_ids: Collection[str]) -> list[Problem]:
    """Each unknown id, at its first row in a file."""
    known, problems = pl.Series(list(known_ids), dtype=pl.String).implode(), []
    for source, column, tally in named:
        strangers = tally.filter(~pl.col("id").is_in(known))
        for name, row, count in strangers.head(MAX_LISTED).iter_rows():
            more = f" (also in {count - 1:,} more rows)" if count > 1 else ""
            cause = f"unknown security {quoted(name)}{more}: no securities row describes it"
            problems.append(Problem(source, cause, row, column))
        if strangers.height > MAX_LISTED:
            cause = f"{strangers.height - MAX_LISTED:,} more unknown securities"
            problems.append(Problem(source, cause, column=column))
    return problems
