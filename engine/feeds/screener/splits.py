"""Splits and cash distributions, read from the previous close that the screener adjusts."""

from fractions import Fraction

import numpy as np

from . import names
from .journal import Journal
from .quotes import Quotes
from .ratios import nearest_split, split_ratio
from .register import Listing, Mask, Register, apart, where

SPECIAL = 0.05  # of the previous close, from which a distribution adjusts the price level
LEAP = 1.4  # a move that may be a split, where the previous close does not tell
DOUBTFUL = 1.8
WAIT = 5  # snapshots for which such a price waits for the share count
LED = 45  # days by which the count may have led the split


def find_splits(register: Register, quotes: Quotes, journal: Journal) -> Mask:
    """Record today's splits and restate the tape for them. Returns the prices to hold back."""
    tape = register.tape
    usable = quotes.fresh & (tape.equity == 1)
    adjustment = np.abs(np.log(tape.close / quotes.previous))
    for at in where(usable & quotes.chained & (adjustment > 0.009)):
        close, previous = tape.close[at], quotes.previous[at]
        if ratio := _stated_ratio(close, previous, quotes.price[at]):
            evidence = f"the previous close of {close:,g} is restated as {previous:,g}"
            _split(register, register[at], ratio, evidence, journal)

    held = np.zeros(len(register), dtype=bool)
    explained = quotes.chained & (np.abs(np.log(quotes.price / quotes.previous)) < np.log(LEAP))
    leapt = np.abs(np.log(tape.close / quotes.price)) > np.log(LEAP)
    for at in where(usable & leapt & ~explained):
        held[at] = _judge_leap(register, register[at], quotes, journal)
    tape.doubted[held] += 1
    tape.doubted[usable & ~held] = 0
    return held


def _stated_ratio(close: float, previous: float, price: float) -> Fraction | None:
    measured = close / previous
    if apart(close, previous) > 2 and apart(price, close) < 1.1:
        return None  # the price did not follow: the change is wrong
    if ratio := split_ratio(measured):
        return ratio
    if measured < 1 / LEAP:  # no distribution raises the previous close
        return 1 / Fraction(1 / measured).limit_denominator(20)
    percent = round(measured * 100)
    round_cash = abs((close - previous) * 20 - round((close - previous) * 20)) < 1e-3
    usual = percent in (102, 103, 104) or (100 < percent < 200 and percent % 5 == 0)
    if usual and not round_cash and abs(close * 100 / percent - previous) < min(6e-4, close * 5e-5):
        return Fraction(percent, 100)
    return None


def _judge_leap(register: Register, listing: Listing, quotes: Quotes, journal: Journal) -> bool:
    """A leap is a split only if the count leaps the other way. True to wait for the count."""
    tape, at = register.tape, listing.at
    close, price = tape.close[at], quotes.price[at]
    fall, growth = close / price, quotes.count[at] / tape.count[at]
    ratio = nearest_split(growth, 1.05) if growth > 0 else None
    if ratio and apart(fall, float(ratio)) < (1.3 if apart(float(ratio), 1) > 2.5 else 1.15):
        evidence = (
            f"the price went from {close:,g} to {price:,g} and the share count from "
            f"{tape.count[at]:,.0f} to {quotes.count[at]:,.0f}"
        )
        _split(register, listing, ratio, evidence, journal)
        return False
    if quotes.chained[at]:
        # A real leap comes with heavy trading; a reverse split thins it.
        suspect = fall < 1 / 3 and quotes.volume[at] < tape.usual_volume[at]
    else:
        before_today = close / (quotes.previous[at] if quotes.previous[at] > 0 else price)
        suspect = apart(before_today, 1) > DOUBTFUL and bool(nearest_split(before_today, 1.12))
        suspect = (suspect and tape.unpriced[at] <= 2 * WAIT) or tape.doubted[at] > 0
    if suspect and tape.doubted[at] == 0 and listing.type in names.ELIGIBLE:
        detail = (
            f"The price of {price:,g} after {close:,g} may be an unstated split. It is held back "
            f"for up to {WAIT} trading days, until the share count tells."
        )
        journal.find("price_held", detail, listing)
    return bool(suspect and tape.doubted[at] < WAIT)


def _split(
    register: Register, listing: Listing, ratio: Fraction, evidence: str, journal: Journal
) -> None:
    tape, at, factor = register.tape, listing.at, float(ratio)
    new, old = ratio.numerator, ratio.denominator
    journal.act("split", listing, f"Split {new} for {old}: {evidence}.", new=new, old=old)
    recent = listing.jumped_on is not None and (journal.day - listing.jumped_on).days <= LED
    led = (
        recent
        and listing.jumped_on != listing.split_on
        and apart(tape.count[at] / (listing.count_before or np.nan), factor) < 1.1
    )
    if tape.count[at] > 0 and not led:
        listing.count_before = float(tape.count[at])
        tape.count[at] *= factor
    listing.jumped_on = listing.split_on = journal.day
    listing.split_ratio = factor
    if listing.class_shares:
        listing.class_shares *= factor
    if listing.finviz_count:
        listing.finviz_count *= factor
    tape.close[at] /= factor
    tape.usual_volume[at] *= factor
    tape.held[at] = 0
    register.touched.add(at)


def find_distributions(
    register: Register, quotes: Quotes, parents: set[int], journal: Journal
) -> None:
    """What else was taken off the previous close was paid out, unless a spin-off explains it."""
    tape = register.tape
    cash = np.round(tape.close - quotes.previous, 4)
    # A thin stock's last sale is often not its official close.
    reliable = (np.abs(tape.close - np.round(tape.close, 2)) < 1e-9) & (tape.volume >= 1000)
    paid = quotes.chained & (tape.equity == 1) & (cash >= 0.004)
    paid &= reliable | (cash >= SPECIAL * tape.close)
    ordinary = 0
    for at in where(paid):
        listing, close = register[at], tape.close[at]
        if at in parents or listing.type not in names.ELIGIBLE or listing.split_on == journal.day:
            continue
        if cash[at] < SPECIAL * close:
            journal.act("dividend", listing, None, cash=float(cash[at]))
            ordinary += 1
        elif apart(quotes.price[at], quotes.previous[at]) < 2 * apart(quotes.price[at], close):
            evidence = (
                f"Paid out {cash[at]:,g} a share: the previous close of {close:,g} is restated as "
                f"{quotes.previous[at]:,g}, which is no split ratio."
            )
            journal.act("special_dividend", listing, evidence, cash=float(cash[at]))
    if ordinary:
        detail = f"{ordinary:,} cash dividends were read from reductions of the previous close."
        journal.find("dividends", detail)
