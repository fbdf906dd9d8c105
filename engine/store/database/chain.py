"""A record of the log, and the hash that ties it to all the records before it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from hashlib import sha256
from typing import NamedTuple

import msgspec
import zstandard

from indexledger.projections.daily.packing import Uncompressed, decompress

from .damage import DamageError
from .reader import Reader

GENESIS = "0" * 64
COLUMNS = "position, stream, version, topic, day, recorded_at, recorded_by, payload"


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


class Record(NamedTuple):
    """A record is one row of the log. `payload` is its event as JSON."""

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
        row: dict[str, object] = dict(zip(self._fields, self, strict=True))
        row["payload"], row["hash"] = Uncompressed(self.payload), own_hash
        return row


def select_with_hashes(
    reader: Reader, where: str, /, **values: object
) -> Iterator[tuple[Record, str]]:
    """Each record that a condition picks, with its hash. It may end in ORDER BY and LIMIT."""
    query = f"SELECT {COLUMNS}, hash FROM log WHERE {where}"
    for *fields, payload, own_hash in reader.rows(query, **values):
        try:
            yield Record._make((*fields, decompress(payload))), own_hash
        except (zstandard.ZstdError, TypeError) as error:
            raise DamageError(f"Record {fields[0]} is damaged: {error}. Run `verify`.") from error


def select(reader: Reader, where: str, /, **values: object) -> Iterator[Record]:
    """The records that a condition picks."""
    return (record for record, _ in select_with_hashes(reader, where, **values))


def head(reader: Reader) -> int:
    position: int = reader.rows("SELECT MAX(position) FROM log")[0][0] or 0
    return position
