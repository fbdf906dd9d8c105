"""A company's cap at a close between reviews, with the classes that are outside the index."""

from collections.abc import Mapping, Sequence

from ..draft import Draft
from ..market.capital import capital_of
from ..market.records import TAKEOVERS, Security
from ..market.share_counts import origins
from ..market.status import departure
from ..market.succession import trades_when_issued
from ..members import Member
from ..quick_objects import column_of
from .floats import inclusion_factor
from .measurement import Company, Measurement, described, floats_of, unlisted_cap
from .policy import Floats


def company_now(
    draft: Draft, company_id: str, members: Mapping[str, Member], prices: Mapping[str, float]
) -> Company:
    """A company at this close: member classes as the index holds them, others as stated."""
    market, rules, lines = draft.market, draft.book.free_float, []
    classes = {security.security_id: security for security in market.classes(company_id)}
    for key in sorted(classes.keys() | prices.keys()):
        member, security = members.get(key), classes.get(key)
        if member is not None:
            security, shares, floats = (
                security or described(member),
                member.shares,
                floats_of(member),
            )
        elif security is None or security.type not in draft.book.universe.types:
            continue
        elif _stands_alone(draft, key, members) and (capital := capital_of(market, key, rules)):
            shares = capital.shares
            floats = Floats(capital.free_float, inclusion_factor(capital.free_float, rules))
        else:
            continue
        price = (prices.get(key) or draft.price(key) or 0.0) / draft.per_usd(security.currency)
        lines.append(Measurement(security, member, price, shares * price, shares, floats))
    return Company(
        company_id, lines, unlisted_cap(draft, market, company_id, lines) if lines else 0.0
    )


def _stands_alone(draft: Draft, security_id: str, members: Mapping[str, Member]) -> bool:
    """Whether a class outside the index has a value of its own, which no member still holds."""
    market = draft.market
    if departure(market, security_id) or trades_when_issued(market, security_id):
        return False
    return not any(
        leg.type in TAKEOVERS and leg.security_id in members for leg in origins(market, security_id)
    )


def other_classes(draft: Draft) -> dict[str, float]:
    """Each member company's USD cap outside its member classes, where it has any."""
    market, members = draft.market, draft.members
    counted = (*draft.book.universe.types, "unlisted")
    held = set(column_of(list(members.values()), "company_id"))
    classes = {key: own for key, own in market.classes_by_company().items() if key in held}
    plain, caps = _lone_unlisted_caps(draft, classes), {}
    for key, own in classes.items():
        cap = plain.get(key)
        if cap is None and any(s.type in counted and s.security_id not in members for s in own):
            cap = _cap_outside(draft, key)
        if cap:
            caps[key] = cap
    return caps


def _cap_outside(draft: Draft, company_id: str) -> float:
    """The USD cap of a company's unlisted classes, and of its listed ones that are not members."""
    company = company_now(draft, company_id, draft.members, {})
    return sum(x.full_cap for x in company.lines if x.member is None) + company.unlisted_cap


def _lone_unlisted_caps(
    draft: Draft, classes: Mapping[str, Sequence[Security]]
) -> dict[str, float]:
    """A short way to `_cap_outside` for the commonest case: one member and one unlisted class,
    neither named by an action, so that no count needs carrying.
    """
    members, history, caps = draft.members, draft.market.history, dict[str, float]()
    if "unlisted" in draft.book.universe.types:
        return caps
    for company_id, own in classes.items():
        if len(own) != 2:
            continue
        listed, unlisted = own[::-1] if own[0].type == "unlisted" else own
        key = listed.security_id
        if (
            listed.type != "unlisted" == unlisted.type
            and unlisted.converts_to in (None, key)
            and key in members
            and unlisted.security_id not in members
            and not (history(key) or history(unlisted.security_id))
        ):
            price = (draft.price(key) or 0.0) / draft.per_usd(listed.currency)
            caps[company_id] = (unlisted.shares or 0.0) * (unlisted.conversion_ratio or 1.0) * price
    return caps
