"""Answers are remembered, and yet never stale."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from threading import Barrier

import pytest
from pytest import approx

from indexledger.engine.reads import changes
from indexledger.engine.reads.memo import Memo
from tests.web.site import client_of, link, tiny_market, words


@pytest.fixture
def live(tmp_path):
    market = tiny_market(tmp_path, through="2030-03-08")
    with market.ledger, client_of(market.db) as client:
        yield market, client


def level(client, **asked):
    return client.get("/api/levels", params={"index": "us"} | asked).json()[-1]["price"]


def test_a_run_shows_at_once_and_spares_the_days_before_it(live, monkeypatch):
    market, client = live
    market.price("A", "2030-03-11", 155)
    market.load("2030-03-11")
    days, pending = [], changes.pending
    monkeypatch.setattr(changes, "pending", lambda *a: days.append(str(a[2])) or pending(*a))
    client.get("/api/pending?index=us")
    assert level(client) == 1000

    market.ledger.run("2030-03-11")

    assert level(client) == approx(1100)
    client.get("/api/pending?index=us&on=2030-03-08")
    client.get("/api/pending?index=us")
    assert days == ["2030-03-08", "2030-03-11"]


def test_a_restatement_replaces_what_was_remembered_and_can_be_compared(live):
    market, client = live
    ranks = "/api/rank_history?index=us&security=B&to=2030-03-08"
    market.add("prices", date="2030-03-08", security_id="B", close=145)
    market.load()
    assert (level(client, to="2030-03-08"), client.get(ranks).json()[-1]["rank"]) == (1000, 2)
    before = datetime.now(UTC).isoformat()

    market.ledger.restate("us", "2030-03-08", "A mistyped <b>close</b>")

    assert level(client, to="2030-03-08") == approx(1100)
    assert client.get(ranks).json()[-1]["rank"] == 1
    assert level(client, to="2030-03-08", known_at=before) == 1000
    said = words(client.get(link(client.get("/compare"), "Compare before and after")))
    assert "A mistyped <b>close</b>" in said
    assert "Level before 1,000.00 Level after 1,100.00" in said
    assert "Price: 1,000.00" in said  # basis points


def test_the_memo_forgets_what_was_used_longest_ago():
    memo, made = Memo(25_000), []
    for key in "abacab":
        memo.get(key, lambda key=key: made.append(key) or key * 10_000)
    assert made == list("abcb")


def test_an_answer_over_the_budget_does_not_push_out_the_others():
    memo = Memo(1_000)
    memo.get("small", lambda: "kept")
    memo.get("large", lambda: "x" * 2_000)
    assert memo.get("small", lambda: "made again") == "kept"


def test_callers_that_ask_together_share_one_computation():
    memo, start = Memo(1_000), Barrier(4)

    def ask(_):
        start.wait()
        return memo.get("key", object)

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(ask, range(4)))) == 1
