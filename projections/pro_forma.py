"""The members as they will be once the confirmed announcements take effect."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import polars as pl
from attrs import evolve

from indexledger.domain.index import Announcement, Index, Regions
from indexledger.domain.members import Change, Member, rebase, with_changes
from indexledger.domain.slices import Slice

from .closes import members_frame
from .constituents import weighted

# Their changes state new figures. Any other event moves the figures in proportion.
_STATED = ("review", "ipo", "early_inclusion", "reclassification")
_SPLITS = ("split", "stock_dividend")


def _in_proportion(change: Change, members: Mapping[str, Member]) -> Change:
    was, now, held = change.was, change.now, members.get(change.security_id)
    if change.kind == "shares" and was and now and held and was.shares:
        return evolve(change, now=evolve(now, shares=held.shares * now.shares / was.shares))
    return change


def _confirmed(index: Index) -> list[Announcement]:
    confirmed = [each for each in index.pending_in_order() if each.status == "confirmed"]
    # A derived index's own review builds on the changes that it takes from its parent's.
    return sorted(confirmed, key=lambda each: (each.cause not in _STATED, each.scheduled))


def pro_forma(
    states: Iterable[Index],
    price_of: Callable[[str], float | None],
    rates: Mapping[str, float],
    part: Slice,
    regions: Regions,
) -> pl.DataFrame:
    """At today's prices, which are divided by any announced split."""
    everyone: list[tuple[Member, float]] = []
    rates = dict(rates)
    for index in states:
        members, entry, divisor = index.members, dict[str, float](), dict[str, float]()
        for pending in _confirmed(index):
            changes = pending.changes
            if pending.cause not in _STATED:
                changes = tuple(_in_proportion(change, members) for change in changes)
            made = rebase(members, changes)
            for change in made:
                key = change.security_id
                entry.setdefault(key, change.price)
                rates.setdefault(change.member.currency, change.per_usd)
                if pending.cause in _SPLITS and change.was and change.now:
                    divisor[key] = divisor.get(key, 1.0) * change.now.shares / change.was.shares
            members = with_changes(members, made)
        everyone += [
            (member, (price_of(key) or entry.get(key, 0.0)) / divisor.get(key, 1.0))
            for key, member in members.items()
        ]
    everyone.sort(key=lambda each: each[0].security_id)
    frame = members_frame([member for member, _ in everyone])
    return weighted(frame, np.array([price for _, price in everyone]), rates, part, regions)
