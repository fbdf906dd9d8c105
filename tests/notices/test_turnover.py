from datetime import date

from pytest import approx

from tests.notices.aids import EFFECTIVE, REVIEW, lines, notice, prose, tallies, ten
from tests.scenario import BILLION, MILLION


def test_a_deletion_turns_over_its_own_weight_in_each_index_that_held_it(market):
    ten(market)
    market.action("acquisition", "C04", "2030-03-20", announced="2030-03-04", cash=100)
    market.run("2030-03-04")
    found = tallies(notice(market, "2030-03-04"))
    expected = {"us": 70 / 550, "us/prime": 70 / 400, "us/mid": 70 / 210, "us/large": 0}
    assert {name: found[name].turnover for name in expected} == approx(expected)
    assert (found["us/mid"].before, found["us/mid"].deleted, found["us/mid"].after) == (3, 1, 2)


def test_a_change_made_unannounced_is_measured_at_the_prices_of_its_day(market):
    ten(market)
    market.price("C01", "2030-03-04", 150)
    market.price("C10", "2030-03-04", 50)
    market.action("delisting", "C10", "2030-03-04")
    market.run("2030-03-04")
    found = tallies(notice(market, "2030-03-04"))
    assert (found["us"].turnover, found["us/small"].turnover) == approx((5 / 595, 5 / 145))
    assert (found["us"].before, found["us"].after) == (10, 9)


def test_a_split_is_no_turnover_whether_announced_or_sudden(market):
    ten(market)
    market.action("split", "C01", "2030-03-20", announced="2030-03-04", new=2, old=1)
    market.action("split", "C02", "2030-03-04", new=3, old=1)
    market.price("C02", "2030-03-04", 100 / 3)
    market.run("2030-03-04")
    told = notice(market, "2030-03-04")
    for at in (0, 1):
        assert (tallies(told, at)["us/large"].shares, tallies(told, at)["us"].turnover) == (1, 0)
    assert [item.description for item in told.items] == ["", ""]


def test_two_takeovers_by_one_buyer_add_up(market):
    ten(market)
    for target in ("C09", "C10"):
        terms = {"announced": "2030-03-04", "other_id": "C01", "new": 1, "old": 1}
        market.action("acquisition", target, "2030-03-20", **terms)
    market.run("2030-03-04")
    found = tallies(notice(market, "2030-03-04"))
    assert found["us"].turnover == approx(30 / 550)
    assert found["us/large"].turnover == approx(130 / 220 - 100 / 190)


def test_a_review_is_measured_on_its_announcement_day_and_a_migration_stays_in_prime(market):
    ten(market, on="2030-04-29")
    market.price("C03", "2030-04-30", 250)  # 200 billion
    market.price("C04", "2030-04-30", 250)  # 175 billion
    market.price("C03", REVIEW, 300)  # 240 billion
    market.run(REVIEW)
    told = notice(market, REVIEW)
    assert told.effective == (date.fromisoformat(EFFECTIVE),)
    moved = {line[0]: line[2:4] for line in lines(told) if line[1] == "migrate"}
    assert moved == {"C03": ("mid", "large"), "C02": ("large", "mid")}
    found = tallies(told)
    assert found["us/large"].turnover == approx(240 / 340)
    assert found["us/mid"].turnover == approx(240 / 475)
    assert found["us/prime"].turnover == approx(0)
    assert (found["us/large"].moved_in, found["us/large"].moved_out) == (1, 1)
    assert {"us/investable", "us/small", "us/prime/value", "us/small/growth"} <= set(found)


def test_value_and_growth_turn_over_by_their_own_share_of_a_member(market):
    ten(market)
    market.action("delisting", "C06", "2030-03-20", announced="2030-03-04")
    market.run("2030-03-04")
    vif = market.held("vif")
    caps = {f"C{rank:02}": (11 - rank) * 10 for rank in range(6, 11)}
    found = tallies(notice(market, "2030-03-04"))
    for view, share in (("value", vif), ("growth", {key: 1 - vif[key] for key in vif})):
        whole = sum(cap * share[key] for key, cap in caps.items())
        assert found[f"us/small/{view}"].turnover == approx(50 * share["C06"] / whole)


def test_a_spin_off_without_a_price_is_said_to_be_left_out(market):
    ten(market)
    market.security("KID", 100 * MILLION, price=None, on="2030-03-04", listed_on="2030-03-20")
    terms = {"announced": "2030-03-04", "other_id": "KID", "new": 1, "old": 10}
    market.action("spin_off", "C01", "2030-03-20", **terms)
    market.run("2030-03-04")
    assert "Turnover leaves out KID, for want of a price." in prose(market, "2030-03-04")


def test_a_world_is_summed_up_by_region_and_country_in_dollars(market):
    market.add("fx", date="2030-03-01", currency="JPY", per_usd=100)
    for key, country, cap in (("J1", "JP", 30), ("J2", "JP", 20), ("B1", "BR", 50)):
        money = {"currency": "JPY", "price": 10_000} if country == "JP" else {"price": 100}
        gics = "45102010" if key == "J2" else "20101010"
        market.security(key, cap * BILLION // 100, country=country, gics=gics, **money)
    market.create("world", "standard-2007")
    market.action("delisting", "J2", "2030-03-20", announced="2030-03-04")
    market.run("2030-03-04")
    found = tallies(notice(market, "2030-03-04", "world"))
    expected = {"": 0.2, "/developed": 0.4, "/JP": 0.4, "/emerging": 0, "/BR": 0}
    assert {name: found[f"world{name}"].turnover for name in expected} == approx(expected)
    assert notice(market, "2030-03-04", "world/emerging").items == ()


def test_a_value_weighted_review_counts_what_it_takes_from_its_parents(market):
    for key, book in (("A", 30), ("B", 70)):
        market.security(key)
        totals = dict.fromkeys(("book_value", "sales", "earnings", "cash_earnings"), book * BILLION)
        market.add(
            "financials", date="2030-02-01", security_id=key, fiscal_year_end="2029-12-31", **totals
        )
    market.members("A", "B")
    market.create("list", "listed", on="2030-04-29")
    market.create("vw", "value-weighted-2010", on="2030-04-29", parent="list")
    market.update("A", "2030-04-30", shares=2 * BILLION)
    market.price("B", "2030-04-30", 200)
    market.run(EFFECTIVE)
    # B's doubling takes its weight from 70% to 140/170, and the review takes it back.
    assert tallies(notice(market, "2030-05-17", "vw"))["vw"].turnover == approx(140 / 170 - 0.7)
    assert notice(market, EFFECTIVE, "vw").items == ()


def test_a_derived_index_does_not_announce_an_addition_again_when_it_is_made(market):
    ten(market, {"size.small": 6}, on="2030-04-29")
    market.create("vw", "value-weighted-2010", on="2030-04-29", parent="us/investable")
    market.security("NEW", 150 * MILLION, on="2030-04-30")
    market.run(EFFECTIVE)
    assert ("NEW", "add") in [line[:2] for line in lines(notice(market, "2030-05-17", "vw"))]
    assert "NEW" in market.held(index="vw")
    assert notice(market, EFFECTIVE, "vw").items == ()
