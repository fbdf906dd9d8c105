"""Closes that no action explains, and actions that the closes do not show."""

from math import exp

import pytest
from pytest import approx

from tests.checks.pair import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, found, lively, pair
from tests.scenario import BILLION, MILLION, START, TINY


def test_a_missing_split_is_an_error_until_it_is_loaded(market, caplog):
    pair(market)
    market.price("A", MONDAY, 25)
    market.run(TUESDAY)
    assert market.level() == approx(625)
    [(impact, detail, remedy)] = found(market, "impact_bp", "detail", "remedy", severity="error")
    assert impact == approx(3750)  # three quarters of a half
    assert "a split of 4 for 1" in detail
    assert "new 4 and old 1" in remedy
    assert detail in caplog.text
    market.action("split", "A", MONDAY, new=4, old=1)
    market.run(WEDNESDAY, strict=True)  # the lost return is made good, and is no new jump
    assert market.level() == approx(1000)
    assert found(market) == [("price_jump", "A", "error", "resolved")]


def test_pence_for_pounds_in_the_next_nights_file(market):
    market.add("fx", date=START, currency="GBP", per_usd=0.8)
    for key, shares in (("A", BILLION), ("B", 9 * BILLION)):
        market.security(key, shares, 8, country="GB", currency="GBP", industry=key)
    market.create("world", "standard-2007")
    market.price("A", MONDAY, 800)
    market.run(MONDAY)
    assert market.level("world") == approx(10_900)
    [(impact, detail)] = found(market, "impact_bp", "detail", severity="error")
    assert impact == approx(99_000)
    assert "a factor of 100" in detail


@pytest.mark.parametrize("corrected", [False, True])
def test_the_way_back_from_a_wrong_close_is_no_second_fault(market, corrected):
    pair(market)
    market.price("A", MONDAY, 10_000)
    market.run(MONDAY)
    if corrected:
        market.add("prices", date=MONDAY, security_id="A", close=100)
    market.price("A", TUESDAY, 101)
    market.run(TUESDAY)
    assert found(market) == [("price_jump", "A", "error", "resolved" if corrected else "open")]


def test_a_split_on_adjusted_closes(market):
    pair(market, price=80)
    market.action("split", "A", MONDAY, new=3, old=2)
    market.price("A", MONDAY, 79)
    market.run(MONDAY)
    assert market.level() == approx(1000 * (118.5 + 100) / 180)
    [(kind, impact, detail)] = found(market, "kind", "impact_bp", "detail")
    assert (kind, impact) == ("action_not_shown", approx(10_000 * 38.5 / 180))
    assert "adjusted already" in detail
    market.add("prices", date=START, security_id="A", close=120)
    market.load()
    assert found(market, "status") == [("resolved",)]


def test_a_late_split_that_the_closes_never_showed(market):
    pair(market)
    market.run(TUESDAY)
    market.action("split", "A", MONDAY, new=2, old=1)
    market.run(WEDNESDAY)
    assert found(market, "kind", "impact_bp") == [("odd_terms", approx(5000))]


@pytest.mark.parametrize("late", [False, True])
def test_one_split_under_two_ids(market, late):
    pair(market)
    market.price("A", MONDAY, 80)
    market.action("split", "A", MONDAY, new=5, old=4)
    if late:
        market.run(MONDAY)
    market.action("split", "A", MONDAY, new=5, old=4, action_id="again")
    market.run(TUESDAY)
    assert market.level() == approx(1125)
    assert found(market, "kind", "impact_bp") == [("repeated_action", approx(1250))]
    market.action("split", "A", MONDAY, new=5, old=4, action_id="again", status="cancelled")
    market.load()
    market.ledger.restate("us", MONDAY, "Stated twice")
    assert market.level() == approx(1000)
    assert found(market, "status") == [("resolved",)]


@pytest.mark.parametrize(("shares", "severity"), [(134_000, "error"), (133_000, "warning")])
def test_one_basis_point_makes_an_error(market, shares, severity):
    """Three quarters of a weight of 1.34 bp is just over 1 bp."""
    pair(market, shares)
    market.price("A", MONDAY, 25)
    market.run(MONDAY)
    assert found(market, "severity") == [(severity,)]


@pytest.mark.parametrize(
    ("step", "close", "volume", "severities"),
    [
        (0.01, 100 * exp(0.16), 2 * MILLION, ["error"]),
        (0.01, 100 * exp(0.09), 2 * MILLION, []),
        (0.01, 100 * exp(0.09), MILLION, ["error"]),  # and nobody traded on it
        (0.01, 78, 5 * MILLION, ["warning"]),
        (0.01, 60, 9 * MILLION, ["error"]),  # it may have handed something out
        (0.06, 100 * exp(0.2), MILLION, []),
        (0.06, 150, MILLION, ["error"]),
    ],
)
def test_a_move_is_judged_by_the_members_own_habits(market, step, close, volume, severities):
    lively(market, step=step, volume=MILLION)
    market.price("A", MONDAY, round(close, 2), volume)
    market.run(MONDAY)
    assert [each for (each,) in found(market, "severity", kind="price_jump")] == severities


def test_a_bid_explains_a_premium_but_not_a_wrong_exit_price(market):
    pair(market)
    market.action("acquisition", "A", FRIDAY, cash=14_000, announced=MONDAY)
    market.price("A", MONDAY, 138)
    market.price("A", FRIDAY, None)
    market.run(FRIDAY)
    assert found(market, severity="error") == [("odd_exit", "A", "error", "open")]


@pytest.mark.parametrize(("close", "kinds"), [(87, []), (1, ["price_jump"])])
def test_a_whole_market_may_fall_but_a_whole_file_in_another_unit_is_one_error(
    market, close, kinds
):
    keys = [f"S{n}" for n in range(30)]
    for key in keys:
        market.security(key)
        market.price(key, MONDAY, close)
    market.members(*keys)
    market.create("us", "listed")
    market.run(MONDAY)
    assert found(market, "kind", "impact_bp") == [(kind, approx(9900)) for kind in kinds]


def test_a_plain_fault_is_weighed_against_the_members_segment(market):
    for at in range(10):
        market.security(f"S{at}", 10**12 // 3**at if at < 5 else 10**8 - at)
    market.create(values=TINY | {"size.coverage": 1})
    market.price("S9", MONDAY, 50)
    market.run(MONDAY)
    [(impact, detail)] = found(market, "impact_bp", "detail", severity="error")
    assert impact == approx(1000)  # half of one of five equal members
    assert "bp of Small" in detail


@pytest.mark.parametrize("suspended", [True, False])
@pytest.mark.parametrize("back", ["2030-05-31", "2030-06-03", "2030-07-01"])
def test_a_jump_after_months_without_a_close_is_found(market, suspended, back):
    """From June on, the close that it comes back with is its only one in the last three months."""
    pair(market)
    market.price("A", MONDAY, None)
    market.price("A", back, 60)
    if suspended:
        market.action("suspension", "A", MONDAY)
        market.action("resumption", "A", back)
    market.run(back)
    assert market.level() == approx(800)
    assert found(market, "security_id", "impact_bp", kind="price_jump") == [("A", approx(2000))]
