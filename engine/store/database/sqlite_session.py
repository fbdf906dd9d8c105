"""Writing to SQLite through its driver. SQLAlchemy is imported only to change tables."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from threading import Lock
from typing import TYPE_CHECKING, Any

from .reader import Rows
from .session import DuplicateError

if TYPE_CHECKING:
    from sqlalchemy import Connection

_MOST_VALUES = 999  # in one statement: the lowest limit that a build of SQLite has had


class SQLiteSession:
    """This is a `Session` on a SQLite connection whose transaction has begun."""

    shareable = True

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection, self._inserting = connection, Lock()

    def execute(self, sql: str, values: dict[str, object]) -> Rows:
        return self._connection.execute(sql, values).fetchall()

    def insert(self, table: str, rows: Sequence[Mapping[str, object]]) -> None:
        """Add many rows with each statement, so that SQLite works long without holding up Python.

        `OR FAIL` spares it a journal for undoing one statement, as a failed write is undone whole.
        """
        names = list(rows[0])
        start = f'INSERT OR FAIL INTO {table} ("' + '", "'.join(names) + '") VALUES '
        marks, step = f"({','.join('?' * len(names))})", _MOST_VALUES // len(names)
        for at in range(0, len(rows), step):
            some = rows[at : at + step]
            values = [row[name] for row in some for name in names]
            try:
                with self._inserting:
                    self._connection.execute(start + ",".join([marks] * len(some)), values)
            except sqlite3.IntegrityError as error:
                raise DuplicateError from error

    def commit(self) -> None:
        self._connection.commit()

    def abandon(self) -> None:
        """Undo the write and close the connection, so that no other thread can add to it later."""
        with self._inserting:
            try:
                self._connection.rollback()
            finally:
                self._connection.close()

    @contextmanager
    def through_sqlalchemy(self) -> Iterator["Connection"]:
        from sqlalchemy import NullPool, create_engine
        from sqlalchemy.exc import DBAPIError

        lent = _Lent(self._connection)
        try:
            with create_engine(
                "sqlite://", creator=lambda: lent, poolclass=NullPool
            ).begin() as own:
                yield own
        except DBAPIError as error:
            raise (error.orig or error) from None


class _Lent:
    """A lent connection works as the real one does, but cannot end its transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def __getattr__(self, name: str) -> Any:
        if name in ("commit", "rollback", "close"):
            return lambda: None
        return getattr(self._connection, name)
