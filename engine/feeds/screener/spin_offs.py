"""Likely spin-offs: a newcomer that traded when-issued, and a parent that fell by its value.

Bad news brings volume in proportion to the fall. A distribution does not, which tells the parent
from the day's other losers.
"""

from fractions import Fraction

import numpy as np
from attrs import frozen

from . import names
from .journal import Journal
from .quotes import Quotes, Row
from .ratios import nearest_distribution
from .register import Listing, Register, apart, where
from .renames import is_offer_price

FALL = 0.04  # beyond the market's move
UNUSUAL = 4.0  # times the parent's usual daily move
QUIET = 2.5  # that multiple, over the multiple of its usual volume
QUIET_LATER = 5.0  # the same, for a child that was listed on an earlier day
WAIT = 21  # days for which such a child waits for its parent
SMALLEST = 5e7  # USD handed out
TURNOVER = (0.005, 0.5)  # the share of a child that changes hands on its first day


@frozen
class Match:
    score: float
    parent: Listing
    ratio: Fraction
    evidence: str


def find_spin_offs(
    register: Register, new: list[tuple[Listing, Row]], quotes: Quotes, journal: Journal
) -> tuple[set[int], set[int]]:
    """Record today's spin-offs. Returns the places of the parents and of the children."""
    parents: set[int] = set()
    children: set[int] = set()
    for listing, row in new:
        listing.awaits_parent = _traded_when_issued(register, listing, row, journal.day.year)
    for child in [each for each in register.listings if each.awaits_parent]:
        if child.gone or (journal.day - (child.listed_on or journal.day)).days > WAIT:
            child.awaits_parent = False
            continue
        matches = [m for m in _matches(register, child, quotes) if m.parent.at not in parents]
        if not matches:
            continue
        best = max(matches, key=lambda match: match.score)
        terms = {"other_id": child.id, "new": best.ratio.numerator, "old": best.ratio.denominator}
        for parent in _classes(register, best.parent, quotes):
            evidence = (
                f"{child.ticker} was likely spun off from {parent.ticker}, {terms['new']} for "
                f"{terms['old']}: {best.evidence}."
            )
            journal.act("spin_off", parent, evidence, **terms)
            parents.add(parent.at)
        children.add(child.at)
        child.awaits_parent = False
        child.listed_on = child.listed_on or journal.day
        child.country = child.country or best.parent.country
        register.touched.add(child.at)
    return parents, children


def _when_issued_twin(register: Register, listing: Listing) -> Listing | None:
    issuer = names.issuer(listing.name)
    twins = (
        each
        for each in register.listings
        if each.type == "when_issued" and register.tape.absent[each.at] <= 2
    )
    return next((twin for twin in twins if names.issuer(twin.name) == issuer), None)


def _traded_when_issued(register: Register, listing: Listing, row: Row, year: int) -> bool:
    if listing.type not in names.ELIGIBLE | {"adr"} or row.ipo_year < year:
        return False
    if _when_issued_twin(register, listing):
        return True
    # An IPO shows no previous close, or its round offer price and no year yet.
    if is_offer_price(row.previous) and row.ipo_year != year:
        return False
    return apart(row.price, row.previous) < 1.5


def _classes(register: Register, parent: Listing, quotes: Quotes) -> list[Listing]:
    """The parent, and its other classes that fell alike."""
    move = quotes.price / register.tape.close
    return [
        each
        for each in register.current()
        if each.pool == parent.pool and apart(move[each.at], move[parent.at]) < 1.05
    ]


def _matches(register: Register, child: Listing, quotes: Quotes) -> list[Match]:
    tape, price = register.tape, quotes.price[child.at]
    if not price > 0:
        return []
    first_day = not tape.close[child.at] > 0
    twin = _when_issued_twin(register, child)
    before = tape.close[twin.at] if twin else quotes.previous[child.at]
    before = before if before > 0 else price
    traded = np.fmax(quotes.volume[child.at], tape.usual_volume[child.at]) * price

    move = np.log(quotes.price / tape.close)
    usable = quotes.fresh & (tape.equity == 1) & (tape.close > 0) & (tape.unpriced <= 2)
    if not usable.any():
        return []
    market = float(np.median(move[usable])) if usable.sum() >= 20 else 0.0
    fall = market - move
    unusual = fall / np.fmax(np.nan_to_num(tape.usual_move, nan=0.015), 0.005)
    surge = np.fmax(quotes.volume / tape.usual_volume, 1.0)
    lost = tape.close * np.exp(market) - quotes.price
    restated = np.where(quotes.chained, tape.close - quotes.previous, np.nan)

    matches = []
    for at in where(usable & (restated > 0.015 * tape.close)):
        if ratio := nearest_distribution(restated[at] / before, 1.001):
            evidence = (
                f"the parent's previous close is restated by {restated[at]:,.4g}, which is that "
                f"much of the child's {before:,g}"
            )
            matches.append(Match(np.inf, register[at], ratio, evidence))
    fallen = usable & (fall > FALL) & (unusual > UNUSUAL) & (lost * tape.count > SMALLEST)
    for at in where(fallen & (unusual / surge > (QUIET if first_day else QUIET_LATER))):
        parent, value = register[at], lost[at] * tape.count[at]
        if parent.type not in names.ELIGIBLE or not TURNOVER[0] < traded / value < TURNOVER[1]:
            continue
        counted = quotes.count[child.at] / tape.count[at]
        if counted > 0 and not 0.7 < counted * before / lost[at] < 2.5:
            continue
        by_count = nearest_distribution(counted, 1.03) if counted > 0 else None
        if by_count and apart(float(by_count) * before, lost[at]) > 1.3:
            by_count = None
        if ratio := by_count or nearest_distribution(lost[at] / before, 1.25):
            evidence = (
                f"the child had traded when-issued, and the parent fell from {tape.close[at]:,g} "
                f"to {quotes.price[at]:,g}, {unusual[at]:.0f} times its usual move, on "
                f"{surge[at]:.1f} times its usual volume. The ratio is "
                + ("that of their share counts" if by_count else "estimated from the fall")
            )
            score = unusual[at] / surge[at] * (3 if by_count else 1)
            matches.append(Match(score, parent, ratio, evidence))
    return matches
