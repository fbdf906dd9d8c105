"""One index's stored history: the branch that stood at a position in the log."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import cast

import polars as pl
from attrs import frozen

from indexledger.domain.errors import NotFoundError, StorageError
from indexledger.domain.index import Index
from indexledger.domain.rulebook import Rulebook
from indexledger.domain.slices import Slice, parse_slice
from indexledger.projections.basket import Codes
from indexledger.projections.closes import Close, decode_members, merged
from indexledger.projections.entries import Entry

from .log import codec
from .log.records import index_stream, stream_owner
from .shelf import Definition, Shelf
from .storage import chain
from .storage.database import Rows

_CLOSE = "day, first_position, position, held, held_after, data"
_PAGE = 64
_decoded_list = lru_cache(8)(decode_members)


@frozen
class Restated:
    position: int
    since: date
    reason: str


class History:
    def __init__(self, shelf: Shelf, definition: Definition) -> None:
        self.shelf, self.definition, self.name = shelf, definition, definition.name

    @cached_property
    def restatements(self) -> list[Restated]:
        rows = self.shelf.reader.rows(
            "SELECT position, since, reason FROM restatements"
            " WHERE name = :name AND position <= :known ORDER BY position",
            name=self.name,
            known=self.shelf.position,
        )
        return [Restated(at, date.fromisoformat(since), reason) for at, since, reason in rows]

    @cached_property
    def _standing(self) -> str:
        """The condition that leaves out what a restatement has superseded."""
        terms, earliest = [], date.max
        for each in reversed(self.restatements):
            if each.since < earliest:
                earliest = each.since
                terms.append(f" AND (position > {each.position:d} OR day < '{earliest}')")
        return "".join(terms)

    def select(
        self, columns: str, table: str, first: date, last: date, more: str = "", **values: object
    ) -> Rows:
        return self.shelf.reader.rows(
            f"SELECT {columns} FROM {table} WHERE name = :name AND day >= :first AND day <= :last"
            f" AND position <= :known{self._standing} {more}",
            name=self.name,
            first=first.isoformat(),
            last=last.isoformat(),
            known=self.shelf.position,
            **values,
        )

    def close_by(self, day: date = date.max) -> Close | None:
        """The last close on or before a day."""
        rows = self.select(_CLOSE, "closes", date.min, day, "ORDER BY day DESC LIMIT 1")
        return _close(rows[0]) if rows else None

    @cached_property
    def last_close(self) -> Close:
        close = self.close_by()
        if close is None:
            raise StorageError(f"The closes of {self.name} are missing. Run `rebuild`.")
        return close

    def close_on(self, day: date | None) -> Close:
        """The close that a read of a day is served from. A day not yet run is refused."""
        if day is None:
            return self.last_close
        close = self.close_by(day)
        if close is None:
            raise NotFoundError(f"{self.name} starts on {self.definition.on}, after {day}.")
        if close.day < day and close.day == self.last_close.day:
            facts = self.shelf.facts(self.definition.dataset)
            if facts.next_trading_day(close.header.calendar, close.day) <= day:
                raise NotFoundError(
                    f"{self.name} has been run to {close.day}, not yet to {day}. `run` advances it."
                )
        return close

    def closes(self, first: date = date.min, last: date = date.max) -> Iterator[Close]:
        more = f"ORDER BY day LIMIT {_PAGE}"
        while rows := self.select(_CLOSE, "closes", first, last, more):
            yield from map(_close, rows)
            first = date.fromordinal(date.fromisoformat(rows[-1][0]).toordinal() + 1)

    def stored_list(self, number: int) -> tuple[int, Codes, pl.DataFrame]:
        """A list of members as stored: the number of its base, its order and its own rows."""
        query = "SELECT base, data FROM holdings WHERE number = :number"
        rows = self.shelf.reader.rows(query, number=number)
        if not rows:
            raise StorageError(f"A list of the members of {self.name} is missing. Run `rebuild`.")
        base, data = rows[0]
        return base, *(_decoded_list if base == number else decode_members)(data)

    def members(self, number: int) -> pl.DataFrame:
        base, order, own = self.stored_list(number)
        return own if base == number else merged(self.stored_list(base)[2], order, own)

    def with_members(self, first: date, last: date) -> Iterator[tuple[Close, pl.DataFrame]]:
        """Each close, with the members behind it."""
        members = lru_cache(1)(self.members)
        return ((close, members(close.held)) for close in self.closes(first, last))

    def rulebook(self, close: Close) -> Rulebook:
        return self.definition.rulebook_after(close.header.amendment)

    def slice(self, name: str) -> Slice:
        """A slice by any of the rulebooks that the index has had."""
        if "/" not in name:
            return Slice(name)
        books = [self.definition.rulebook, *(a.rulebook for a in self.definition.amendments)]
        regions = {region for book in books for region in book.regions}
        if self.definition.parent is not None:
            regions = set(self.last_close.header.regions_after)
        styled = next((book for book in books if book.style), books[-1])
        return parse_slice(name, styled, sorted(regions))

    def states(self, close: Close) -> dict[str, Index]:
        """Each aggregate after a close, by replay."""
        from .log.application import EventLog

        log, versions = EventLog(self.shelf.reader), sorted(close.header.versions.items())
        return {part: log.state(index_stream(self.name, part), at) for part, at in versions}

    def entries(
        self,
        first: date,
        last: date,
        condition: str = "",
        sift: Callable[[bytes], bytes] | None = None,
        **values: object,
    ) -> Iterator[Entry]:
        """The events of some days that meet a condition on the `mentions` table, bar the closes."""
        more = f"{condition and 'AND'} {condition} ORDER BY position"
        rows = self.select("position", "mentions", first, last, more, **values)
        for start in range(0, len(rows), _PAGE):
            positions = ", ".join(f"{row[0]:d}" for row in rows[start : start + _PAGE])
            where = f"position IN ({positions}) ORDER BY position"
            for record in chain.select(self.shelf.reader, where):
                yield self.entry(record, sift(record.payload) if sift else record.payload)

    def entry(self, record: chain.Record, payload: bytes) -> Entry:
        event = codec.decode(record.topic, payload)
        restated = (r for r in reversed(self.restatements) if r.position < record.position)
        cause = next((r for r in restated if self._time_of(r.position) == record.recorded_at), None)
        _, part = cast("tuple[str, str]", stream_owner(record.stream))
        reason = cause.reason if cause else None
        return Entry(event, part, record.position, record.recorded_at, record.recorded_by, reason)

    @cached_property
    def _time_of(self) -> Callable[[int], str]:
        query = "SELECT recorded_at FROM log WHERE position = :at"
        return lru_cache(None)(lambda at: self.shelf.reader.rows(query, at=at)[0][0])


def _close(row: Sequence[object]) -> Close:
    day, *rest = row
    return Close.decode(date.fromisoformat(str(day)), *rest)  # type: ignore[arg-type]
