"""The `size` family: the US size segments, each divided into value and growth."""

from ..draft import Draft
from ..members import Decision, Member, with_changes
from ..policy import Arrival, Policy, Upheaval
from ..schedule import Review
from ..style.review import cutoff_price, missing_figures, review_styles, style_alone, with_styles
from . import events
from .review import full_review, quarterly_review


class SizePolicy(Policy):
    def review(self, draft: Draft, review: Review) -> Decision:
        decision = (full_review if review.full else quarterly_review)(draft, self, review)
        if draft.book.style is None:
            return decision
        after = with_changes(draft.members, decision.changes)
        if review.full:
            styled = review_styles(draft, review, after.values(), events.style_group)
            return with_styles(draft, decision, styled, after) + missing_figures(styled)
        migrants = (after[c.security_id] for c in decision.changes if c.kind == "migrate")
        styles = {
            m.security_id: style_alone(
                draft, m, events.style_group, cutoff_price(draft, m, review.cutoff)
            )
            for m in migrants
        }
        return with_styles(draft, decision, {key: s for key, s in styles.items() if s}, after)

    def admit(self, draft: Draft, newcomer: Member, arrival: Arrival) -> Decision:
        return events.admit(draft, newcomer, arrival)

    def reassess(self, draft: Draft, upheaval: Upheaval) -> Decision:
        return events.reassess(draft, upheaval)

    def other_classes(self, draft: Draft) -> dict[str, float]:
        return events.other_classes(draft)
