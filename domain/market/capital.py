"""Share counts and free floats, carried from their last statement through later actions.

A company that stated 100 shares in January and split 2 for 1 in March has 200 in May, though no
file says so. A figure dated on or after an action's day is taken to include that action.
"""

from datetime import date

from attrs import evolve, frozen

from ..rulebook import FloatRules
from .calendar import ONE_DAY
from .records import TAKEOVERS, Action, Security, Stake
from .status import split_factor
from .view import Market


@frozen
class Capital:
    shares: float
    free_float: float

    def issue(self, shares: float, free_float: float) -> "Capital":
        """Pro forma, after `shares` are issued (or cancelled) of which `free_float` float."""
        total = self.shares + shares
        if total <= 0:
            return self
        floating = self.shares * self.free_float + shares * free_float
        return Capital(total, min(1.0, max(0.0, floating / total)))

    def release(self, shares: float) -> "Capital":
        """After strategic holders sell `shares` to the public."""
        if self.shares <= 0:
            return self
        return Capital(self.shares, min(1.0, self.free_float + shares / self.shares))


def is_strategic(stake: Stake, shares: float, country: str, day: date, rules: FloatRules) -> bool:
    """Whether a stake is outside the free float (US book and Standard book, appendix II)."""
    if stake.locked_until is not None and day <= stake.locked_until:
        return True
    if stake.strategic is not None:
        return stake.strategic
    if stake.holder_type == "insurer" and country in rules.insurer_limits:
        return round(stake.shares / shares, 12) > rules.insurer_limits[country]
    return stake.holder_type in rules.strategic_holders


def strategic_stakes(
    market: Market, security: Security, shares: float, rules: FloatRules
) -> list[Stake]:
    """The stakes that are not free float, each counted in today's shares."""
    restated = (
        evolve(stake, shares=stake.shares * split_factor(market, security.security_id, stake.day))
        for stake in market.stakes(security.security_id)
    )
    return [s for s in restated if is_strategic(s, shares, security.country, market.day, rules)]


def after_placement(capital: Capital, action: Action) -> Capital:
    """After an offering, a secondary or a buyback. Shares change hands with the public."""
    shares = action.shares or 0.0
    if action.type == "secondary":
        capital = capital.release(shares)
    else:
        capital = capital.issue(shares if action.type == "offering" else -shares, 1.0)
    return capital if action.free_float is None else Capital(capital.shares, action.free_float)


def rights_are_taken_up(action: Action, price: float | None) -> bool:
    return action.price is not None and price is not None and action.price < price


def is_new_company(market: Market, action: Action) -> bool:
    """Whether the successor in a merger or conversion did not trade before it."""
    if action.type == "acquisition" or action.other_id is None:
        return False
    return market.on(action.date - ONE_DAY).quote(action.other_id) is None


def capital_of(
    market: Market, security_id: str, rules: FloatRules, stated_by: date | None = None
) -> Capital | None:
    """Shares and free float on the market's day, from the figures stated by `stated_by`."""
    stated = market if stated_by is None else market.on(stated_by)
    security = stated.security(security_id)
    if security is None or not security.shares or security.shares_on is None:
        return _from_origin(market, security_id, rules)
    shares, counted_on = security.shares, security.shares_on
    free_float, floated_on = _stated_float(stated, security, rules)
    for action in market.history(security_id):
        if action.date <= min(counted_on, floated_on):
            continue
        before = Capital(shares, free_float)
        if action.date <= counted_on:  # the count includes this action, but the float does not
            before = capital_before(market, action, security_id, rules) or before
        after = _through(market, evolve(before, free_float=free_float), security_id, action, rules)
        shares = after.shares if action.date > counted_on else shares
        free_float = after.free_float if action.date > floated_on else free_float
    return Capital(shares, free_float)


def capital_before(
    market: Market, action: Action, security_id: str, rules: FloatRules
) -> Capital | None:
    """A security's capital on the eve of an action, or as first stated if that came later."""
    eve = market.on(action.date - ONE_DAY)
    capital = capital_of(eve, security_id, rules)
    if capital is not None:
        splits = split_factor(market.on(action.date), security_id, eve.day)
        return Capital(capital.shares * splits, capital.free_float)
    security = market.security(security_id)
    if security is None or not security.shares:
        return None
    return Capital(security.shares, _stated_float(market, security, rules)[0])


def _stated_float(market: Market, security: Security, rules: FloatRules) -> tuple[float, date]:
    if security.type == "unlisted":
        return 0.0, date.max
    if security.free_float is not None and security.float_on is not None:
        return security.free_float, security.float_on
    stakes = market.stakes(security.security_id)
    if not stakes or not security.shares or security.shares_on is None:
        return _inherited_float(market, security, rules)
    shares = security.shares * split_factor(market, security.security_id, security.shares_on)
    held = sum(stake.shares for stake in strategic_stakes(market, security, shares, rules))
    return max(0.0, 1 - held / shares), max(security.shares_on, *(stake.day for stake in stakes))


def _inherited_float(market: Market, security: Security, rules: FloatRules) -> tuple[float, date]:
    """With no float stated: that of the holders who received the shares, else all of them."""
    origin = _from_origin(market, security.security_id, rules)
    if origin is None or not security.shares:
        return 1.0, date.min
    born = _origins(market, security.security_id)[-1]
    if born.type != "spin_off" or security.shares_on is None:
        return origin.free_float, born.date
    shares = security.shares * split_factor(market, security.security_id, security.shares_on)
    first = market.on(born.date).security(security.security_id)
    if first is not None and first.shares:
        shares = first.shares
    return origin.free_float * min(1.0, origin.shares / shares), born.date


def _origins(market: Market, security_id: str) -> list[Action]:
    """The spin-off, or the legs of the merger, that brought a security into being."""
    return [
        action
        for action in market.history(security_id)
        if action.other_id == security_id
        and action.security_id != security_id
        and (action.type == "spin_off" or is_new_company(market, action))
    ]


def _from_origin(market: Market, security_id: str, rules: FloatRules) -> Capital | None:
    """The shares that a spin-off or merger handed out, for a security that states none."""
    capital = Capital(0.0, 1.0)
    origins = _origins(market, security_id)
    for action in origins:
        source = capital_of(market.on(action.date - ONE_DAY), action.security_id, rules)
        if source is not None:
            capital = capital.issue(source.shares * action.ratio, source.free_float)
    if not capital.shares:
        return None
    splits = split_factor(market, security_id, origins[-1].date)
    return Capital(capital.shares * splits, capital.free_float)


def _through(
    market: Market, capital: Capital, security_id: str, action: Action, rules: FloatRules
) -> Capital:
    if action.security_id != security_id:
        if action.type not in TAKEOVERS or not action.ratio or is_new_company(market, action):
            return capital
        target = capital_before(market, action, action.security_id, rules)
        if target is not None:
            capital = capital.issue(target.shares * action.ratio, target.free_float)
        return capital if action.free_float is None else Capital(capital.shares, action.free_float)
    if action.type in ("offering", "secondary", "buyback"):
        return after_placement(capital, action)
    if action.type == "rights":
        quote = market.on(action.date).quote(security_id)
        if rights_are_taken_up(action, quote.close if quote else None):
            return Capital(capital.shares * (1 + action.ratio), capital.free_float)
    return Capital(capital.shares * action.split_factor, capital.free_float)
