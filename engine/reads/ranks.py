"""One security's rank, close by close."""

from contextlib import suppress
from datetime import date
from functools import lru_cache, partial

import polars as pl

from indexledger.domain.errors import NotFoundError
from indexledger.domain.size.segments import Band, bands
from indexledger.projections import lookup
from indexledger.projections.ladder import Ladder, ladder

from ..shelf import Shelf
from .holdings import opened
from .levels import check_order
from .memo import Memo
from .why import namings

_SCHEMA: dict[str, pl.DataType] = {
    "date": pl.Date(),
    "security_id": pl.String(),
    "rank": pl.Int64(),
    "full_cap": pl.Float64(),
    **dict.fromkeys(("segment", "buffer_zone"), pl.String()),
    "amendment": pl.Int64(),
}


def identify(shelf: Shelf, index: str, security: str, on: date | None) -> str:
    """The id of the security with an id, a ticker on a day, or a name."""
    known = namings(shelf, opened(shelf, index)[0].definition.dataset)
    found = lookup.find(known, security, on)
    if found is None:
        raise lookup.unknown(known, security)
    return found


def sure_name(shelf: Shelf, index: str, security_id: str, on: date | None) -> str:
    """What finds a security whose id has since become another's ticker: its own ticker or name."""
    known = namings(shelf, opened(shelf, index)[0].definition.dataset)
    for word in (security_id, *lookup.described(known, security_id, on)):
        with suppress(NotFoundError):
            if lookup.find(known, word, on) == security_id:
                return word
    raise NotFoundError(f"No security can be told by the id {security_id!r} on that day.")


def rank_history(
    shelf: Shelf,
    index: str,
    last: date | None,
    first: date | None,
    security_id: str,
    ladders: Memo | None = None,
) -> pl.DataFrame:
    """A row for each close, blank while the security was not a member. Ranks are the whole index's.

    `amendment` numbers the rulebook in force. `ladders` keeps each close's ranks under its
    position in the log, where they serve every security and never go stale.
    """
    history, _ = opened(shelf, index)
    members, ladders = lru_cache(1)(history.members), ladders or Memo(0)

    def climb(day: date) -> tuple[Ladder, int]:
        close = history.close_on(day)
        return ladder(close, members(close.held)), close.header.amendment

    @lru_cache
    def zones(amendment: int) -> dict[str, Band]:
        size = history.definition.rulebook_after(amendment).size
        return bands(size) if size else {}

    rows, period = [], check_order(first, last)
    for text, position in history.select("day, position", "closes", *period, "ORDER BY day"):
        day = date.fromisoformat(text)
        ranked, amendment = ladders.get((history.name, day, position), partial(climb, day))
        rank, cap, segment = ranked.rung(security_id) or (None, None, None)
        band = zones(amendment).get(segment or "")
        zone = band.zone(rank) if band and rank else None
        rows.append((day, security_id, rank, cap, segment, zone, amendment))
    return pl.DataFrame(rows, _SCHEMA, orient="row")
