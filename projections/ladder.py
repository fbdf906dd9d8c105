"""Every member's company rank at one close, in a form from which one member's is quickly read."""

import numpy as np
import polars as pl
from attrs import frozen
from numpy.typing import NDArray

from indexledger.domain.market.view import Vector

from .closes import Close
from .constituents import per_usd


@frozen(eq=False)
class Ladder:
    """Each of the four lines up with the close's list of members."""

    ids: pl.Series
    segments: pl.Series
    ranks: NDArray[np.int32]
    caps: Vector

    def rung(self, security_id: str) -> tuple[int, float, str | None] | None:
        """The rank, the company's full cap and the segment; None for a non-member."""
        at = self.ids.index_of(security_id)
        return None if at is None else (int(self.ranks[at]), self.caps[at], self.segments[at])


def ladder(close: Close, members: pl.DataFrame) -> Ladder:
    """Ranks as in `rankings`: by the full cap of all classes, to the cent, then by company id."""
    header, companies = close.header, members["company_id"]
    codes = companies.rank("dense").to_numpy().astype(np.intp) - 1
    caps = members["shares"].to_numpy() * close.prices / per_usd(members, header.rates)
    outside = np.zeros(codes.max(initial=-1) + 1)
    for at in companies.is_in(list(header.other_classes)).arg_true():
        outside[codes[at]] = header.other_classes[companies[at]]
    full = np.asarray(np.bincount(codes, caps), np.float64) + outside
    ranks = np.empty(len(full), np.int32)
    ranks[np.argsort(-full.round(2), kind="stable")] = np.arange(1, len(full) + 1)
    ids, segments = members["security_id"], members["segment"].cast(pl.Categorical)
    return Ladder(ids, segments, ranks[codes], full[codes])
