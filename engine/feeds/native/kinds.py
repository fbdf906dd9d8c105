"""Which kind of fact a table holds, and which of its columns is which."""

import re
from collections.abc import Iterable, Sequence

from ..facts import SCHEMAS
from ..tables import Table, header_key
from ..tables.headers import SYNONYMS
from ..tables.table import quoted, refusal

KINDS = tuple(kind for kind in SCHEMAS if kind != "findings")
REQUIRED = {
    "securities": ("date", "security_id"),
    "prices": ("date", "security_id", "close"),
    "holders": ("date", "security_id", "holder_type", "shares"),
    "fundamentals": ("date", "security_id"),
    "financials": ("date", "security_id", "fiscal_year_end"),
    "fx": ("date", "currency", "per_usd"),
    "closures": ("date", "exchange", "closed_on"),
    "members": ("start_date",),
    "actions": ("action_id", "type", "security_id"),
}
_SET_BY_FEEDS = ("source", "row", "list", "inferred", "complete")
_OWN_SYNONYMS = {
    "fx": {"per_usd": "rate"},
    "holders": {"holder": "name", "holder_type": "type"},
    "actions": {"date": "ex_date", "type": "action"},
    "members": {"start_date": "from", "end_date": "to"},
    "closures": {"closed_on": "closed"},
}


def fields(kind: str) -> list[str]:
    """The columns that a file of this kind can have."""
    return [name for name in SCHEMAS[kind] if name not in _SET_BY_FEEDS]


# A table can be of a kind if it has one of these columns.
_MARKS = {
    "actions": {"action_id", "new", "old", "cash", "other_id"},
    "holders": {"holder_type"},
    "fx": {"per_usd"},
    "closures": {"closed_on"},
    "members": {"start_date"},
    "financials": set(fields("financials")) - {"date", "security_id", "fiscal_year_end"},
    "fundamentals": set(fields("fundamentals")) - {"date", "security_id"},
    "prices": {"close"},
    "securities": set(fields("securities")) - {"date", "security_id"},
}


def find_columns(headers: Sequence[str], names: Iterable[str], kind: str = "") -> dict[str, str]:
    """The header of each name that is there. The name itself wins over a synonym."""
    by_key = {header_key(header): header for header in reversed(headers)}
    found = {name: by_key[header_key(name)] for name in names if header_key(name) in by_key}
    for name in names:
        others = f"{SYNONYMS.get(name, '')} {_OWN_SYNONYMS.get(kind, {}).get(name, '')}".split()
        for key in map(header_key, others):
            if key in by_key and by_key[key] not in found.values():
                found.setdefault(name, by_key[key])
    return found


def columns_of(table: Table, kind: str) -> dict[str, str]:
    """The header of each of the kind's columns. A ticker serves as the id where there is none."""
    names = fields(kind)
    found = find_columns(table.frame.columns, names, kind)
    if "security_id" in names and "security_id" not in found and kind != "members":
        for stand_in in ("ticker", "isin", "cusip", "sedol"):
            if header := find_columns(table.frame.columns, [stand_in]).get(stand_in):
                found["security_id"] = header
                break
        if kind == "actions":
            found.pop("ticker", None)
    return found


def repeats(table: Table, header: str) -> list[str]:
    """Other columns of the same name, apart from case and spacing."""
    return [
        other
        for other in table.frame.columns
        if other != header and header_key(re.sub(r" \(\d+\)$", "", other)) == header_key(header)
    ]


def detect_kind(table: Table) -> str:
    """The kind that accounts for the most columns."""
    literal = {header_key(header) for header in table.frame.columns}
    found = {kind: columns_of(table, kind) for kind in _MARKS}
    if "holder" not in literal and header_key(found["holders"].get("holder_type", "")) == "type":
        del found["holders"]
    fits = {
        kind: len(set(columns.values()))
        for kind, columns in found.items()
        if _MARKS[kind] & columns.keys()
    }
    # A price list often carries names and currencies along, and a list of securities a price.
    if {"prices", "securities"} <= fits.keys():
        if "shares" not in found["securities"]:
            del fits["securities"]
        elif "close" in literal and max(fits, key=fits.__getitem__) in ("prices", "securities"):
            raise _undecided(table, "could be securities or prices")
        else:
            del fits["prices"]
    if not fits:
        raise _undecided(table, "is no known kind of file")
    # Securities share most of their columns with the narrower kinds, whose own marks say more.
    for kind in ("holders", "fx", "closures", "members", "actions"):
        if kind in fits and set(REQUIRED[kind]) - {"date"} <= found[kind].keys():
            if "shares" not in found["securities"] or kind in ("holders", "actions"):
                fits.pop("securities", None)
            break
    best = [kind for kind, count in fits.items() if count == max(fits.values())]
    if len(best) > 1 and not (len(best) == 2 and best[0] == "holders"):
        raise _undecided(table, f"could be {' or '.join(best)}")
    return best[0]


def _undecided(table: Table, cause: str) -> Exception:
    shown = ", ".join(map(quoted, table.frame.columns[:12]))
    more = ", ..." if table.frame.width > 12 else ""
    return refusal(
        table.source,
        f"{cause}, going by its columns ({shown}{more}); "
        f"pass --kind ({', '.join(KINDS)}), or describe it with --map FILE",
    )
