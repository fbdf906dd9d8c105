"""A write: events and their projections are committed together, or not at all."""

import getpass
import os
from datetime import datetime, timedelta

from .chain import GENESIS, Record, stamp
from .damage import decoding
from .reader import Rows
from .row_queue import RowQueue
from .session import Session
from .text import storable


def current_user() -> str:
    """The name under which records are made: `INDEXLEDGER_USER`, else the login name."""
    try:
        return storable(os.environ.get("INDEXLEDGER_USER") or getpass.getuser())
    except (KeyError, OSError):
        return "unknown"


class Transaction:
    """A transaction is one write to a ledger, and holds the write lock while it lasts.

    Its records share one recording time, later than that of any before.
    """

    def __init__(self, session: Session, now: datetime) -> None:
        self._session, self._queue = session, RowQueue(session)
        last = self.rows(
            "SELECT position, hash, recorded_at FROM log ORDER BY position DESC LIMIT 1"
        )
        self.head: int = last[0][0] if last else 0
        self.head_hash: str = last[0][1] if last else GENESIS
        if last:
            with decoding(f"record {self.head}", "verify"):
                now = max(now, datetime.fromisoformat(last[0][2]) + timedelta(microseconds=1))
        self.recorded_at, self.recorded_by = stamp(now), current_user()

    def rows(self, sql: str, /, **values: object) -> Rows:
        self.flush()
        return self._session.execute(sql, values)

    def execute(self, sql: str, /, **values: object) -> None:
        self.rows(sql, **values)

    def insert(self, table: str, row: dict[str, object]) -> None:
        """Add a row, which is the transaction's from then on."""
        self._queue.add(table, row)

    def append(self, record: Record) -> None:
        """Add the record at the next position to the chain."""
        self.head, self.head_hash = record.position, record.hash_after(self.head_hash)
        self.insert("log", record.row(self.head_hash))

    def restore_table(self, name: str) -> None:
        """Make a table anew if it is missing or has other columns, and any index that it lacks."""
        from sqlalchemy import inspect

        from .schema import metadata

        self.flush()
        with self._session.through_sqlalchemy() as connection:
            table, found = metadata.tables[name], inspect(connection)
            if found.has_table(name):
                if [column["name"] for column in found.get_columns(name)] == table.columns.keys():
                    for index in table.indexes:
                        index.create(connection, checkfirst=True)
                    return
                table.drop(connection)
            table.create(connection)

    def flush(self) -> None:
        self._queue.flush()
