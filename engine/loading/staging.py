"""Gathering the facts of one record into parts, compressed as they come."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import polars as pl

from ..feeds.screener import SNAPSHOT_SCHEMAS
from ..store.facts.blobs import as_part, from_bytes
from ..store.log.ledger_events import Part

_BUFFERED_ROWS = 500_000
_PACKERS = 2  # the last rows of a load are compressed while nothing else runs
_MONTHLY = ("prices", *SNAPSHOT_SCHEMAS)


class Staging:
    """A staging area gathers the facts of one log record, and compresses them into parts.

    Prices and snapshots are kept by month, and securities by year, so that a day's work reads only
    its own.
    """

    def __init__(self) -> None:
        self.blobs: dict[str, bytes] = {}  # complete once `parts` has been called
        self._waiting: dict[str, list[tuple[pl.DataFrame, int]]] = defaultdict(list)
        self._rows: dict[str, int] = defaultdict(int)
        self._packings: list[tuple[str, Future[list[tuple[Part, bytes]]]]] = []

    def add(self, kind: str, frame: pl.DataFrame, file: int = 0) -> None:
        if frame.height:
            self._waiting[kind].append((frame, file))
            self._rows[kind] += frame.height
            if self._rows[kind] >= _BUFFERED_ROWS:
                if self._packings:  # so that full buffers do not pile up
                    self._packings[-1][1].result()
                self._pack(kind)

    def _pack(self, kind: str) -> None:
        """Compress the waiting rows on another thread, while the caller goes on."""
        del self._rows[kind]
        pool = ThreadPoolExecutor(1)
        self._packings.append((kind, pool.submit(_packed, kind, self._waiting.pop(kind))))
        pool.shutdown(wait=False)

    def flush(self) -> None:
        """Begin to compress all the rows that have been added, without waiting for it."""
        for kind in list(self._waiting):
            self._pack(kind)

    def parts(self, kinds: Container[str] | None = None) -> tuple[Part, ...]:
        """The parts of some kinds, or of all, once they are compressed."""
        self.flush()
        wanted = (packing for kind, packing in self._packings if kinds is None or kind in kinds)
        packed = [each for packing in wanted for each in packing.result()]
        self.blobs.update((part.digest, blob) for part, blob in packed)
        return tuple(part for part, _ in packed)


def groups(
    stagings: Iterable[Staging], kinds: Container[str]
) -> Iterator[tuple[str, pl.DataFrame]]:
    """Read some kinds of staged facts back, with all that could contradict each other in
    one frame.
    """
    grouped = defaultdict(list)
    for staging in stagings:
        for part in staging.parts(kinds):
            month = part.first.replace(day=1) if part.kind in _MONTHLY and part.first else None
            grouped[part.kind, month].append(staging.blobs[part.digest])
    for (kind, _), blobs in grouped.items():
        yield kind, pl.concat([from_bytes(blob) for blob in blobs])


def _packed(kind: str, waiting: list[tuple[pl.DataFrame, int]]) -> list[tuple[Part, bytes]]:
    files = np.repeat([file for _, file in waiting], [frame.height for frame, _ in waiting])
    frame = pl.concat((frame for frame, _ in waiting), rechunk=False)
    waiting.clear()
    frame = frame.hstack([pl.Series("file", files, dtype=pl.Int64)])
    pieces = [frame]
    if kind in _MONTHLY or kind == "securities":
        pieces = by_period(frame, "1mo" if kind in _MONTHLY else "1y")
    with ThreadPoolExecutor(_PACKERS) as pool:
        return list(pool.map(lambda piece: as_part(kind, piece.rechunk()), pieces))


def by_period(frame: pl.DataFrame, length: str) -> list[pl.DataFrame]:
    """The rows of each day, month or year (`1d`, `1mo`, `1y`), in order of first appearance.

    Rows that come period by period, as files do, are sliced and not copied.
    """
    days = frame["date"].rle().struct.unnest()
    periods = days["value"].dt.truncate(length)
    if periods.n_unique() < len(periods.rle()):
        period = pl.col("date").dt.truncate(length)
        return frame.with_columns(period=period).partition_by("period", include_key=False)
    sizes = days.group_by(periods, maintain_order=True).agg(pl.col("len").sum())["len"]
    ends = sizes.cum_sum()
    return [frame.slice(end - size, size) for end, size in zip(ends, sizes, strict=True)]
