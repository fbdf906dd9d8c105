"""A review that only updates shares and floats, with most members taken as columns."""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

from ..calendar import ONE_DAY
from ..draft import Draft
from ..market.view import Market
from ..members import Change, Decision, Member, Note
from ..recounts import with_rows
from ..rulebook.schedule import Review
from .measurement import measure
from .policy import Policy
from .updating import updates

_STATED = ("shares", "free_float", "company_id", "country", "type")


def _uneventful(
    draft: Draft, then: Market, members: Sequence[Member], ids: list[str], stated: Iterable[Any]
) -> list[bool]:
    """For each member, whether `measure` could find nothing new but its count at the cut-off.

    That is so of one that has a close on that day, no corporate action, no list of holders, and
    the same float, company and country as before. `stated` has each one's values of `_STATED`.
    """
    if draft.book.free_float.rounded:
        return [False] * len(ids)
    cutoff = then.day
    closes = then.plain_closes_since(ids, cutoff - ONE_DAY)
    waiting = filter(None, map(draft.market.action, draft.index.waiting))
    eventful = {*(action.security_id for action in waiting), *draft.market.eventful(ids)}
    return [
        bool(shares and close and member.factor)
        and member.since <= cutoff
        and member.free_float == member.float_factor == (1.0 if free_float is None else free_float)
        and member.company_id == company_id
        and member.country == country
        and kind != "unlisted"
        and member.security_id not in eventful
        for member, close, (shares, free_float, company_id, country, kind) in zip(
            members, closes, stated, strict=True
        )
    ]


def update_counts(draft: Draft, policy: Policy, review: Review) -> Decision:
    """Every member's count and float as at the review's cut-off, in order of id."""
    then, ids = draft.market.on(review.cutoff), sorted(draft.members)
    members = list(map(draft.members.__getitem__, ids))
    days, sources, counts, *rest = then.descriptions(ids, ("shares_on", "shares_source", *_STATED))
    changes, notes, places = list[Change](), list[Note](), list[int]()
    is_row = _uneventful(draft, then, members, ids, zip(counts, *rest, strict=True))
    for at, member in enumerate(members):
        if not is_row[at]:
            if line := measure(draft, policy, review, member.security_id):
                decision = updates(draft, line, member)
                changes += decision.changes
                notes += decision.notes
        elif abs(counts[at] - member.shares) < 0.5:
            is_row[at] = False
        else:
            places.append(len(places) + len(changes))
    if not places:
        return Decision(tuple(changes), tuple(notes))
    recounted = list(compress(members, is_row))
    counts, days, sources = (list(compress(column, is_row)) for column in (counts, days, sources))
    columns = counts, days, sources, *draft.valuations(recounted)
    return Decision(with_rows(changes, recounted, columns, places), tuple(notes))
