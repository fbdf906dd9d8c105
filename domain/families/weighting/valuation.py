"""What a weighted index's holdings are worth, and what stays the same between its rebalances."""

from collections.abc import Sequence
from datetime import date

from attrs import evolve

from ...calendar import ONE_DAY
from ...draft import Draft
from ...market.carried_prices import price_as_of
from ...market.status import last_price, split_factor
from ...market.terms import are_rights_taken_up, ex_rights_price, in_todays_shares
from ...market.view import Market
from ...members import Member
from .tables import WEIGHTING


def dollar_price(draft: Draft, member: Member, day: date) -> float:
    """A day's close in dollars at that day's rate, for one of today's shares.

    USD 100 on the day is USD 50 after a 2-for-1 split. A company that a later deal founded has its
    part of its predecessors' closes, and any other that first traded later its first close.
    """
    key, market = member.security_id, draft.market
    while day < draft.day:
        then = market.on(day)
        if price := _close(market, key, day):
            currency = (then.security(key) or member).currency
            return price / then.per_usd(currency, draft.book.levels.fx_carry_days)
        day += ONE_DAY
    return (draft.price(key) or 0.0) / draft.per_usd(member.currency)


def dollar_prices(draft: Draft, members: Sequence[Member], day: date) -> dict[str, float]:
    """The `dollar_price` of each of many members. Most simply have a close in dollars that day."""
    ids = [member.security_id for member in members]
    plain: Sequence[float | None] = [None] * len(ids)
    if day < draft.day:
        then, eventful = draft.market.on(day), draft.market.eventful(ids)
        closes, (currencies,) = (
            then.plain_closes_since(ids, day - ONE_DAY),
            then.descriptions(ids, ("currency",)),
        )
        plain = [
            close if currency == "USD" and key not in eventful else None
            for key, close, currency in zip(ids, closes, currencies, strict=True)
        ]
    elif draft.parent and not draft.prices:
        published = map(draft.parent.prices.get, ids)
        plain = [
            price if m.currency == "USD" else None
            for m, price in zip(members, published, strict=True)
        ]
    return {
        key: price or dollar_price(draft, member, day)
        for key, member, price in zip(ids, members, plain, strict=True)
    }


def _close(market: Market, key: str, day: date) -> float | None:
    """A day's close, adjusted for the splits and rights issues since.

    Spin-offs and payments since the day are not taken off: they come out of the weight.
    """
    price = last_price(market.on(day), key)
    if price is None:
        return price_as_of(market, key, day)
    price /= split_factor(market, key, day)
    for action in market.history(key):
        issued = action.type == "rights" and action.security_id == key and action.date > day
        if issued and are_rights_taken_up(market, action):
            price = ex_rights_price(in_todays_shares(market, action), price)
    return price


def held_value(draft: Draft, member: Member) -> float:
    """The dollar value of the index's holding in a member, at the index's last close."""
    return member.index_shares * dollar_price(draft, member, draft.index.closed)


def class_parts(draft: Draft, classes: list[Member], day: date) -> list[float]:
    """Each class's part of its company, by float cap. Without share counts they are equal."""
    caps = [m.shares * m.float_factor * dollar_price(draft, m, day) for m in classes]
    uncounted = draft.parent and any(draft.parent.is_uncounted(m.security_id) for m in classes)
    if uncounted or not sum(caps):
        return [1 / len(classes)] * len(classes)
    return [cap / sum(caps) for cap in caps]


def _unit(draft: Draft, member: Member) -> float:
    start = WEIGHTING.of(draft.book).start
    if start == "float":
        return 1.0
    return member.float_factor * (member.shares if start == "equal" else 1.0)


def carried(draft: Draft, member: Member) -> float:
    """The figure that a new share count or float leaves as it was.

    It is the factor of an index that starts from float caps, the part of all the shares held by
    one that starts from full caps, and the number of shares held by one of equal weights.
    """
    return member.factor * _unit(draft, member)


def carrying(draft: Draft, member: Member, figure: float) -> Member:
    """The member with the factor that gives it a `carried` figure."""
    unit = _unit(draft, member)
    return evolve(member, factor=figure / unit) if unit else member
