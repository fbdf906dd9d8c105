"""Fetching what a day's notice is made from."""

from datetime import date, timedelta
from functools import cache, partial

from indexledger.domain.events import Announced, AnnouncementAmended
from indexledger.domain.index import Announcement
from indexledger.domain.market.status import last_price
from indexledger.projections.closes import Close
from indexledger.projections.market.view import MarketDay
from indexledger.projections.notices.compose import filled, one_line, remarks
from indexledger.projections.notices.holdings import Holdings
from indexledger.projections.notices.model import Notice
from indexledger.projections.notices.news import news_of
from indexledger.projections.notices.summary import slice_name

from ..history import History
from ..reads.changes import either_regions
from ..reads.holdings import opened
from ..shelf import Shelf


def notice_for(shelf: Shelf, index: str, on: date | None) -> Notice:
    """A slice's notice for a day, by default the last close. A day not yet run is refused."""
    history, part = opened(shelf, index)
    close = history.close_on(on)
    day, book = on or close.day, history.rulebook(close)
    entries = list(history.entries(day, day, "topic != 'Noted'"))
    name, title = slice_name(part), one_line(book.title)
    blank = Notice(name, day, title, one_line(book.book), remarks=remarks(entries))
    news = news_of(entries, partial(_earlier, history, day))
    return filled(blank, news, _holdings(history, close), part, book) if news else blank


def _earlier(history: History, day: date, part: str, key: str) -> list[Announcement]:
    found: list[Announcement] = []
    for entry in history.entries(date.min, day - timedelta(1), "matter = :key", key=key):
        if entry.part == part and isinstance(entry.event, Announced):
            amended = found if isinstance(entry.event, AnnouncementAmended) else []
            found = [*amended, entry.event.announcement]
    return found


def _holdings(history: History, close: Close) -> Holdings:
    """Members are priced as the close published them, and others from the facts that it saw."""
    published: dict[str, float] = {}
    for number, prices in ((close.held, close.prices), (close.after, close.prices_after)):
        published.update(zip(history.members(number)["security_id"], prices.tolist(), strict=True))

    @cache
    def market() -> MarketDay:
        facts = history.shelf.store.facts(history.definition.dataset, close.header.facts)
        return MarketDay(facts, close.day)

    def price_of(key: str) -> float | None:
        return published[key] if key in published else last_price(market(), key)

    return Holdings(history.states(close), price_of, close.header.rates, either_regions(close))
