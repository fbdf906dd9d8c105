"""One snapshot's figures: as rows while symbols are matched, then lined up with the tape."""

import numpy as np
import polars as pl
from attrs import frozen
from numpy.typing import NDArray

from .names import BLANK_CHECKS
from .register import Floats, Mask, Tape

_LABELS = ("name", "country", "industry", "sector", "exchange")


def prepare(snapshot: pl.DataFrame) -> pl.DataFrame:
    """One row for each ticker, with the previous close and the share count worked out."""
    price, previous = pl.col("price"), (pl.col("price") - pl.col("change")).round(6)
    # The industry flips between two labels from day to day, so only its arrival counts as a change.
    shell, labelled = pl.col("industry") == BLANK_CHECKS, pl.col("industry") != ""
    if snapshot["ticker"].n_unique() < len(snapshot):
        snapshot = snapshot.filter(pl.col("ticker").is_last_distinct())
    return (
        snapshot.rechunk()
        .with_columns(pl.col(_LABELS).fill_null(""), price=pl.when(price > 0).then(price))
        .with_columns(
            previous=pl.when(previous > 0).then(previous),
            count=pl.when(pl.col("cap") > 0).then(pl.col("cap") / price),
            volume=pl.when(pl.col("volume") >= 0).then("volume"),
            label=pl.concat_str("name", "country", "exchange", shell, labelled, separator="|"),
        )
    )


@frozen
class Row:
    """A row of the screener. NaN is unknown."""

    place: int
    ticker: str
    name: str
    country: str
    industry: str
    sector: str
    exchange: str
    label: str
    price: float
    previous: float
    volume: float
    count: float
    ipo_year: float


def rows_at(snapshot: pl.DataFrame, places: list[int]) -> list[Row]:
    if not places:
        return []
    numbers = ("price", "previous", "volume", "count", "ipo_year")
    chosen = snapshot[places].select("ticker", *_LABELS, "label", pl.col(numbers).fill_null(np.nan))
    return [Row(place, *cells) for place, cells in zip(places, chosen.iter_rows(), strict=True)]


@frozen
class Quotes:
    """Today's figures at each listing's place on the tape. NaN where it is not in the snapshot."""

    price: Floats
    previous: Floats
    volume: Floats
    count: Floats
    repeated: Mask  # the row is yesterday's again: a halted stock, or a stale file
    idle: Mask  # no change, and the last volume again: the screener never shows a volume of 0
    chained: Mask  # `previous` refers to the close on the tape

    @classmethod
    def line_up(
        cls, snapshot: pl.DataFrame, at: NDArray[np.int64], tape: Tape, chained: bool
    ) -> "Quotes":
        def spread(column: str) -> Floats:
            values = np.full(len(tape.close), np.nan)
            values[at[at >= 0]] = snapshot[column].to_numpy()[at >= 0]
            return values

        price, previous, volume = spread("price"), spread("previous"), spread("volume")
        repeated = (price == tape.close) & (previous == tape.previous) & (previous != price)
        follows = (tape.unpriced == 0) & (tape.close > 0) & (previous > 0) & chained
        again = volume == tape.volume
        telling = 2 * again.sum() < (volume > 0).sum()
        idle = (price == tape.close) & (previous == price) & again & telling
        return cls(price, previous, volume, spread("count"), repeated, idle, follows & ~repeated)

    @property
    def fresh(self) -> Mask:
        return (self.price > 0) & ~self.repeated
