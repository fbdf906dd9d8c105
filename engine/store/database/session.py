"""The connection that holds a ledger's write lock, in the terms that both databases share."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Protocol

from .reader import Rows

if TYPE_CHECKING:
    from sqlalchemy import Connection


class DuplicateError(Exception):
    """A table refused a row, since it has one with the same key."""


class Session(Protocol):
    """A session runs the statements of one write, from the taking of the lock to the commit.

    Its `insert` may be called from another thread only if it is `shareable`.
    """

    shareable: bool

    def execute(self, sql: str, values: dict[str, object]) -> Rows:
        """Run a statement that has `:name` values, and give its rows, if any."""

    def insert(self, table: str, rows: Sequence[Mapping[str, object]]) -> None:
        """Add some rows, which all have the same columns. It may raise `DuplicateError`."""

    def through_sqlalchemy(self) -> AbstractContextManager["Connection"]:
        """The same transaction as a SQLAlchemy connection, with which to change tables."""
