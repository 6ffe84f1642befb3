from datetime import date
from decimal import Decimal

import pytest

from ledger.events.candidates import ForeignLimit, HolderBlock
from tests.support.pair import (
    FRIDAY,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    divisors,
    levels,
    near,
    shares,
    start,
    steps,
)

MAY = "2024-05-02"


def changes(market):
    market.closes(MAY, BOLT=50)
    assert {near(level, 0) for level in levels(market)} == {1000}
    return [(step.date.isoformat(), near(step.shares_after)) for step in steps(market, "share_change")]


@pytest.mark.parametrize(
    ("count", "applies"), [(1_050_000, False), (1_050_001, True), (950_001, False), (950_000, True)]
)
def test_wagr_takes_a_rise_above_five_per_cent_and_a_fall_of_five(market, count, applies):
    start(market, "wagr")
    market.count(TUESDAY, "ACME", count)

    assert changes(market) == ([(FRIDAY, count)] if applies else [])


@pytest.mark.parametrize(("announced", "effective"), [("2024-02-20", WEDNESDAY), (MONDAY, THURSDAY)])
def test_wagr_waits_for_two_business_days_of_notice(market, announced, effective):
    start(market, "wagr")
    market.count(TUESDAY, "ACME", 1_200_000, announced=announced)

    assert changes(market) == [(effective, 1_200_000)]
    assert divisors(market)[-1] == 220_000


def test_wagr_measures_float_adjusted_shares(market):
    start(market, "wagr")
    market.count(TUESDAY, "ACME", 1_000_000, free_float="0.9")
    market.count(TUESDAY, "BOLT", 2_500_000, free_float="0.8")

    assert changes(market) == [(FRIDAY, 1_000_000)]
    assert divisors(market)[-1] == 190_000


def test_small_changes_add_up(market):
    start(market, "wagr")
    market.count(TUESDAY, "ACME", 1_030_000)
    market.count("2024-03-12", "ACME", 1_060_000)

    assert changes(market) == [("2024-03-15", 1_060_000)]


@pytest.mark.parametrize(
    ("count", "applies"), [(1_100_000, False), (1_100_001, True), (900_000, False), (899_999, True)]
)
def test_mvbjk_takes_over_ten_per_cent_on_the_first_of_next_month(market, count, applies):
    start(market, "mvbjk")
    market.count(TUESDAY, "ACME", count)

    assert changes(market) == ([("2024-04-01", count)] if applies else [])


def test_mvbjk_waits_a_month_when_three_days_of_notice_do_not_fit(market):
    start(market, "mvbjk")
    market.count("2024-03-27", "ACME", 1_200_000, announced="2024-03-27")  # Good Friday follows
    market.count("2024-03-27", "BOLT", 2_400_000, announced="2024-03-26")

    assert changes(market) == [("2024-04-01", 2_400_000), ("2024-05-01", 1_200_000)]


@pytest.mark.parametrize("rulebook", ["stream", "akgame", None])
def test_other_rulebooks_wait_for_the_next_basket(market, rulebook):
    start(market, rulebook)
    market.count(TUESDAY, "ACME", 2_000_000)
    market.closes(MAY, BOLT=50)

    assert shares(market, MAY)["ACME"] == 1_000_000


@pytest.mark.parametrize("by_weight", [False, True])
@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
@pytest.mark.parametrize(
    ("counted", "count"), [(TUESDAY, 1_000_000), (WEDNESDAY, 3_000_000), (FRIDAY, 3_000_000)]
)
def test_a_split_is_not_counted_twice(market, rulebook, by_weight, counted, count):
    start(market, rulebook, by_weight=by_weight)
    market.count(MONDAY, "ACME", 1_000_000)
    market.split(WEDNESDAY, "ACME", 1, 3)
    market.count(counted, "ACME", count)

    assert changes(market) == []


def test_a_count_is_adjusted_for_a_split_before_it_applies(market):
    start(market, "mvbjk")
    market.count(TUESDAY, "ACME", 1_200_000)
    market.split(FRIDAY, "ACME", 1, 2)

    assert changes(market) == [("2024-04-01", 2_400_000)]


def test_a_later_basket_overrules_a_count_that_is_still_waiting(market):
    start(market, "mvbjk")
    market.count(TUESDAY, "ACME", 1_200_000)
    market.shares("2024-03-18", weight_date=WEDNESDAY, ACME=1_500_000, BOLT=2_000_000)

    assert changes(market) == []


