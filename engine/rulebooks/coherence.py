"""Checks across the values of a resolved rulebook."""

from collections.abc import Iterator

from indexledger.domain.rulebook import Rulebook, StandardRules
from indexledger.domain.slices import suggestion

# The optional tables that each family needs, and those it may also have.
_TABLES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "size": (("size", "screens"), ("style",)),
    "listed": (("listed",), ()),
    "standard": (("standard",), ()),
    "global-style": (("style",), ()),
    "value-weighted": (("value_weights",), ()),
}
_OPTIONAL = sorted({name for needed, _ in _TABLES.values() for name in needed})


def contradictions(book: Rulebook) -> Iterator[str]:
    """Each way in which a rulebook is at odds with itself."""
    yield from _tables(book)
    schedule, events = book.schedule, book.events
    full, partial = set(schedule.full_review_months), set(schedule.partial_review_months)
    if both := sorted(full & partial):
        yield f"month {both[0]} is in both schedule.full_review_months and partial_review_months."
    if schedule.calendar == "auto" and book.family in ("size", "standard"):
        yield f'schedule.calendar cannot be "auto" in the {book.family} family.'
    if not book.universe.types:
        yield "universe.types is empty, so no security could qualify."
    if events.confirmed_notice_days > events.expected_notice_days:
        yield "events.confirmed_notice_days must not exceed expected_notice_days."
    if len({name.lower() for name in book.regions}) < len(book.regions):
        yield "two regions have names that differ only in case."
    if book.size and book.size.micro_exit_cap > book.size.micro_entry_cap:
        yield "size.micro_exit_cap must not exceed micro_entry_cap."
    for name, rules in (("screens", book.screens), ("standard", book.standard)):
        if rules and rules.liquidity_entry > rules.liquidity_stay:
            yield f"{name}.liquidity_entry must not exceed liquidity_stay."
    if book.standard:
        yield from _countries(book.standard, list(book.regions))


def _tables(book: Rulebook) -> Iterator[str]:
    needed, allowed = _TABLES.get(book.family, ((), tuple(_OPTIONAL)))
    for name in _OPTIONAL:
        if getattr(book, name) is None and name in needed:
            yield f"the {book.family} family needs a [{name}] table."
        elif getattr(book, name) is not None and name not in needed + allowed:
            yield f"the {book.family} family does not use [{name}]; remove or drop it."


def _countries(rules: StandardRules, regions: list[str]) -> Iterator[str]:
    if not rules.minimum_size:
        yield "standard.minimum_size is empty, so the rulebook covers no country."
    for name in rules.partial_cap_change:
        if name not in regions and not (len(name) == 2 and name.isupper()):
            yield (
                f"standard.partial_cap_change.{name} names no country or region."
                + suggestion(name, regions)
            )
