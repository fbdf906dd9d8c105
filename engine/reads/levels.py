"""The levels of a slice, in any currency."""

from datetime import date

import polars as pl

from indexledger.domain.errors import LedgerError
from indexledger.domain.slices import Slice
from indexledger.projections.levels import chain, converted, member_sums, stored_sums
from indexledger.projections.market.rates import Rates

from ..history import History
from ..progress import logger
from ..shelf import Shelf
from .holdings import opened


def check_order(first: date | None, last: date | None) -> tuple[date, date]:
    if first and last and first > last:
        raise LedgerError(f"The period is empty: it starts on {first} and ends on {last}.")
    return first or date.min, last or date.max


def series(
    history: History, part: Slice, last: date = date.max, currency: str = "USD"
) -> pl.DataFrame:
    """From the index's first day, since each level builds on the one before."""
    rows = history.select("day, facts, data", "levels", date.min, last, "ORDER BY day")
    days = [date.fromisoformat(row[0]) for row in rows]
    if part.gics is None:
        sums = stored_sums((row[2] for row in rows), part)
    else:
        closes = history.with_members(date.min, last)
        sums = [member_sums(close, members, part).sum(axis=1) for close, members in closes]
    levels = chain(days, sums, local=currency == "LOCAL")
    if currency in ("USD", "LOCAL"):
        return levels
    rates = Rates(history.shelf.dataset(history.definition.dataset).frame("fx"))
    carry, start = history.definition.rulebook.levels.fx_carry_days, len(days) - levels.height
    seen = zip(days[start:], rows[start:], strict=True)
    return converted(
        levels, [rates.as_first_known(currency, day, carry, row[1]) for day, row in seen]
    )


def levels(
    shelf: Shelf, index: str, first: date | None, last: date | None, currency: str
) -> pl.DataFrame:
    first, last = check_order(first, last)
    history, part = opened(shelf, index)
    whole = series(history, part, last, currency.strip().upper())
    period = whole.filter(pl.col("date") >= first) if first > date.min else whole
    if period.is_empty():
        closed = history.last_close.day
        logger.warning("%s has no level in that period. It has been run to %s.", index, closed)
    return period
