from datetime import date, timedelta

from tests.feeds.screener.market import M, Market


def test_a_saturday_that_repeats_friday_gives_no_prices():
    market = Market().close(4)
    friday = market.trade()
    market.send(market.next_day(), screener=friday)
    assert market.send(date(2031, 3, 8), screener=friday)["prices"].is_empty()
    assert len(market.findings("stale_snapshot")) == 1


def test_a_folder_that_holds_the_previous_days_closes_is_dated_by_them():
    market = Market().list("ZED", 100).close()
    tuesday = market.skip(ZED={"price": 51, "previous": 50})
    facts = market.send(market.next_day(), screener=tuesday)
    assert set(facts["prices"]["date"]) == {date(2031, 3, 4)}
    assert market.actions("date", "announced") == [("split", "ZED", *[date(2031, 3, 4)] * 2)]
    assert market.findings("late_snapshot")


def test_files_that_always_lag_are_dated_rightly_from_the_first_weekend_on():
    market = Market()
    for _ in range(7):
        rows = market.trade()
        market.send(market.next_day() + timedelta(days=1), screener=rows)
    last = market.facts("prices", security_id="F00")[-1]
    assert (last["date"], last["close"]) == (date(2031, 3, 11), market.price("F00"))
    assert len(market.findings("misdated_snapshot")) == 1


def test_a_snapshot_with_a_fraction_of_the_volume_is_intraday():
    market = Market().close(3)
    market.close(**{ticker: {"volume": 0.3 * M} for ticker in market.stocks})
    assert not market.facts("prices", date=market.day)
    market.close(**{ticker: {"volume": 0.4 * M} for ticker in market.stocks})
    assert len(market.facts("prices", date=market.day)) == 30
    assert len(market.findings("intraday_snapshot")) == 1


def test_a_snapshot_priced_in_parts_of_a_cent_is_intraday():
    market = Market().close(2)
    market.close(**{t: {"price": market.price(t) + 0.105} for t in list(market.stocks)[:10]})
    assert not market.facts("prices", date=market.day)


def test_a_missing_exchange_file_delists_nothing():
    market = Market()
    for n in range(5):
        market.list(f"Q{n}", 20.13 + n, exchange="XNAS")
    market.close(2)
    for n in range(5):
        market.drop(f"Q{n}")
    assert market.close(8).actions() == []
    assert market.findings("partial_snapshot")


def test_a_halted_stock_gets_no_new_price_and_no_repeated_action():
    market = Market().list("ZED", 100).close()
    market.close(7, ZED={"price": 51, "previous": 50})
    assert len(market.facts("prices", security_id="ZED")) == 2
    assert market.actions() == [("split", "ZED")]
    assert len(market.findings("frozen")) == 1


def test_the_last_row_of_a_repeated_symbol_wins():
    market = Market().list("ZED", 100)
    rows = market.trade()
    market.send(market.next_day(), screener=[*rows, rows[-1] | {"price": 101}])
    assert [row["close"] for row in market.facts("prices", security_id="ZED")] == [101]


def test_a_stock_frozen_without_a_change_does_not_trade_its_last_volume_daily():
    market = Market().list("ZED", 100).close()
    for day in range(1, 7):
        others = {f"F{n:02}": {"volume": M + day} for n in range(30)}
        market.close(ZED={"price": 100}, **others)
    assert [row["volume"] for row in market.facts("prices", security_id="ZED")] == [M] + [0] * 6
    assert len(market.findings("frozen")) == 1
