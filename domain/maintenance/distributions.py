"""What a company hands its holders: cash, rights, or the shares of a spin-off."""

from attrs import evolve

from ..draft import Draft
from ..market.capital import Capital, capital_before, capital_of, rights_are_taken_up
from ..market.records import Action, Security
from ..market.status import departure
from ..members import Decision, Member
from ..policy import Arrival, Policy
from ..survey import described
from ..wording import number
from .adjustments import is_ordinary, spun_off_price
from .edits import Edit, held
from .stories import because


def _adjusted(draft: Draft, security_id: str) -> tuple[float, str]:
    """The price before the day's hand-outs, and a remark on the adjustment."""
    factor = draft.factors.get(security_id, 1.0)
    remark = f"; the level takes its price times {number(factor, 4)}" if factor != 1 else ""
    return (draft.price(security_id) or 0.0) * factor, remark


def distribute_cash(draft: Draft, policy: Policy, action: Action) -> None:
    edit = Edit(draft, policy, action)
    price, remark = _adjusted(draft, action.security_id)
    if is_ordinary(draft, action):
        remark = "; it is small enough to count as an ordinary dividend"
    edit.tell(action.security_id, because(draft, action, remark))
    edit.reassess(action.security_id, price)
    edit.commit()


def issue_rights(draft: Draft, policy: Policy, action: Action) -> None:
    """The new shares count from the ex-date's close, if the offer is below the market."""
    edit, member = Edit(draft, policy, action), draft.members[action.security_id]
    price, remark = _adjusted(draft, action.security_id)
    if rights_are_taken_up(action, draft.price(action.security_id)):
        after = Capital(member.shares * (1 + action.ratio), member.free_float)
        edit.recapitalize(member.security_id, after, because(draft, action, remark))
        edit.reassess(member.security_id, price)
    else:
        remark = "; that is not below the market price, so nothing is adjusted"
        edit.tell(member.security_id, because(draft, action, remark))
    edit.commit()


def spin_off(draft: Draft, policy: Policy, action: Action) -> None:
    """The parent's size is reviewed, and the new security is considered (US book, 4.3.1.2)."""
    edit = Edit(draft, policy, action)
    parent, child_id = draft.member_anywhere(action.security_id), action.other_id or ""
    price, remark = _adjusted(draft, action.security_id)
    source = (
        held(parent)
        if parent
        else capital_before(draft.market, action, action.security_id, draft.book.free_float)
    )
    if child_id in draft.members and source is not None:
        child = held(draft.members[child_id])
        if draft.members[child_id].since < action.date:
            released = child.release(source.shares * action.ratio * source.free_float)
            edit.recapitalize(child_id, released, because(draft, action))
    elif parent is not None and child_id:
        _consider_child(edit, policy, action, parent)
    if action.security_id in draft.members:
        edit.tell(action.security_id, because(draft, action, remark))
        edit.reassess(action.security_id, price)
    edit.commit()


def _consider_child(edit: Edit, policy: Policy, action: Action, parent: Member) -> None:
    draft, child_id = edit.trial, action.other_id or ""
    security = draft.market.security(child_id) or _offspring(child_id, parent)
    if not policy.is_home(draft, security) or departure(draft.market, child_id):
        return
    given = Capital(parent.shares * action.ratio, parent.free_float)
    capital = capital_of(draft.market, child_id, draft.book.free_float) if security.shares else None
    if capital is None:
        stated = security.free_float
        capital = given if stated is None else Capital(given.shares, stated)
    newcomer, reason = policy.newcomer(draft, security, capital), because(draft, action)
    if action.date > draft.day and draft.price(child_id) is None:
        expected = evolve(newcomer, segment=parent.segment, vif=parent.vif)
        remark = "; whether and where it is included depends on its first price"
        change = draft.change("add", None, expected, because(draft, action, remark))
        edit.make(Decision((evolve(change, continues=(parent.security_id,)),)))
        return
    if child_id not in draft.prices:
        draft.prices[child_id] = spun_off_price(draft, action)
    edit.admit(newcomer, Arrival("spin_off", reason, parent), (parent.security_id,))


def _offspring(security_id: str, parent: Member) -> Security:
    names = dict.fromkeys(("security_id", "company_id", "ticker", "name"), security_id)
    return evolve(described(parent), **names)  # type: ignore[arg-type]
