"""The `global-style` family: value and growth halves of each market of a parent index."""

from collections.abc import Mapping, Sequence

from attrs import evolve

from ..draft import Draft
from ..members import Change, Decision, Member, Note, Reason
from ..schedule import Review
from ..style.review import Grouping, missing_figures, review_styles, style_alone, with_styles
from .follower import Follower, with_newcomers


def grouping(draft: Draft) -> Grouping:
    """Each country, or developed Europe as one; and in it standard apart from small (1.2.4)."""
    regions = draft.index.regions
    markets = {
        country: name for name in draft.book.style_regions for country in regions.get(name, {})
    }

    def group_of(member: Member) -> str:
        size = "standard" if member.segment in (None, "large", "mid") else member.segment
        return f"{markets.get(member.country, member.country)} {size}"

    return group_of


class GlobalStyle(Follower):
    def review(self, draft: Draft, review: Review, members: Mapping[str, Member]) -> Decision:
        additions, after = with_newcomers(draft, members)
        styled = review_styles(draft, review, members.values(), grouping(draft))
        return with_styles(draft, additions, styled, after) + missing_figures(styled)

    def join(self, draft: Draft, addition: Change, cause: str, event: Sequence[Change]) -> Decision:
        """A successor or a spin-off keeps the style it comes from; any other is scored (3.2)."""
        member = addition.member
        source = next(
            (draft.members[key] for key in addition.continues if key in draft.members), None
        )
        orphan = cause == "spin_off" and any(
            c.now is None and c.security_id in addition.continues for c in event
        )
        if source is None or orphan:
            return self._score(draft, Decision((addition,)), member, addition.price)
        reason = Reason(
            "style_inherited", f"it keeps the style of {source.ticker}, VIF {source.vif:g}"
        )
        note = Note("score", reason, member.security_id, member.ticker, member.name)
        return Decision((evolve(addition, now=evolve(member, vif=source.vif)),), (note,))

    def adjust(self, draft: Draft, change: Change, cause: str, event: Sequence[Change]) -> Decision:
        """A move between standard and small adds a security to the other index, so it is scored."""
        group_of = grouping(draft)
        reviewing = cause == "review" and draft.day.month in draft.book.schedule.full_review_months
        if reviewing or change.was is None or group_of(change.was) == group_of(change.member):
            return Decision()
        return self._score(draft, Decision(), change.member, change.price)

    def _score(self, draft: Draft, decision: Decision, member: Member, price: float) -> Decision:
        styled = style_alone(draft, member, grouping(draft), price)
        assert styled is not None
        return with_styles(
            draft, decision, {member.security_id: styled}, {member.security_id: member}
        )
