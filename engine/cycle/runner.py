"""Deciding an index's days one after another, and recording them."""

from collections.abc import Container, Iterator
from datetime import date
from typing import TYPE_CHECKING

from indexledger.domain.draft import ParentDay
from indexledger.projections.tracker import DayEvents, Struck

from ..log.application import EventLog
from ..log.records import index_stream
from ..projecting import day_rows, event_rows, is_worth_a_snapshot
from ..shelf import Shelf
from .live import LiveIndex, Parent

if TYPE_CHECKING:
    from ..storage.transaction import Transaction


class EveryDay(Container[date]):
    def __contains__(self, day: object) -> bool:
        return True


class Runner:
    """It stores nothing unless its days are passed to `record`."""

    def __init__(self, live: LiveIndex) -> None:
        self.live = live
        self._parent: Parent | None = None

    def decide(
        self, shelf: Shelf, last: date, gaps: Container[date] = ()
    ) -> Iterator[tuple[DayEvents, Struck]]:
        """Each day up to `last`. On the days in `gaps`, missing closes are carried."""
        facts = shelf.facts(self.live.definition.dataset)
        for day, parent in self._days(shelf, last):
            yield self.live.decide(facts, day, parent, carry_gaps=day in gaps)

    def _days(self, shelf: Shelf, last: date) -> Iterator[tuple[date, ParentDay | None]]:
        live, definition = self.live, self.live.definition
        if definition.parent and definition.parent_name:
            history = shelf.history(definition.parent_name)
            if self._parent is None:
                self._parent = Parent(history, definition.parent, live.closed or definition.on)
            if live.closed is None:
                yield definition.on, self._parent.as_it_stands(definition.on)
            yield from self._parent.days(history, last)
            return
        facts = shelf.facts(definition.dataset)
        if live.closed is None:
            yield definition.on, None
        while live.closed and (day := facts.next_trading_day(live.calendar, live.closed)) <= last:
            yield day, None

    def record(
        self, transaction: "Transaction", log: EventLog, events: DayEvents, struck: Struck
    ) -> None:
        live, name, first = self.live, self.live.definition.name, transaction.head + 1
        versions = {}
        for part in sorted(events):
            stream = index_stream(name, part)
            for event, position in zip(events[part], log.append(stream, events[part]), strict=True):
                for table, row in event_rows(name, event, position):
                    transaction.insert(table, row)
            versions[part] = log.version(stream)
            if is_worth_a_snapshot(events[part], versions[part]):
                log.snapshot(stream, versions[part], live.states[part])
        stored = live.projector.project(struck, live.states, versions, transaction.head)
        for table, row in day_rows(name, stored, struck.facts, first, transaction.head):
            transaction.insert(table, row)
