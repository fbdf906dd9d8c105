"""JSON: an array of objects, bare or wrapped in other objects, or one object to a line."""

import json
from itertools import chain
from typing import Any

import msgspec
import polars as pl

from .headers import unique_names
from .layout import trimmed
from .limits import check_shape
from .table import Table, refusal

_WRAPPERS = ("data", "rows", "table", "results", "records", "items")
_SHAPE = 'must be an array of objects, such as [{"date": ..., "security_id": ...}]'


def read_records(data: bytes, source: str) -> Table:
    """The table in UTF-8 JSON. Every value becomes text."""
    records, titles = _unwrap(_decode(data, source), source)
    if set(map(type, records)) - {dict}:
        row = next(at for at, record in enumerate(records, 1) if not isinstance(record, dict))
        raise refusal(source, f"is not an object; the file {_SHAPE}", row)
    keys = list(records[0]) if records else []
    if len(set().union(*records)) > len(keys):
        keys = list(dict.fromkeys(chain.from_iterable(records)))
    check_shape(len(records), len(keys), source)
    try:
        frame = trimmed(
            pl.DataFrame(
                [
                    _column(name, [record.get(key) for record in records])
                    for key, name in zip(keys, unique_names(keys), strict=True)
                ]
            )
        )
    except (UnicodeError, RecursionError) as error:
        raise refusal(source, "holds a value that is neither text nor a number") from error
    rows = pl.int_range(1, frame.height + 1, eager=True).alias("row")
    if frame.width and all(column.has_nulls() for column in frame):
        filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        frame, rows = frame.filter(filled), rows.filter(filled)
    return Table(source, frame, rows, titles, decimal=".")


def _decode(data: bytes, source: str) -> Any:
    decoder = msgspec.json.Decoder(float_hook=str)  # numbers keep their digits as written
    for decode in (decoder.decode, decoder.decode_lines):
        try:
            return decode(data)
        except (ValueError, RecursionError):
            continue
    try:  # The standard library also takes NaN, and says on which line a fault is.
        return json.loads(data, parse_float=str, parse_constant=_constant)
    except RecursionError as error:
        raise refusal(source, "is JSON that is nested too deeply") from error
    except ValueError as error:
        raise refusal(source, f"is not valid JSON: {error}") from error


def _constant(name: str) -> str | None:
    return None if name == "NaN" else name


def _unwrap(value: Any, source: str) -> tuple[list[Any], tuple[str, ...]]:
    """The array inside any wrappers, and the wrappers' own text as title lines."""
    titles: list[str] = []
    while isinstance(value, dict):
        inner = [key for key, item in value.items() if isinstance(item, list | dict)]
        if not inner and not any(key in value for key in _WRAPPERS):
            return [value], ()
        titles += [f"{key}: {item}" for key, item in value.items() if isinstance(item, str)]
        inner = [key for key in _WRAPPERS if key in inner][:1] or inner
        value = value[inner[0]] if len(inner) == 1 else None
    if not isinstance(value, list):
        raise refusal(source, _SHAPE)
    return value, tuple(titles)


def _column(name: str, values: list[Any]) -> pl.Series:
    try:
        return pl.Series(name, values, pl.String)
    except TypeError:
        return pl.Series(name, [_text(value) for value in values], pl.String)


def _text(value: Any) -> str | None:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return None if value is None else str(value)
