"""Members whose ex-dates wait for a price.

The index still holds them as they were. A deal that is struck meanwhile is in the shares and
prices of after those ex-dates.
"""

from ..draft import Draft
from ..market.capital import Capital, after_placement, are_rights_taken_up
from ..market.records import PLACEMENTS, Action
from ..market.terms import as_they_go_ex, entry_price, ex_price, rights_are_taken_up


def _waiting_on(draft: Draft, security_id: str) -> list[Action]:
    actions = (action for action in draft.waiting if action.security_id == security_id)
    return sorted(actions, key=lambda action: (action.date, action.turn))


def is_held_up(draft: Draft, security_id: str) -> bool:
    """Whether the market's share count may include an action that the index has yet to apply."""
    return any(action.type != "dividend" for action in _waiting_on(draft, security_id))


def worth(draft: Draft, security_id: str) -> float | None:
    """What a share would fetch today: its price, less whatever has gone ex since that price."""
    if security_id not in draft.published and security_id not in draft.prices:
        return entry_price(draft.market, security_id)
    price = draft.price(security_id)
    for action in as_they_go_ex(_waiting_on(draft, security_id)):
        price = price and ex_price(action, price, draft.price(action.other_id or "") or 0.0)
    return price


def growth(draft: Draft, action: Action) -> float:
    """The shares that an ex-date makes of one."""
    if action.type != "rights":
        return action.split_factor
    if draft.market.quote(action.security_id):
        taken_up = are_rights_taken_up(draft.market, action)
    else:
        taken_up = rights_are_taken_up(action, draft.price(action.security_id))
    return 1 + action.ratio if taken_up else 1.0


def shares_per_held(draft: Draft, security_id: str) -> float:
    """How many shares each one that the index holds has become."""
    factor = 1.0
    for action in _waiting_on(draft, security_id):
        factor *= growth(draft, action)
    return factor


def caught_up(draft: Draft, security_id: str, capital: Capital) -> Capital:
    """A member's capital once its waiting actions are applied."""
    for action in _waiting_on(draft, security_id):
        if action.type in PLACEMENTS:
            capital = after_placement(capital, action)
        capital = Capital(capital.shares * growth(draft, action), capital.free_float)
    return capital
