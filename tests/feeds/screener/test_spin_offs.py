from tests.feeds.screener.market import M, Market


def with_parent(**cells):
    return Market().list("ZED", 100, **cells).close(5)


def child(market, **cells):
    return market.list(
        "KID", 40, **({"previous": 40.13, "shares": 50 * M, "volume": 4 * M} | cells)
    )


def test_a_quiet_fall_beside_a_when_issued_newcomer_is_a_spin_off():
    market = child(with_parent()).close(ZED={"price": 80, "volume": 2 * M})
    assert market.actions("other_id", "new", "old") == [("spin_off", "ZED", "KID", 1, 2)]
    assert market.security("KID")["listed_on"] == market.day


def test_without_a_cap_the_ratio_is_estimated_from_the_fall():
    market = child(with_parent(), shares=None).close(ZED={"price": 89.5})
    assert market.actions("new", "old") == [("spin_off", "ZED", 1, 4)]
    assert "estimated" in market.findings("spin_off")[0]


def test_bad_news_on_heavy_volume_is_no_spin_off():
    market = child(with_parent()).close(ZED={"price": 80, "volume": 12 * M})
    assert market.actions() == []


def test_an_ipo_is_nobodys_child():
    market = child(with_parent(), previous=0).close(ZED={"price": 80})
    assert market.actions() == [("ipo", "KID")]


def test_of_two_likely_parents_neither_is_chosen():
    market = child(Market().list("ZED", 100).list("YOU", 100).close(5))
    assert market.close(ZED={"price": 80}, YOU={"price": 80.5}).actions() == []
    assert market.findings("spin_off_doubted")


def test_nasdaq_restates_the_parent_by_the_when_issued_price():
    market = with_parent(exchange="XNAS")
    market.list("KIDDV", 18.63, name="Kid Corp. Common Stock When Issued", exchange="XNAS")
    market.close(ZED={"price": 100}).drop("KIDDV")
    market.list("KID", 17, previous=0, exchange="XNAS").close(ZED={"previous": 93.79, "price": 94})
    assert market.actions("other_id", "new", "old") == [("spin_off", "ZED", "KID", 1, 3)]


def test_a_child_listed_when_issued_waits_for_its_parents_fall():
    market = child(with_parent(), name="Kid Corp. Common Stock When Issued").close(2)
    market.close(ZED={"price": 80}, KID={"name": "Kid Corp. Common Stock"})
    assert market.actions("date") == [("spin_off", "ZED", market.day)]


def test_a_quiet_fall_without_a_child_is_reported():
    market = with_parent().close(ZED={"price": 57})
    assert market.actions() == []
    assert market.findings("unexplained_fall")


def test_a_fall_on_a_missing_day_is_no_spin_off_without_the_childs_count():
    market = with_parent()
    market.skip(ZED={"price": 89.5})
    assert "spin_off" not in dict(child(market, shares=None).close().actions())
