"""Compressing and inserting the rows of a long write on another core, while days are decided."""

from collections import defaultdict
from concurrent.futures import Future
from typing import Any

from eventsourcing import persistence

from indexledger.projections.daily.packing import Uncompressed, Unwritten

from ..background import in_background
from .compressing import compress_cells
from .damage import DamageError
from .session import DuplicateError, Session
from .text import checked_text

# Python runs one thread at a time, and each handover costs more than storing a few small rows.
_GROUP_BYTES = 2**21
_MOST_BYTES = 3 * _GROUP_BYTES  # that may gather while the other thread is busy
_ROW_BYTES = 500  # what a row is taken to weigh besides its cells of bytes

_Row = dict[str, Any]
_Tables = dict[str, list[_Row]]


class ConflictError(DamageError, persistence.IntegrityError):
    """A row being added is there already, which under the write lock means the tables disagree."""


class RowQueue:
    """A row queue takes the rows of one write, and has them all in their tables by `flush`.

    They go in groups, one group at a time. A write of less than a group, such as one night's,
    starts no thread. An error in storing a group is raised by a later `add` or by `flush`.
    """

    def __init__(self, session: Session) -> None:
        self._session, self._bytes = session, 0
        self._tables: _Tables = defaultdict(list)
        self._cells: list[tuple[_Row, str]] = []
        self._started: Future[_Tables] | None = None

    def add(self, table: str, row: _Row) -> None:
        size = _ROW_BYTES
        for column, value in row.items():
            if isinstance(value, str):
                if "\0" in value or not value.isascii():
                    checked_text(value, "A name")
            elif type(value) is Uncompressed:
                size += len(value.data)
                self._cells.append((row, column))
            elif type(value) is Unwritten:
                size += value.size
                self._cells.append((row, column))
            elif isinstance(value, bytes):
                size += len(value)
        self._tables[table].append(row)
        self._bytes += size
        if self._bytes >= _GROUP_BYTES and (self._bytes >= _MOST_BYTES or not self._is_busy()):
            self._finish_group()
            self._started = in_background(self._work_on, *self._taken())

    def flush(self) -> None:
        tables, cells = self._taken()
        compress_cells(cells)
        self._finish_group()
        self._insert(tables)

    def _is_busy(self) -> bool:
        return self._started is not None and not self._started.done()

    def _taken(self) -> tuple[_Tables, list[tuple[_Row, str]]]:
        taken = self._tables, self._cells
        self._tables, self._cells, self._bytes = defaultdict(list), [], 0
        return taken

    def _work_on(self, tables: _Tables, cells: list[tuple[_Row, str]]) -> _Tables:
        """Do what another thread may do of a group, and give the rows that are left to insert."""
        compress_cells(cells)
        if self._session.shareable:
            self._insert(tables)
        return tables

    def _finish_group(self) -> None:
        if self._started:
            self._insert(self._started.result())
            self._started = None

    def _insert(self, tables: _Tables) -> None:
        """Move rows from `tables` into the database."""
        while tables:
            table, rows = tables.popitem()
            try:
                self._session.insert(table, rows)
            except DuplicateError as error:
                cause = f"The table {table} already has a row that is being added. Run `verify`."
                raise ConflictError(cause) from error
