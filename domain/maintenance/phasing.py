"""Bringing in a new rulebook, at once or over several reviews (Standard book, appendix V).

With two phases, the first review moves half the difference and the second the rest.
"""

from attrs import evolve

from ..draft import Draft
from ..events import RegionsChanged, RulebookAmended
from ..index import Regions
from ..members import Change, Decision, Member, Reason, with_changes
from ..rulebook import Amendment, Rulebook
from ..schedule import Review
from ..wording import clean, percent


def regions_of(book: Rulebook, part: str) -> Regions:
    """The rulebook's composites, as far as they concern one aggregate."""
    return {
        name: {country: 1.0 for country in countries if part in ("", country)}
        for name, countries in book.regions.items()
    }


def amend_rulebook(draft: Draft, amendment: Amendment | None) -> None:
    if amendment is None or amendment.number == draft.index.amendment:
        return
    phases = amendment.phases if amendment.phases > 1 else 0
    draft.emit(
        RulebookAmended(
            day=draft.day,
            number=amendment.number,
            rulebook=amendment.rulebook,
            reason=amendment.reason,
            phases=phases,
        )
    )
    regions = regions_of(draft.book, draft.index.part)
    if not phases and draft.parent is None and regions != draft.index.regions:
        draft.emit(RegionsChanged(day=draft.day, regions=regions, phases=0))


def as_phase(draft: Draft, review: Review) -> Review:
    """A review that carries a phase is a full one."""
    phase = draft.index.phases > 0 and review.month in draft.book.schedule.phase_months
    return evolve(review, full=True, phase=True) if phase else review


def phase_in(draft: Draft, decision: Decision) -> Decision:
    """Scale a review's additions, deletions and float changes to this phase's part of them."""
    left, before = draft.index.phases, draft.members
    leaving = {c.security_id: c for c in decision.changes if c.now is None}
    for key, member in before.items():
        if member.leaving and key not in leaving:
            reason = Reason("phase_in", "its removal under the amended rulebook is under way")
            leaving[key] = draft.change("delete", member, None, reason)
    changes = [c for c in decision.changes if c.security_id not in leaving]
    changes = [_entering(c, left) if c.was is None else c for c in changes]
    for key, now in with_changes(before, changes).items():
        if key in leaving and left == 1:
            changes.append(leaving[key])
        elif key in leaving:
            out = evolve(now, factor=now.factor * (1 - 1 / left), leaving=True)
            changes.append(_step(draft, now, out, f"{leaving[key].reason.text}; "))
        elif key in before and now.float_factor:
            start = before[key].float_factor * before[key].factor
            factor = clean((start + (now.float_factor - start) / left) / now.float_factor)
            if factor != now.factor:
                changes.append(_step(draft, now, evolve(now, factor=factor), ""))
    return evolve(decision, changes=tuple(changes))


def _entering(change: Change, left: int) -> Change:
    if left == 1:
        return change
    text = f"{change.reason.text}; it is phased in, at {percent(1 / left)} of its weight for now"
    now = evolve(change.member, factor=1 / left)
    return evolve(change, now=now, reason=evolve(change.reason, text=text))


def _step(draft: Draft, was: Member, now: Member, why: str) -> Change:
    text = f"{why}the phased change of rulebook takes it to {percent(now.factor)} of its weight"
    return draft.change("phase", was, now, Reason("phase_in", text, now.factor))


def complete_phase(draft: Draft) -> None:
    """Move each country's place in the composites by the same part."""
    left, now = max(1, draft.index.phases), draft.index.regions
    target = regions_of(draft.book, draft.index.part)
    regions: Regions = {}
    for name in target | now:
        start, end = now.get(name, {}), target.get(name, {})
        moved = {c: start.get(c, 0) + (end.get(c, 0) - start.get(c, 0)) / left for c in end | start}
        regions[name] = {country: clean(share) for country, share in moved.items() if clean(share)}
    draft.emit(RegionsChanged(day=draft.day, regions=regions, phases=left - 1))
