"""Events as JSON, under their topics."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import attrs
import msgspec

from indexledger.domain import events
from indexledger.domain.errors import StorageError

from ..storage.damage import DamageError
from . import records


def _classes(module: object) -> Iterator[type]:
    for value in vars(module).values():
        if isinstance(value, type) and attrs.has(value):
            yield value


TOPICS: dict[str, type] = {
    kind.__name__: kind
    for kind in (
        *(each for each in _classes(events) if issubclass(each, events.Event)),
        records.FilesLoaded,
        records.FileWithdrawn,
        records.FactsDerived,
        records.IndexDefined,
        records.AmendmentFiled,
    )
    if kind not in (events.Event, events.Announced, events.Changed)
}
# msgspec does not take a subclass that adds no fields for an attrs class.
_as_fields = partial(attrs.asdict, recurse=False)
encode: Callable[[object], bytes] = msgspec.json.Encoder(enc_hook=_as_fields).encode


@cache
def _decoder(topic: str) -> msgspec.json.Decoder[Any]:
    if topic not in TOPICS:
        raise StorageError(f"The ledger holds {topic}, an event of a later version of indexledger.")
    return msgspec.json.Decoder(TOPICS[topic])


def decode(topic: str, payload: bytes) -> Any:
    try:
        return _decoder(topic).decode(payload)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise DamageError(f"A {topic} event cannot be read: {error}. Run `verify`.") from error


def sifted(payload: bytes, field: str, value: str) -> bytes:
    """An event with only those changes and notes that have a field with a value.

    A review has thousands, and passing over them is far quicker than decoding them.
    """
    needle = encode({field: value})[1:-1]
    fields = msgspec.json.decode(payload, type=dict[str, msgspec.Raw])
    for name, raw in fields.items():
        if name == "announcement":
            fields[name] = msgspec.Raw(sifted(bytes(raw), field, value))
        elif name in ("changes", "notes"):
            items = msgspec.json.decode(raw, type=list[msgspec.Raw]) if needle in payload else []
            fields[name] = msgspec.Raw(encode([item for item in items if needle in bytes(item)]))
    return encode(fields)
