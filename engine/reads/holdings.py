"""What an index held at a close: constituents, rankings and differences."""

from datetime import date

import polars as pl

from indexledger.domain.errors import NotFoundError
from indexledger.domain.slices import Slice
from indexledger.projections import constituents as projection
from indexledger.projections.closes import Close

from ..history import History
from ..progress import logger
from ..shelf import Shelf


def opened(shelf: Shelf, index: str) -> tuple[History, Slice]:
    index = index.strip().strip("/")
    history = shelf.history(index.split("/")[0])
    part = history.slice(index)
    if part.country is not None and part.country not in history.last_close.header.versions:
        first = history.close_by(history.definition.on) or history.last_close
        lists = (history.members(close.after) for close in (history.last_close, first))
        countries = sorted({country for members in lists for country in members["country"]})
        if part.country not in countries:
            raise NotFoundError(
                f"{history.name} has no country {part.country}. It has {', '.join(countries)}."
            )
    return history, part


def held(history: History, close: Close, part: Slice, *, after: bool) -> pl.DataFrame:
    if after:
        return projection.after_close(close, history.members(close.after), part)
    return projection.at_close(close, history.members(close.held), part)


def constituents(
    shelf: Shelf, index: str, on: date | None, *, after_close: bool, pro_forma: bool
) -> pl.DataFrame:
    """On a day without a close, the index holds what the last close left it with."""
    history, part = opened(shelf, index)
    close = history.close_on(on)
    if pro_forma:
        members = _pro_forma(history, close, part)
    else:
        members = held(history, close, part, after=after_close or close.day < (on or close.day))
    if members.is_empty():
        logger.warning("%s has no members on %s.", index, close.day)
        warn_of_missing_codes(history, close, part)
    return members


def warn_of_missing_codes(history: History, close: Close, part: Slice) -> None:
    if part.gics is not None and history.members(close.after)["gics"].is_null().all():
        logger.warning("No member has a GICS code. Load them in a securities file's gics column.")


def _pro_forma(history: History, close: Close, part: Slice) -> pl.DataFrame:
    from indexledger.projections.market.view import MarketDay
    from indexledger.projections.pro_forma import pro_forma

    header, ids = close.header, history.members(close.after)["security_id"]
    published = dict(zip(ids, close.prices_after.tolist(), strict=True))
    market = MarketDay(
        history.shelf.store.facts(history.definition.dataset, header.facts), close.day
    )
    return pro_forma(
        history.states(close).values(),
        market,
        published,
        header.rates,
        part,
        header.regions_after,
    )


def rankings(shelf: Shelf, index: str, on: date | None) -> pl.DataFrame:
    from indexledger.projections.rankings import rankings

    history, part = opened(shelf, index)
    close = history.close_on(on)
    return rankings(close, history.members(close.held), part, history.rulebook(close).size)


def diff(
    index: str, before: tuple[Shelf, date | None], after: tuple[Shelf, date | None]
) -> pl.DataFrame:
    """Each side is the members after a day's close, as known at some time."""
    from indexledger.projections.differences import member_differences

    lists = []
    for shelf, day in (before, after):
        history, part = opened(shelf, index)
        lists.append(held(history, history.close_on(day), part, after=True))
    return member_differences(*lists)
