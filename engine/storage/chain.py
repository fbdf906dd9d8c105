"""A record of the log, and the hash that ties it to all the records before it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from hashlib import sha256
from typing import NamedTuple

import msgspec
import zstandard

from indexledger.projections.packing import compress, decompress

from .damage import DamageError
from .database import Reader

GENESIS = "0" * 64
COLUMNS = "position, stream, version, topic, day, recorded_at, recorded_by, payload"
_PAGE = 200


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


class Record(NamedTuple):
    """`payload` is the event as JSON."""

    position: int
    stream: str
    version: int
    topic: str
    day: str | None
    recorded_at: str
    recorded_by: str
    payload: bytes

    def hash_after(self, previous: str) -> str:
        """SHA-256 of the compact JSON array of the previous hash and the seven fields, then a
        line feed, then the payload.
        """
        digest = sha256(msgspec.json.encode((previous, *self[:-1])) + b"\n")
        digest.update(self.payload)
        return digest.hexdigest()

    def row(self, own_hash: str) -> dict[str, object]:
        return self._asdict() | {"payload": compress(self.payload), "hash": own_hash}


def select(reader: Reader, where: str, /, **values: object) -> Iterator[Record]:
    """The records that a condition picks, which may end in ORDER BY and LIMIT."""
    for *fields, payload in reader.rows(f"SELECT {COLUMNS} FROM log WHERE {where}", **values):
        try:
            yield Record._make((*fields, decompress(payload)))
        except (zstandard.ZstdError, TypeError) as error:
            raise DamageError(f"Record {fields[0]} is damaged: {error}. Run `verify`.") from error


def between(reader: Reader, after: int, last: int) -> Iterator[Record]:
    """The records after one position and up to another, a page at a time."""
    for start in range(after, last, _PAGE):
        where = "position > :start AND position <= :stop ORDER BY position"
        yield from select(reader, where, start=start, stop=min(last, start + _PAGE))


def head(reader: Reader) -> int:
    position: int = reader.rows("SELECT MAX(position) FROM log")[0][0] or 0
    return position
