"""Answering reads for a server, and remembering each answer by what it rests on.

The log only grows. What an index did up to a day is therefore fixed by the position of that
day's close, however many later days a run appends, and a restatement gives it a new position.
"""

from collections.abc import Callable, Hashable
from datetime import date
from typing import TypeVar

import polars as pl
from starlette.requests import Request

from ..facts.dataset import facts_position
from ..reads import changes, levels, ranks, why
from ..reads.memo import Memo
from ..shelf import Shelf, Store

T = TypeVar("T")
_BUDGET = 128 * 2**20


class Desk:
    """One for the life of a server."""

    def __init__(self, store: Store) -> None:
        self.store, self.answers, self.ladders = store, Memo(_BUDGET), Memo(_BUDGET)


class Reading:
    """One request's view: all that it reads is at one position in the log."""

    def __init__(self, request: Request, known_at: str | None) -> None:
        self._desk: Desk = request.app.state.desk
        self.shelf = self._desk.store.shelf(known_at)

    def daily(
        self, read: Callable[..., T], index: str, on: date | None, *more: Hashable, **flags: bool
    ) -> T:
        """A read that takes a shelf, an index and a day, and looks at nothing after that day."""
        on = on or self.shelf.history(root(index)).last_close.day
        key = read, index, on, more, tuple(flags.items())
        return self._kept(key, [index], on, lambda: read(self.shelf, index, on, *more, **flags))

    def changes(self, index: str, first: date | None, last: date | None) -> pl.DataFrame:
        key = "changes", index, first, last
        return self._kept(key, [index], last, lambda: changes.changes(self.shelf, *key[1:]))

    def levels(
        self, index: str, first: date | None, last: date | None, currency: str = "USD"
    ) -> pl.DataFrame:
        key = "levels", index, first, last, currency
        return self._kept(key, [index], last, lambda: levels.levels(self.shelf, *key[1:]))

    def why(self, security: str, index: str | None, on: date | None) -> pl.DataFrame:
        key, indices = ("why", security, index, on), [index] if index else self.shelf.definitions
        return self._kept(key, list(indices), on, lambda: why.why(self.shelf, *key[1:]))

    def ranks(
        self, index: str, security_id: str, first: date | None, last: date | None
    ) -> pl.DataFrame:
        return self.daily(ranks.rank_history, index, last, first, security_id, self._desk.ladders)

    def _kept(
        self, key: Hashable, indices: list[str], through: date | None, read: Callable[[], T]
    ) -> T:
        footing = tuple(_footing(self.shelf, root(name), through or date.max) for name in indices)
        return self._desk.answers.get((key, footing), read)


def root(index: str) -> str:
    """The index that a slice is of."""
    return index.strip().strip("/").split("/")[0]


def _footing(shelf: Shelf, name: str, through: date) -> Hashable:
    """All that can change an answer: the close, the amendments, the facts, and the parent's."""
    history = shelf.history(name)
    definition, parent = history.definition, history.definition.parent_name
    closes = history.select("position", "closes", date.min, through, "ORDER BY day DESC LIMIT 1")
    return (
        closes[0][0] if closes else None,
        len(definition.amendments),
        facts_position(shelf.reader, definition.dataset, shelf.position),
        parent and _footing(shelf, parent, through),
    )
