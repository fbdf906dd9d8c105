"""The order of a day, for an index that takes its members from a parent."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve

from ..draft import Draft, ParentDay
from ..events import (
    Announced,
    AnnouncementAmended,
    AnnouncementCancelled,
    ChangeAnnounced,
    Changed,
    DayClosed,
    Event,
    RegionsChanged,
)
from ..maintenance import scheduled
from ..members import Change, Decision, Member, Note, Reason, rebase, with_changes
from ..schedule import Review, construction

FIRST_MEMBER = Reason("parent", "it is a member of the parent index")
FORMER_MEMBER = Reason("parent", "it is no longer in the parent index")


class Follower(ABC):
    """A family of rules that reweights or divides a parent index."""

    @abstractmethod
    def review(self, draft: Draft, review: Review, members: Mapping[str, Member]) -> Decision:
        """New factors for the parent's pro forma `members`, with an addition for each new one."""

    @abstractmethod
    def join(self, draft: Draft, addition: Change, cause: str, event: Sequence[Change]) -> Decision:
        """What to do between reviews when the parent adds a security, among an event's changes."""

    def adjust(self, draft: Draft, change: Change, cause: str, event: Sequence[Change]) -> Decision:
        """What follows from the parent's change to a member, beyond the change itself."""
        return Decision()

    def construct(self, draft: Draft) -> Decision:
        return self.review(draft, construction(draft.day), parent_of(draft).pro_forma(draft.day))


def parent_of(draft: Draft) -> ParentDay:
    assert draft.parent is not None
    return draft.parent


def follow(draft: Draft, follower: Follower) -> None:
    """Mirror the parent's day around one close, then hold the index's own review."""
    parent = parent_of(draft)
    days = []
    for state, events in zip(parent.states, parent.events, strict=True):
        at = next((at for at, event in enumerate(events) if isinstance(event, DayClosed)), None)
        if at is not None:
            days.append((state.part, events[:at], events[at], events[at + 1 :]))
    closes = [close for _, _, close, _ in days if isinstance(close, DayClosed)]
    for close in closes:
        draft.use_rates(close.rates)
    for part, opening, _, _ in days:
        _mirror(draft, follower, part, opening)
    if parent.regions != draft.index.regions and any(
        _regrouped(opening) for _, opening, _, _ in days
    ):
        draft.emit(RegionsChanged(day=draft.day, regions=parent.regions, phases=0))
    strike(draft, closes)
    for part, _, _, closing in days:
        _mirror(draft, follower, part, closing)
    if parent.regions != draft.opening.regions:
        _regroup(draft, follower)
    _hold_review(draft, follower)


def _regrouped(events: Iterable[Event]) -> bool:
    return any(isinstance(event, RegionsChanged) for event in events)


def strike(draft: Draft, closes: Sequence[DayClosed]) -> None:
    """The level is struck on the parent's prices, rates and adjustments."""
    rates = {c: rate for close in closes for c, rate in close.rates.items()}
    previous = {c: rate for close in closes for c, rate in close.previous_rates.items()}
    adjustments = (
        a for close in closes for a in close.adjustments if a.security_id in draft.members
    )
    currencies = draft.currencies()
    draft.emit(
        DayClosed(
            day=draft.day,
            facts=draft.market.position,
            prices=max((close.prices for close in closes), default=draft.market.position),
            rates={c: rates.get(c) or draft.per_usd(c) for c in currencies},
            previous_rates={c: previous.get(c) or draft.per_usd(c) for c in currencies},
            adjustments=tuple({a.security_id: a for a in adjustments}.values()),
        )
    )


def _mirror(draft: Draft, follower: Follower, part: str, events: Iterable[Event]) -> None:
    for event in events:
        if isinstance(event, Changed):
            decision = _translate(draft, follower, event.changes, event.cause, made=True)
            notes = tuple(
                n for n in event.notes if n.outcome == "action" and n.security_id in draft.members
            )
            key, *others = (f"parent:{part}:{key}" for key in (event.key, *event.other_keys))
            decision = Decision(decision.changes, notes + decision.notes)
            draft.implement(
                key, event.cause, decision, event.story, tuple(others), event.short_notice
            )
        elif isinstance(event, Announced):
            _mirror_announcement(draft, follower, f"parent:{part}:{event.announcement.key}", event)


def _mirror_announcement(draft: Draft, follower: Follower, key: str, event: Announced) -> None:
    theirs, earlier = event.announcement, draft.index.pending.get(key)
    changes = theirs.changes
    months = draft.book.schedule.full_review_months
    if theirs.cause == "review" and theirs.effective and theirs.effective.month in months:
        changes = tuple(c for c in changes if c.security_id in draft.members)  # our review adds
    ours = _translate(draft, follower, changes, theirs.cause, made=False).changes
    announcement = evolve(
        theirs, key=key, changes=ours, scheduled=False, illiquid=None, phase=False
    )
    notes = tuple(note for note in event.notes if note.reason.rule == "amendment")
    if isinstance(event, AnnouncementCancelled) or not ours:
        if earlier is not None:
            cancelled = evolve(earlier, status="cancelled", announced=draft.day)
            draft.emit(AnnouncementCancelled(day=draft.day, announcement=cancelled, notes=notes))
    elif earlier is None:
        draft.emit(ChangeAnnounced(day=draft.day, announcement=announcement))
    elif evolve(announcement, announced=earlier.announced) != earlier:
        draft.emit(AnnouncementAmended(day=draft.day, announcement=announcement, notes=notes))


