from datetime import date

import pytest
from polars import col

from scripts import accuracy


@pytest.mark.parametrize("day", [accuracy.START, *accuracy.FULL_REVIEWS])
def test_construction_and_full_reviews_give_the_books_counts(real, day):
    assert accuracy.counts(real, day) == (300, 450, 1750)


def test_the_members_are_those_of_a_broad_market_fund(real, real_data):
    overlap = accuracy.fund_overlap(real, real_data)
    assert overlap["large"] >= 0.98
    assert overlap["prime"] >= 0.96
    assert overlap["weight"] >= 0.95


def test_prime_holds_only_stocks(real, real_data):
    assert accuracy.not_stocks(real, real_data) == []


def test_a_membership_list_follows_its_published_level(real, real_data):
    fit = accuracy.tracking(real, real_data, "sp", "GSPC")
    assert fit["error"] <= 0.003
    assert fit["worst"] <= 0.0015
    assert fit["ours"] == pytest.approx(fit["theirs"], abs=0.005)


def test_the_investable_market_follows_a_total_market_fund(real, real_data):
    fit = accuracy.tracking(real, real_data, "us/investable", "VTI")
    assert fit["error"] <= 0.007
    assert fit["worst"] <= 0.0025


@pytest.mark.parametrize("index", ["us", "sp"])
def test_spin_offs_and_takeovers_take_effect_without_an_action_file(real, index):
    assert accuracy.known_events(real, index) == {
        "SOLV": (date(2024, 4, 1), "add", "spin_off"),
        "GEV": (date(2024, 4, 2), "add", "spin_off"),
        "PXD": (date(2024, 5, 3), "delete", "acquisition"),
    }


def test_a_renamed_stock_keeps_its_id(real):
    assert accuracy.ticker_of(real, "FLT") == "CPAY"


def test_every_reference_split_is_found_and_none_moves_a_level(real, real_data):
    found, missed = accuracy.split_recall(real, real_data)
    assert (len(found), missed) == (28, [])
    moves = accuracy.split_moves(real)
    assert {"NVDA", "AVGO", "CMG"} <= set(moves["ticker"])
    assert moves["move"].abs().max() < 0.25  # an unadjusted 3 for 2 would show as a third


def test_each_value_side_is_within_the_middle_security_of_half(real):
    sides = accuracy.value_sides(real)
    assert len(sides) == 9
    assert sides.filter((col("value") - 0.5).abs() <= col("middle")).equals(sides)


def test_value_less_growth_moves_with_the_style_funds(real, real_data):
    spreads = ("us/prime/value", "us/prime/growth"), ("VTV", "VUG")
    assert accuracy.correlation(real, real_data, *spreads) >= 0.9


def test_names_are_fit_for_a_notice(real):
    names = real.constituents("us/investable")["name"]
    assert names.filter(names.str.contains("(?i)(common|ordinary) (stock|share)")).to_list() == []
