"""At unchanged economic value, no sequence of events moves a level or loses count of a share."""

import pytest
from pytest import approx

from tests.events.economy import DAYS, FIRST, LAST, Economy
from tests.scenario import TINY

SEEDS = [2, 5, 22, 44]
INDICES = ["list", "us", "us/large", "us/small", "us/micro", "us/investable/value", "us/45"]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_sequence_of_events_moves_a_level(market, seed):
    economy = Economy(market, seed, dividends=seed % 2)
    market.create(on=str(FIRST), values=TINY)
    market.create("list", "listed", str(FIRST), {"schedule.calendar": "XNYS"})
    market.run(str(LAST))
    for index in INDICES:
        levels = market.ledger.levels(index)
        for kind in ["gross"] if economy.dividends else ["gross", "price", "net"]:
            moved = {d: x for d, x in levels.select("date", kind).rows() if x != approx(1000, 1e-9)}
            assert not moved, f"{index} {kind}"
    for index in ("us", "list"):
        for day in DAYS[1::2]:
            held, true = market.held("shares", index, day), economy.counts[day]
            counted = held.keys() & true.keys()
            assert {k: held[k] for k in counted} == approx({k: true[k] for k in counted}), day
        assert market.held(index=index).keys() <= economy.stocks.keys()
