"""The prices that enter a day's level: ex-date adjustments, dividends and exit prices."""

from collections.abc import Sequence

from attrs import evolve

from ..draft import Draft
from ..events import Adjustment
from ..market.capital import rights_are_taken_up
from ..market.records import EX_DATED, EXITS, SPLITS, TAKEOVERS, Action
from ..market.status import is_suspended, last_price
from ..wording import clean


def is_ordinary(draft: Draft, action: Action) -> bool:
    """Whether a payment counts as income. A special dividend does if under 5% of the last close."""
    if action.type != "special_dividend":
        return action.type == "dividend"
    previous = draft.previous(action.security_id) or draft.price(action.security_id) or 0.0
    least = draft.book.events.special_dividend
    return not previous or clean((action.cash or 0.0) / previous) < least


def exchange_rate(draft: Draft, source_id: str, target_id: str) -> float:
    """Units of the target's currency for one of the source's."""
    source, target = draft.market.security(source_id), draft.market.security(target_id)
    if source is None or target is None or source.currency == target.currency:
        return 1.0
    return draft.per_usd(target.currency) / draft.per_usd(source.currency)


def spun_off_price(draft: Draft, action: Action) -> float:
    """The new security's price; until it trades, what the parent's price lost."""
    child, parent = action.other_id or "", action.security_id
    price = draft.prices.get(child) or draft.close(child) or last_price(draft.market, child)
    if price is not None:
        return price
    eve = draft.previous(parent) or last_price(draft.market.on(draft.opening.closed), parent)
    drop = (eve or 0.0) - (draft.price(parent) or 0.0) * draft.factors.get(parent, 1.0)
    implied = drop / action.ratio * exchange_rate(draft, parent, child)
    return max(implied, draft.book.events.smallest_price)


def handed_out(draft: Draft, action: Action, price: float) -> float:
    """The value per share that an ex-date takes out of the price: (A - 1) x P.

    With P = 1,450, a 1-for-1 rights issue at 1,300 hands out 150, so A = 1.1034.
    """
    if action.type == "rights":
        taken_up = rights_are_taken_up(action, price)
        return action.ratio * (price - (action.price or 0.0)) if taken_up else 0.0
    if action.type == "spin_off" and action.other_id:
        child = draft.prices[action.other_id] = spun_off_price(draft, action)
        return action.ratio * child * exchange_rate(draft, action.other_id, action.security_id)
    return action.cash or 0.0


def exit_price(draft: Draft, action: Action) -> tuple[float, str]:
    """The price at which a security leaves, and what that price is (US book, 4.3.1.3)."""
    security_id = action.security_id
    quote = draft.market.quote(security_id)
    last = draft.close(security_id) or draft.previous(security_id) or (quote.close if quote else 0)
    if action.price is not None:
        return action.price, "the stated exit price"
    if action.date > draft.day or (quote is not None and quote.day >= action.date):
        return last, "its last close"
    if action.type in TAKEOVERS and (action.cash or action.ratio):
        other = draft.price(action.other_id) if action.other_id and action.ratio else 0.0
        if other is not None:
            rate = exchange_rate(draft, action.other_id or "", security_id)
            return (action.cash or 0.0) + action.ratio * other * rate, "the terms of the deal"
    if action.type == "bankruptcy" or is_suspended(draft.market, security_id):
        return draft.book.events.smallest_price, "the smallest price, for want of a market"
    return last, "its last close"


def adjust(draft: Draft, due: Sequence[Action]) -> tuple[Adjustment, ...]:
    """The day's adjustments. Several hand-outs on one day add up; they do not compound."""
    found = {key: Adjustment(key, previous=price) for key, price in draft.restated.items()}
    actions = [action for action in due if action.security_id in draft.members]
    for action in actions:
        if action.type in EXITS or action.type == "exclude":
            key = action.security_id
            price = draft.prices[key] = exit_price(draft, action)[0]
            found[key] = evolve(found.get(key, Adjustment(key)), price=price)
    # A spin-off that has no price yet takes what the other hand-outs leave of the day's drop.
    for action in sorted(actions, key=lambda action: action.type == "spin_off"):
        if action.type not in EX_DATED or action.type in SPLITS:
            continue
        key, levels = action.security_id, draft.book.levels
        member, so_far = draft.members[key], found.get(key, Adjustment(key))
        if is_ordinary(draft, action):
            held_before = draft.opening.members[key].shares / member.shares
            cash = so_far.dividend + (action.cash or 0.0) * held_before
            tax = levels.withholding_by_country.get(member.country, levels.withholding)
            found[key] = evolve(so_far, dividend=cash, net_dividend=cash * (1 - tax))
        elif close := draft.price(key):
            draft.factors[key] = so_far.factor + handed_out(draft, action, close) / close
            found[key] = evolve(so_far, factor=draft.factors[key])
    return tuple(found[key] for key in sorted(found))
