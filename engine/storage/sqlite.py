"""A ledger in a file. Writes go through SQLAlchemy; reads skip it, as it takes long to import."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from indexledger.domain.errors import StorageError

from .database import LOCK_WAIT_SECONDS, Database, Rows

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine


class SQLite(Database):
    def __init__(self, path: str) -> None:
        super().__init__()
        self.label = path
        self._path = Path(path).expanduser().absolute()
        self._idle: SimpleQueue[sqlite3.Connection] = SimpleQueue()

    def _connect(self, mode: str, timeout: float = 30) -> sqlite3.Connection:
        address = f"{self._path.as_uri()}?mode={mode}"
        return sqlite3.connect(
            address, timeout, uri=True, isolation_level=None, check_same_thread=False
        )

    def _refusal(self, error: BaseException) -> StorageError:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            return StorageError(f"{self.label} is not a ledger.")
        return StorageError(f"Cannot use the ledger at {self.label}: {error}.")

    def _tables(self) -> list[str] | None:
        if self._path.is_dir():
            raise StorageError(f"{self.label} is a folder, not a ledger.")
        if not self._path.exists():
            return None
        return [row[0] for row in self._query("SELECT name FROM sqlite_master", {})]

    def _query(self, sql: str, values: dict[str, object]) -> Rows:
        try:
            try:
                connection = self._idle.get_nowait()
            except Empty:
                connection = self._connect("rw")
            try:
                return connection.execute(sql, values).fetchall()
            finally:
                self._idle.put(connection)
        except sqlite3.Error as error:
            raise self._refusal(error) from error

    @cached_property
    def _engine(self) -> "Engine":
        from sqlalchemy import QueuePool, create_engine

        return create_engine(
            "sqlite://", creator=lambda: self._connect("rwc", 0.05), poolclass=QueuePool
        )

    @contextmanager
    def _locked(self) -> Iterator["Connection"]:
        from sqlalchemy.exc import DBAPIError

        try:
            with self._engine.begin() as connection:
                driver = connection.connection.driver_connection
                assert isinstance(driver, sqlite3.Connection)
                _patiently(driver, "PRAGMA journal_mode = WAL")
                _patiently(driver, "PRAGMA synchronous = FULL")
                _patiently(driver, "BEGIN IMMEDIATE")
                yield connection
        except DBAPIError as error:
            raise self._refusal(error.orig or error) from error
        except sqlite3.Error as error:
            raise self._refusal(error) from error

    def wait_for_writers(self) -> None:
        with suppress(sqlite3.OperationalError):  # nobody writes to a read-only file
            connection = self._connect("rw", 0.002)
            try:
                _patiently(connection, "BEGIN IMMEDIATE")
            finally:
                connection.close()

    def close(self) -> None:
        if "_engine" in vars(self):
            self._engine.dispose()
        while not self._idle.empty():
            self._idle.get().close()


def _patiently(connection: sqlite3.Connection, statement: str) -> None:
    """Wait for a lock in short turns, between which Ctrl-C is heard."""
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            connection.execute(statement).fetchall()
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.001)
