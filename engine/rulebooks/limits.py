"""The range of each single value in a rulebook. `[style]` and `[value_weights]` add their own."""

import re
import reprlib
from collections.abc import Collection
from difflib import get_close_matches
from fnmatch import fnmatchcase
from typing import TypeVar

from indexledger.domain.family import FAMILIES
from indexledger.domain.slices import SIZE_SLICES, VIEWS, suggestion

T = TypeVar("T")
LARGEST = 10**15
WEEKS = ("weekdays", "sunday-thursday", "saturday-wednesday", "daily")
_SLICE_WORDS = (*SIZE_SLICES, *VIEWS, "broad", "domestic")
_COUNTRY = ("[A-Z]{2}", "a two-letter country code in capitals")

# Each table is keyed by patterns of dotted keys, and the first match counts.
_RANGES: dict[str, tuple[float, float]] = {
    "*review_months *phase_months *nvdr_months": (1, 12),
    "*liquidity_months": (1, 120),
    "*_months": (0, 120),
    "*_years": (1, 50),
    "schedule.notice_days": (0, 18),  # a review is announced after the previous month's end
    "events.ipo_trading_days": (1, 260),
    "*_days standard.ipo_days_*": (0, 260),
    "size.large size.mid size.small size.buffers.*": (1, 1_000_000),
    "size.micro size.buffer_reviews *_rank": (0, 1_000_000),
    "free_float.*step": (0.0001, 1),
    "events.smallest_price screens.price_limit": (1e-9, LARGEST),
    "style.single_analyst_*": (-LARGEST, LARGEST),
    "*relative_float_cap": (0, 1),
    "*_cap *_cap_change *_size *_multiple *significant_rise style.* value_weights.*": (0, LARGEST),
    "size.coverage standard.target *.liquidity_*": (0.0001, 1),
    "*": (0, 1),
}
_PATTERNS = {
    "name title book sections": (r"\S.{0,199}", "one line of 1 to 200 characters"),
    "*countries regions": _COUNTRY,
    "*.exchanges": ("[A-Z0-9]{4}", 'a market identifier code such as "XNYS"'),
    "*_gics": ("([0-9]{2}){1,4}", "a GICS code of 2, 4, 6 or 8 digits"),
    "universe.types": ("[a-z_]+", 'a security type in lower case, such as "common"'),
}
_CHOICES: dict[str, Collection[str]] = {
    "family": FAMILIES,
    "free_float.strategic_holders": (
        *("government", "company", "treasury", "bank", "insider", "employee"),
        *("individual", "fund", "broker", "pension", "insurer", "social_security", "depositary"),
    ),
    "events.described_changes": (
        *("add", "delete", "migrate", "shares", "float", "style", "industry", "rename"),
        "significant_change",
    ),
    "style.no_long_term_growth_segments": ("large", "mid", "small", "micro"),
}
# Users may have types of their own, so only a near miss of one of these is refused.
_TYPES = ("common", "reit", "preferred", "partnership", "fund", "adr", "gdr", "nvdr")
_ENTRIES = {
    "sections standard.partial_cap_change": (r"[\w-]+", "one word"),
    "regions": ("[A-Za-z][A-Za-z0-9_-]{2,}", "a word of three or more letters, digits or hyphens"),
    "standard.secondary_days": ("[A-Z]{2}|other", f'{_COUNTRY[1]}, or "other"'),
    "*": _COUNTRY,
}


def bad_value(field: str, value: object) -> str | None:
    """What is wrong with a value of the right type, as the end of a sentence."""
    shown = reprlib.repr(value)
    if isinstance(value, str):
        if (pattern := _entry(_PATTERNS, field)) and not re.fullmatch(pattern[0], value):
            return f"must be {pattern[1]}, not {shown}."
        if field == "universe.types" and value not in _TYPES:
            near = get_close_matches(value[:100], _TYPES, n=1, cutoff=0.8)
            return f"cannot be {shown}. Did you mean {near[0]}?" if near else None
        choices = _calendars(field) if "calendar" in field else _entry(_CHOICES, field)
        if choices and value not in choices:
            hint = suggestion(value[:100], choices)
            return f"cannot be {shown}.{hint} It may be {', '.join(choices)}."
    elif isinstance(value, int | float) and not isinstance(value, bool):
        low, high = _entry(_RANGES, field) or (0, 1)
        if not low <= value <= high:
            hint = " Write 5% as 0.05." if high == 1 and 1 < value <= 100 else ""
            return f"must be a number from {low:,} to {high:,}, not {shown}.{hint}"
    return None


def bad_entry(field: str, name: str) -> str | None:
    """What the name of a map's entry should have been."""
    pattern, wanted = _entry(_ENTRIES, field) or _COUNTRY
    if field == "regions" and name.lower() in _SLICE_WORDS:
        return f"a word that is not already a slice ({', '.join(_SLICE_WORDS)})."
    return None if re.fullmatch(pattern, name) else f"{wanted}."


def _entry(table: dict[str, T], field: str) -> T | None:
    for patterns, entry in table.items():
        if any(fnmatchcase(field, pattern) for pattern in patterns.split()):
            return entry
    return None


def _calendars(field: str) -> tuple[str, ...]:
    """A mistyped exchange would have no holidays, so only those with a calendar are taken."""
    from holidays.registry import EntityLoader

    auto = ("auto",) if field == "schedule.calendar" else ()
    return (*WEEKS, *auto, *sorted(EntityLoader.get_financial_codes()))