def test_a_member_that_entered_by_weight_is_scaled_from_its_first_count(market):
    start(market, "wagr", by_weight=True)  # 5,000,000,000 shares of ACME
    market.count(TUESDAY, "ACME", 700)
    market.count("2024-03-12", "ACME", 840)

    assert changes(market) == [("2024-03-15", 6_000_000_000)]


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
def test_an_acquirers_count_applies_at_once_whatever_its_size(market, rulebook):
    start(market, rulebook)
    market.closes(MONDAY, TINY=10)
    market.action(WEDNESDAY, "TINY", "merger", other="ACME", held=10, received=1)
    market.count(WEDNESDAY, "ACME", 1_020_000)

    assert changes(market) == [(WEDNESDAY, 1_020_000)]


@pytest.mark.parametrize("by_weight", [False, True])
@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
def test_the_shares_issued_in_a_merger_are_not_added_again_by_the_next_count(market, rulebook, by_weight):
    start(market, rulebook, by_weight=by_weight)
    if not by_weight:
        market.shares(MONDAY, ACME=1_000_000, BOLT=(2_000_000, 1, "0.25"))
    market.count(MONDAY, "BOLT", 2_000_000)
    market.action(TUESDAY, "ACME", "merger", other="BOLT", held=1, received=2)
    market.count(FRIDAY, "BOLT", 4_000_000)

    assert changes(market) == []


def test_a_tender_is_not_counted_twice(market):
    start(market, "wagr")
    market.action(TUESDAY, "ACME", "self_tender", price=100, shares=200_000)
    market.count(WEDNESDAY, "ACME", 800_000)

    assert changes(market) == []


def test_a_tender_for_a_member_that_entered_by_weight_uses_the_companys_count(market):
    start(market, by_weight=True)
    market.count(MONDAY, "ACME", 1000)
    market.action(TUESDAY, "ACME", "self_tender", price=120, shares=200)
    market.closes(TUESDAY, BOLT=50)

    [step] = steps(market, "self_tender")

    assert (step.date, step.price_after, step.shares_after) == (date(2024, 3, 5), 95, 4_000_000_000)


@pytest.mark.parametrize(
    ("rulebook", "stake", "floats"),
    [("wagr", "0.2", ["1", "0.8"]), ("wagr", "0.1", ["1", "1"]), ("mvbjk", "0.2", ["1", "1"])],
)
def test_wagr_follows_an_insider_s_block_purchase_after_two_days_notice(market, rulebook, stake, floats):
    start(market, rulebook)
    market.record(HolderBlock(date(2024, 3, 5), "ACME", "Founder", "insider", Decimal(stake)))
    market.closes(FRIDAY, ACME=100)

    held = [market.holdings("PRICE", day)["ACME"].free_float for day in (THURSDAY, FRIDAY)]

    assert (held, levels(market)[-1]) == (list(map(Decimal, floats)), "1000.00")


@pytest.mark.parametrize(("limit", "held"), [("0.95", "0.95"), ("0.9501", "1")])
def test_a_foreign_limit_counts_from_a_fall_of_five_percent(market, limit, held):
    start(market, "wagr")
    market.record(ForeignLimit(date(2024, 3, 5), "ACME", Decimal(limit)))
    market.closes(FRIDAY, ACME=100)

    assert market.holdings("PRICE", FRIDAY)["ACME"].free_float == Decimal(held)


def test_a_count_that_is_announced_months_after_its_date_still_falls_due(market):
    start(market, "wagr")
    market.count(TUESDAY, "ACME", 2_000_000, announced="2024-06-10")
    market.closes("2024-06-13", ACME=100)

    assert [shares(market, day)["ACME"] for day in ("2024-06-12", "2024-06-13")] == [1_000_000, 2_000_000]


def test_a_basket_does_not_bring_forward_a_count_that_missed_the_turn_of_the_month(market):
    start(market, "mvbjk")
    market.count("2024-03-28", "ACME", 2_000_000, announced="2024-03-28")
    market.shares("2024-04-05", weight_date="2024-03-27", ACME=1_000_000, BOLT=2_000_000)
    market.closes(MAY, ACME=100)

    assert [shares(market, day)["ACME"] for day in ("2024-04-30", "2024-05-01")] == [1_000_000, 2_000_000]


@pytest.mark.parametrize(
    ("count", "held"), [(1_250_000, (1_000_000, 1)), (1_500_000, (1_500_000, Decimal("0.8")))]
)
def test_a_placement_is_tested_on_its_count_and_float_together(market, count, held):
    """A block of 20% leaves 1,000,000 of 1,250,000 shares floating, as before, or 1,200,000 of 1,500,000."""
    start(market, "wagr")
    market.count(TUESDAY, "ACME", count)
    market.record(HolderBlock(date(2024, 3, 5), "ACME", "Partner", "corporate", Decimal("0.2")))
    market.closes(FRIDAY, ACME=100)

    line = market.holdings("PRICE", FRIDAY)["ACME"]

    assert (line.shares, line.free_float) == held
