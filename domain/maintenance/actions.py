"""Handing each action to the rule that deals with it."""

from collections.abc import Sequence

from ..draft import Draft
from ..market.records import PLACEMENTS, SPLITS, TAKEOVERS, Action
from ..policy import Policy
from . import distributions, opening, placements, takeovers
from .edits import Edit
from .stories import because

AT_THE_OPEN = {
    "split": opening.split,
    "stock_dividend": opening.split,
    "rename": opening.rename,
    "reclassification": opening.reclassify,
}

# Hand-outs come first, so that a takeover on the same day sees the shares that they leave.
_ORDER = ("rights", "spin_off", "special_dividend", "capital_repayment")


def in_order(actions: Sequence[Action]) -> list[Action]:
    def turn(action: Action) -> int:
        late = len(_ORDER) + (action.type in TAKEOVERS) + 2 * (action.type == "ipo")
        return _ORDER.index(action.type) if action.type in _ORDER else late

    return sorted(actions, key=turn)


def apply_at_the_close(draft: Draft, policy: Policy, legs: Sequence[Action]) -> None:
    """Apply one action, or the several rows of one takeover."""
    action = legs[0]
    if action.type in TAKEOVERS:
        takeovers.take_over(draft, policy, legs)
    elif action.type == "spin_off":
        distributions.spin_off(draft, policy, action)
    elif action.type == "include":
        placements.include(draft, policy, action)
    elif action.security_id not in draft.members:
        if action.type in ("ipo", "offering", "secondary"):
            placements.consider_early(draft, policy, action)
    elif action.type in ("delisting", "bankruptcy", "exclude"):
        takeovers.remove(draft, policy, action)
    elif action.type in PLACEMENTS:
        placements.place(draft, policy, action)
    elif action.type == "rights":
        distributions.issue_rights(draft, policy, action)
    elif action.type in ("special_dividend", "capital_repayment"):
        distributions.distribute_cash(draft, policy, action)
    elif action.type in ("suspension", "resumption"):
        edit = Edit(draft, policy, action)
        edit.tell(action.security_id, because(draft, action))
        edit.commit()
    elif action.type in SPLITS and action.split_factor < 1:
        edit = Edit(draft, policy, action)  # a consolidation can break the price limit
        edit.reassess(action.security_id, draft.published.get(action.security_id, 0.0))
        edit.commit()
