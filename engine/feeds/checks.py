"""Faults that show only when the files of a load are taken together."""

from collections.abc import Collection, Sequence

import polars as pl

from indexledger.domain.errors import Problem

from .duplicates import KEYS, clashes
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


def check_load(files: Sequence[SourceFile], known_ids: Collection[str]) -> list[Problem]:
    """Conflicts between the files, and securities that neither they nor the ledger describe."""
    known = _series(known_ids)
    known = pl.concat([known, *(_described(file) for file in files)]).unique()
    return conflicts(files) + [problem for file in files for problem in _unknown(file, known)]


def conflicts(files: Sequence[SourceFile]) -> list[Problem]:
    """Rows of different files that give different values for the same key and date."""
    problems = []
    for kind in KEYS:
        frames = [file.frames[kind] for file in files if kind in file.frames]
        if len(frames) > 1:
            problems += clashes(kind, pl.concat(frames))
    return problems


def unknown_securities(file: SourceFile, known_ids: Collection[str]) -> list[Problem]:
    """Ids that are neither known nor among the file's own securities, each at its first row."""
    return _unknown(file, pl.concat([_series(known_ids), _described(file)]))


def _series(ids: Collection[str]) -> pl.Series:
    return pl.Series("security_id", list(ids), pl.String)


def _described(file: SourceFile) -> pl.Series:
    return file.frames["securities"]["security_id"] if "securities" in file.frames else _series(())


def _unknown(file: SourceFile, known: pl.Series) -> list[Problem]:
    problems = []
    for kind, frame in file.frames.items():
        for column in _REFERENCES.get(kind, ()):
            strangers = (
                frame.select(column, "row")
                .filter(~pl.col(column).is_in(known.implode()))
                .group_by(column, maintain_order=True)
                .agg(pl.col("row").first(), pl.len())
            )
            for name, row, count in strangers.head(MAX_LISTED).iter_rows():
                more = f" (also in {count - 1:,} more rows)" if count > 1 else ""
                cause = f"unknown security {quoted(name)}{more}: no securities row describes it"
                problems.append(Problem(file.source, cause, row, column))
            if strangers.height > MAX_LISTED:
                cause = f"{strangers.height - MAX_LISTED:,} more unknown securities"
                problems.append(Problem(file.source, cause, column=column))
    return problems
