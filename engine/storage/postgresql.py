"""A ledger in PostgreSQL, where an advisory lock lets one writer in at a time."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, create_engine, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from indexledger.domain.errors import StorageError

from .database import FORMAT_TABLE, Database, Rows
from .schema import metadata

_LOCK = text("SELECT pg_advisory_xact_lock(7597125444385957228)")


class PostgreSQL(Database):
    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            url = make_url(address).set(drivername="postgresql+psycopg")
            self._engine = create_engine(url, pool_pre_ping=True)
        except ImportError:
            raise StorageError(
                "PostgreSQL needs an extra: pip install 'indexledger[postgresql]'."
            ) from None
        except (ArgumentError, ValueError):
            raise StorageError("That is not a URL like postgresql://USER@HOST/NAME.") from None
        self._secrets = [str(s) for s in (url.password, url.query.get("password")) if s]
        self.label = f"the PostgreSQL database {url.database or url.username or ''}".strip()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except DBAPIError as error:
            cause = str(error.orig).strip().partition("\n")[0]
            for secret in self._secrets:
                cause = cause.replace(secret, "***")
            raise StorageError(f"Cannot use {self.label}: {cause}") from None

    def _tables(self) -> list[str]:
        with self._connection() as connection:
            names = inspect(connection).get_table_names()
        return [name for name in names if name in (FORMAT_TABLE, *metadata.tables)]

    def _query(self, sql: str, values: dict[str, object]) -> Rows:
        with self._connection() as connection:
            return connection.execute(text(sql), values).all()

    @contextmanager
    def _locked(self) -> Iterator[Connection]:
        with self._connection() as connection:
            connection.execute(_LOCK)
            yield connection

    def wait_for_writers(self) -> None:
        with self._locked():
            return

    def close(self) -> None:
        self._engine.dispose()
