"""Indices agree with the books of a synthetic economy. `scripts/run_economies.py` runs more."""

from collections import Counter

import pytest
from pytest import approx

from tests.economy.audit import disagreements
from tests.economy.books import FIRST, LAST
from tests.economy.deal_shapes import SHAPES
from tests.economy.economy import Economy
from tests.economy.in_memory import RULEBOOKS

SEEDS = [6, 9, 61, 105, 273, 323, 357, 396, 1079, 2342, 2992]


@pytest.mark.parametrize("seed", SEEDS)
def test_wealth_shares_floats_and_segments_are_those_of_the_books(seed):
    assert disagreements(Economy(seed), seed) == []


def test_these_seeds_have_every_shape_of_deal():
    shapes = sum((Economy(seed).shapes for seed in SEEDS), Counter())
    assert shapes.keys() >= {shape.__name__ for shape in SHAPES} | {"closure", "suspension"}


def test_the_audit_notices_a_deal_that_the_index_was_never_told_of():
    economy = Economy(SEEDS[0])
    economy.rows["actions"] = [row for row in economy.rows["actions"] if row["type"] != "merger"]
    assert any("is gone, but still held" in text for text in disagreements(economy, SEEDS[0]))


def test_loaded_from_files_the_level_is_the_wealth_of_a_fund_that_holds_the_index(market):
    economy = Economy(SEEDS[1])
    for kind, rows in economy.rows.items():
        for row in rows:
            market.add(kind, **row)
    market.create(rulebook=RULEBOOKS / "us.toml", on=str(FIRST))
    market.run(str(LAST))
    wealth = [1000]
    for eve, day in zip(economy.days, economy.days[1:], strict=False):
        gains, weights = economy.books[day].gains, market.held("weight", on=eve)
        wealth.append(wealth[-1] * sum(weight * gains[key] for key, weight in weights.items()))
    assert market.ledger.levels("us")["gross"].to_list() == approx(wealth, rel=1e-9)
