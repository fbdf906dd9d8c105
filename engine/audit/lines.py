"""The log as JSON lines."""

import time
from collections.abc import Iterator

import msgspec

from indexledger.domain.errors import LedgerError

from ..shelf import Store
from ..storage import chain
from ..storage.chain import Record
from ..storage.damage import DamageError
from .record import stored_records

POLL_SECONDS = 0.2


class RecordLine(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`event` is the payload byte for byte, since the hash is of those bytes."""

    position: int
    stream: str
    version: int
    topic: str
    day: str | None
    recorded_at: str
    recorded_by: str
    hash: str
    event: msgspec.Raw

    @classmethod
    def of(cls, record: Record, own_hash: str) -> "RecordLine":
        return cls(*record[:-1], own_hash, msgspec.Raw(record.payload))

    def record(self) -> Record:
        return Record._make((*msgspec.structs.astuple(self)[:-2], bytes(self.event)))


def log_lines(store: Store, after: int, *, follow: bool) -> Iterator[str]:
    """Positions are committed in order and without gaps, so a follower never misses one."""
    last = chain.head(store.database)
    if not 0 <= after <= last:
        raise LedgerError(f"There is no position {after}: the log ends at {last}.")
    return _lines(store, after, follow=follow)


def _lines(store: Store, after: int, *, follow: bool) -> Iterator[str]:
    while True:
        for record, own_hash in stored_records(store.database, after, chain.head(store.database)):
            after += 1
            if record.position != after or not record.payload:
                raise DamageError(f"Record {after} is missing or damaged. Run `verify`.")
            yield msgspec.json.encode(RecordLine.of(record, own_hash)).decode(errors="replace")
        if not follow:
            return
        time.sleep(POLL_SECONDS)
