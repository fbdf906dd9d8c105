"""The `eventsourcing` library's recorder interfaces, on the ledger's tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn, cast
from uuid import UUID

from eventsourcing.persistence import (
    AggregateRecorder,
    ApplicationRecorder,
    Notification,
    StoredEvent,
)

from indexledger.projections.packing import compress, decompress

from ..storage import chain
from ..storage.damage import decoding
from ..storage.database import Reader

if TYPE_CHECKING:
    from ..storage.transaction import Transaction

SNAPSHOT = "Snapshot"
_ENDLESS = 2**62


@dataclass(frozen=True)
class DatedEvent(StoredEvent):
    day: str | None = None


def _range(
    stream: UUID | str, gt: int | None, lte: int | None, *, desc: bool, limit: int | None
) -> tuple[str, dict[str, object]]:
    order = "DESC" if desc else "ASC"
    where = (
        "stream = :stream AND version > :gt AND version <= :lte"
        f" ORDER BY version {order} LIMIT :most"
    )
    return where, {
        "stream": str(stream),
        "gt": -1 if gt is None else gt,
        "lte": _ENDLESS if lte is None else lte,
        "most": _ENDLESS if limit is None else limit,
    }


class LogRecorder(ApplicationRecorder):
    """It can insert only if its reader is a transaction."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        transaction = cast("Transaction", self._reader)
        first = transaction.head + 1
        for position, event in enumerate(stored_events, first):
            transaction.append(
                chain.Record(
                    position,
                    str(event.originator_id),
                    event.originator_version,
                    event.topic,
                    event.day if isinstance(event, DatedEvent) else None,
                    transaction.recorded_at,
                    transaction.recorded_by,
                    event.state,
                )
            )
        return list(range(first, transaction.head + 1))

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        where, values = _range(originator_id, gt, lte, desc=desc, limit=limit)
        records = chain.select(self._reader, where, **values)
        return [StoredEvent(originator_id, r.version, r.topic, r.payload) for r in records]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        named = {f"topic{at}": topic for at, topic in enumerate(topics)}
        wanted = f"AND topic IN (:{', :'.join(named)})" if named else ""
        records = chain.select(
            self._reader,
            f"position >= :start AND position <= :stop {wanted} ORDER BY position LIMIT :most",
            start=(start or 0) + (not inclusive_of_start),
            stop=_ENDLESS if stop is None else stop,
            most=limit,
            **named,
        )
        return [Notification(r.stream, r.version, r.topic, r.payload, r.position) for r in records]

    def max_notification_id(self) -> int | None:
        return chain.head(self._reader) or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotImplementedError("Followers poll the log with select_notifications.")


class SnapshotRecorder(AggregateRecorder):
    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        for event in stored_events:
            row = {"stream": str(event.originator_id), "version": event.originator_version}
            cast("Transaction", self._reader).insert(
                "snapshots", row | {"data": compress(event.state)}
            )

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        where, values = _range(originator_id, gt, lte, desc=desc, limit=limit)
        rows = self._reader.rows(f"SELECT version, data FROM snapshots WHERE {where}", **values)
        with decoding(f"a snapshot of {originator_id}"):
            return [StoredEvent(originator_id, at, SNAPSHOT, decompress(data)) for at, data in rows]
