"""Closes and volumes, held a month at a time so that memory does not grow with the years."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from datetime import date
from functools import lru_cache, partial
from weakref import WeakValueDictionary

from indexledger.domain.calendar import month_end
from indexledger.domain.market.records import Quote
from indexledger.domain.market.view import Vector

from .price_month import ColumnReader, PriceMonth
from .read_ahead import ReadAhead
from .source import NEVER, FactSource, ordinal

LOOKBACK_MONTHS = 13
_FIRST_MONTH, _LAST_MONTH = date.min.year * 12, date.max.year * 12 + 11

_FirstCloses = dict[str, int]  # the day of each security's first close in a month, as an ordinal


class Prices:
    """These are a data set's closes and volumes. It holds the months asked for most lately.

    Once months are asked for in order, as by a run, it has the next one made by `read_ahead`.
    """

    def __init__(self, source: FactSource, read_ahead: ReadAhead | None = None) -> None:
        self._source, self._read_ahead = source, read_ahead
        self._started: dict[int, Future[PriceMonth] | None] = {}
        self._month = lru_cache(LOOKBACK_MONTHS + 3)(self._read)
        self._held = WeakValueDictionary[int, PriceMonth]()
        self._first_closes: dict[int, Future[_FirstCloses] | _FirstCloses | None] = {}
        self._remembered = lru_cache(50_000)(self._search)
        self._last_read: PriceMonth | None = None
        self._newest = 0
        self._closes_on: tuple[date | None, Callable[[str], float | None]] = None, lambda _: None

    def _read(self, number: int) -> PriceMonth:
        in_order = number in self._started or (
            self._last_read is not None and self._last_read is self._held.get(number - 1)
        )
        started = self._started.pop(number, None)
        if started:
            month = started.result()
        else:
            month = PriceMonth(_reader(self._source, number), self._last_read)
        self._last_read = self._held[number] = month
        if self._read_ahead and in_order and number < _LAST_MONTH and number + 1 not in self._held:
            before = self._held.get(number - 1)
            make = partial(PriceMonth, earlier=month, cited=bool(before and before.is_cited))
            self._started = {number + 1: self._read_ahead.prices(*_days(number + 1), make)}
        return month

    def month(self, day: date) -> PriceMonth:
        return self._month(_number(day))

    def months(self, day: date, count: int) -> list[PriceMonth]:
        """Some months in order, of which a day's is the last."""
        last = _number(day)
        return list(map(self._month, range(last + 1 - count, last + 1)))

    def quote(self, security_id: str, day: date) -> Quote | None:
        """A security's last close by a day.

        Rules ask again and again about the eve of an old action, or about a security long gone.
        Those answers are remembered, so that old months need not be read again.
        """
        number = _number(day)
        self._newest = max(number, self._newest)
        recent = number == self._newest or (number == self._newest - 1 and number in self._held)
        if recent and (quote := self._month(number).quote(security_id, day)):
            return quote
        return self._remembered(security_id, day)

    def quotes(self, ids: Sequence[str], day: date) -> list[Quote | None]:
        """What `quote` gives, for many securities at once."""
        self._newest = max(_number(day), self._newest)
        found = zip(ids, self.month(day).quotes(ids, day), strict=True) if ids else ()
        return [quote or self._remembered(key, day) for key, quote in found]

    def _search(self, security_id: str, day: date) -> Quote | None:
        latest = _number(day)
        for number in range(latest, max(_FIRST_MONTH - 1, latest - LOOKBACK_MONTHS), -1):
            if self._may_quote(security_id, number, day) and (
                quote := self._month(number).quote(security_id, day)
            ):
                return quote
        return None

    def _may_quote(self, security_id: str, number: int, day: date) -> bool:
        """Whether a month may have a close of a security by a day.

        A new security is sought in a year of months, whose ids are far quicker read than all.
        """
        if number in self._held:
            return True
        known = self._first_closes.get(number)
        if not isinstance(known, dict):
            known = self._read_first_closes(number)
        return known.get(security_id, NEVER) <= day.toordinal()

    def _read_first_closes(self, number: int) -> _FirstCloses:
        """Read those of a month, while another thread starts on the month before it."""
        kept = {n: each for n, each in self._first_closes.copy().items() if _is_near(n, number)}
        if self._read_ahead and number - 1 not in {*kept, *self._held} and number > _FIRST_MONTH:
            kept[number - 1] = self._read_ahead.prices(*_days(number - 1), _first_closes)
        started = kept.get(number)
        found = kept[number] = (
            started.result()
            if isinstance(started, Future)
            else _first_closes(_reader(self._source, number))
        )
        self._first_closes = kept
        return found

    def close_between(self, security_id: str, after: date, day: date) -> float | None:
        """The last close after one day and up to another. As a rule it is of that very day."""
        asked, on_the_day = self._closes_on
        if asked != day:
            on_the_day = self.month(day).closes_on(day)
            self._closes_on = day, on_the_day
        if after < day and (close := on_the_day(security_id)) is not None:
            return close
        for number in range(_number(day), _number(after) - 1, -1):
            if (close := self._month(number).close_between(security_id, after, day)) is not None:
                return close
        return None

    def overlay(self, ids: Sequence[str], closes: Vector, after: date, day: date) -> Vector:
        for number in range(_number(after), _number(day) + 1):
            closes = self._month(number).overlay(ids, closes, after, day)
        return closes


def _first_closes(read: ColumnReader) -> _FirstCloses:
    rows = read(["security_id", "date"])
    if rows.is_empty():
        return {}
    rows = rows if rows["date"].is_sorted() else rows.sort("date")
    firsts = rows[rows["security_id"].arg_unique()]
    ids, days = firsts.select_seq("security_id", ordinal("date"))
    return dict(zip(ids.to_list(), days.to_list(), strict=True))


def _is_near(month: int, other: int) -> bool:
    return abs(month - other) <= 2 * LOOKBACK_MONTHS


def _reader(source: FactSource, number: int) -> ColumnReader:
    return partial(source.some_columns, "prices", *_days(number))


def _days(number: int) -> tuple[date, date]:
    first = date(number // 12, number % 12 + 1, 1)
    return first, month_end(first)


def _number(day: date) -> int:
    return day.year * 12 + day.month - 1