def _translate(
    draft: Draft, follower: Follower, theirs: Sequence[Change], cause: str, *, made: bool
) -> Decision:
    """The parent's changes as they fall on this index, which keeps its own factors."""
    parent, changes, notes = parent_of(draft), list[Change](), list[Note]()
    members: dict[str, Member | None] = {}
    for change in theirs:
        key = change.security_id
        mine = members[key] if key in members else draft.members.get(key)
        if change.now is None or not parent.holds(change.now):
            moving = made and change.now is None and parent.member(key) is not None
            step = Decision(
                ()
                if mine is None or moving
                else (evolve(change, kind="delete", was=mine, now=None),)
            )
        elif mine is not None:
            step = _carry(draft, follower, change, mine, cause, theirs)
        elif parent.holds(change.was):
            step = Decision()  # the parent has long held it, and it waits for our review
        else:
            addition = evolve(change, kind="add", was=None, now=evolve(change.now, vif=None))
            step = _announced(draft, addition) or follower.join(draft, addition, cause, theirs)
        members.update((c.security_id, c.now) for c in step.changes)
        changes += step.changes
        notes += step.notes
    return Decision(tuple(changes), tuple(notes))


def _carry(
    draft: Draft,
    follower: Follower,
    change: Change,
    mine: Member,
    cause: str,
    event: Sequence[Change],
) -> Decision:
    theirs = change.member
    scale = theirs.factor / change.was.factor if change.was and change.was.factor else 1.0
    now = evolve(
        theirs,
        vif=mine.vif,
        factor=mine.factor * scale,
        since=mine.since,
        zone=None,
        streak=0,
        waiver=None,
    )
    if now == mine or change.kind == "style":
        return Decision()
    kind = "keep" if change.was is None else change.kind  # the same security, in a new country
    ours = evolve(change, kind=kind, was=mine, now=now)
    return Decision((ours,)) + follower.adjust(draft, ours, cause, event)


def _announced(draft: Draft, addition: Change) -> Decision | None:
    """An addition whose factors this index has already announced."""
    for pending in draft.index.pending_in_order():
        if pending.cause in ("review", "ipo", "early_inclusion"):
            for change in pending.changes:
                if change.was is None and change.security_id == addition.security_id:
                    now = evolve(
                        addition.member, vif=change.member.vif, factor=change.member.factor
                    )
                    return Decision((evolve(addition, now=now),))
    return None


def _regroup(draft: Draft, follower: Follower) -> None:
    """A country has entered or left the composite that is this index's parent."""
    parent = parent_of(draft)
    if parent.regions != draft.index.regions:
        draft.emit(RegionsChanged(day=draft.day, regions=parent.regions, phases=0))
    changes: list[Change] = []
    for state in parent.states:
        for key, member in state.members.items():
            before = parent.slice.share(member, draft.opening.regions) > 0
            if key in draft.members and not parent.member(key):
                changes.append(draft.change("delete", draft.members[key], None, FORMER_MEMBER))
            elif key not in draft.members and parent.holds(member) and not before:
                addition = draft.change("add", None, evolve(member, vif=None), FIRST_MEMBER)
                joined = _announced(draft, addition) or follower.join(
                    draft, addition, "membership", ()
                )
                changes += joined.changes
    story = "The parent index holds other countries."
    draft.implement(f"regions:{draft.day}", "membership", Decision(tuple(changes)), story)


def _hold_review(draft: Draft, follower: Follower) -> None:
    parent = parent_of(draft)
    if review := scheduled.review_due(draft):
        members = parent.pro_forma(review.effective)
        scheduled.announce_review(draft, review, follower.review(draft, review, members))
    for pending in [p for p in draft.index.pending_in_order() if p.scheduled]:
        theirs = [
            p.effective for s in parent.states if (p := s.pending.get(pending.key)) and p.effective
        ]
        day = (
            max([*theirs, draft.day])
            if theirs
            else draft.calendar.on_or_before(pending.effective or draft.day)
        )
        day = max(day, draft.day)
        if day != pending.effective:
            why = f"a market is closed, so the changes are made at the close of {day}"
            scheduled.amend(draft, pending, why, effective=day)
        elif any(len(events) > 1 for events in parent.events):
            staying = parent.pro_forma(day)
            gone = sorted(
                {c.member.ticker for c in pending.changes if c.security_id not in staying}
            )
            if gone:
                changes = tuple(c for c in pending.changes if c.security_id in staying)
                scheduled.amend(
                    draft,
                    pending,
                    f"the changes of {', '.join(gone)} are withdrawn",
                    changes=changes,
                )
    for pending in scheduled.due_today(draft):
        changes = tuple(
            _as_the_parent_has(draft, c)
            for c in rebase(draft.members, pending.changes)
            if parent.member(c.security_id)
        )
        draft.implement(pending.key, pending.cause, Decision(changes), pending.story)


def _as_the_parent_has(draft: Draft, change: Change) -> Change:
    theirs = parent_of(draft).member(change.security_id)
    if change.was is None and theirs is not None:
        ours = change.member
        change = evolve(
            change, now=evolve(theirs, vif=ours.vif, factor=ours.factor, since=draft.day)
        )
    return draft.repriced(change)


def with_newcomers(
    draft: Draft, members: Mapping[str, Member]
) -> tuple[Decision, dict[str, Member]]:
    """Additions for the parent's members that this index lacks, and everyone with our factors."""
    additions = tuple(
        draft.change(
            "add", None, evolve(member, vif=None, zone=None, streak=0, waiver=None), FIRST_MEMBER
        )
        for key, member in sorted(members.items())
        if key not in draft.members
    )
    staying = {key: member for key, member in draft.members.items() if key in members}
    return Decision(additions), with_changes(staying, additions)
