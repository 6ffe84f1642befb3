"""What each of the committee's decisions does, once it is approved."""

import pytest

from ledger.errors import CalculationError
from tests.support.pair import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, divisors, levels, shares, start, steps


def decide(market, kind, security="", rulebook=None, **terms):
    start(market, rulebook, by_weight=rulebook == "solgame")
    market.closes(MONDAY, CORE=20)
    market.decide(TUESDAY, kind, security, **terms)
    market.closes(TUESDAY, BOLT=50)


@pytest.mark.parametrize(
    "terms", [{"shares": 2_500_000}, {"weight": "0.2"}, {"shares": 5_000_000, "free_float": "0.5"}]
)
def test_an_addition_goes_through_the_divisor(market, terms):
    decide(market, "add", "CORE", **terms)

    assert (levels(market)[-1], divisors(market)[-1]) == ("1000.00", 250_000)


def test_an_addition_takes_the_recorded_count_and_the_last_known_float(market):
    decide(market, "add", "CORE")
    market.count("2024-01-02", "CORE", 1, free_float="0.5")
    market.count("2024-02-01", "CORE", 5_000_000)

    assert divisors(market)[-1] == 250_000


@pytest.mark.parametrize(("price", "level"), [(None, "1000.00"), (40, "700.00"), (0, "500.05")])
def test_a_deletion_is_at_the_last_close_or_at_the_committees_price(market, price, level):
    decide(market, "delete", "ACME", "wagr", price=price)

    assert (list(shares(market, TUESDAY)), levels(market)[-1]) == (["BOLT"], level)


def test_without_a_divisor_a_deletion_spreads_the_value_over_the_rest(market):
    decide(market, "delete", "ACME", "solgame")

    assert (shares(market, TUESDAY), levels(market)[-1]) == ({"BOLT": 20}, "1000.00")


def test_a_successor_takes_the_value_of_a_frozen_member(market):
    start(market, "solgame", by_weight=True)
    market.action(TUESDAY, "ACME", "merger", amount=120)
    market.closes(TUESDAY, ACME=120, BOLT=50, CORE=20)
    market.decide(WEDNESDAY, "substitute", "ACME", other="CORE")
    market.closes(WEDNESDAY, BOLT=50, CORE=22)

    assert (shares(market, WEDNESDAY), levels(market)[-1]) == ({"BOLT": 10, "CORE": 30}, "1160.00")


def test_a_kept_member_outlasts_its_insolvency_but_not_a_later_delisting(market):
    decide(market, "keep", "ACME", "wagr")
    market.action(WEDNESDAY, "ACME", "insolvency", price=0)
    market.closes(WEDNESDAY, ACME=40)
    market.action(THURSDAY, "ACME", "delisting")
    market.closes(THURSDAY, BOLT=50)

    assert levels(market)[2:] == ["700.00", "700.00"]
    assert ("ACME" in shares(market, WEDNESDAY), "ACME" in shares(market, THURSDAY)) == (True, False)


def test_the_committees_price_replaces_that_days_close_and_is_carried_until_the_next(market):
    decide(market, "price", "ACME", price=40)
    market.closes(TUESDAY, ACME=99)
    market.closes(THURSDAY, ACME=60)

    assert levels(market) == ["1000.00", "700.00", "700.00", "800.00"]
    assert market.holdings("PRICE", TUESDAY)["ACME"].price_status == "committee"


def test_an_action_and_a_basket_on_the_next_night_meet_the_committees_price(market):
    decide(market, "price", "ACME", price=40)
    market.weights(WEDNESDAY, ACME="0.5", BOLT="0.5")
    market.split(WEDNESDAY, "ACME", 1, 2)
    market.closes(WEDNESDAY, ACME=20)

    assert levels(market) == ["1000.00", "700.00", "700.00"]


def test_a_member_that_leaves_that_night_leaves_at_the_committees_price(market):
    decide(market, "price", "ACME", price=40)
    market.action(TUESDAY, "ACME", "delisting")

    assert (list(shares(market, TUESDAY)), levels(market)[-1]) == (["BOLT"], "700.00")


def test_the_committees_float_outlasts_a_vendors(market):
    decide(market, "float", "ACME", "wagr", free_float="0.6")
    market.count(TUESDAY, "ACME", 1_000_000, free_float=1)
    market.closes("2024-03-12", BOLT=50)

    assert (set(levels(market)), set(divisors(market)[1:])) == ({"1000.00"}, {160_000})


def test_one_member_can_be_given_a_weight(market):
    decide(market, "reweight", "ACME", weight="0.2")

    line = market.holdings("PRICE", TUESDAY)["ACME"]

    assert (str(line.weight), line.shares, str(line.cap_factor), levels(market)[-1]) == (
        "0.2",
        10**6,
        "0.25",
        "1000.00",
    )


def test_the_whole_index_can_be_given_the_rulebooks_weights_again(market):
    start(market, "solgame", by_weight=True)
    market.closes(TUESDAY, ACME=140, BOLT=50)
    market.decide(WEDNESDAY, "reweight")
    market.closes(WEDNESDAY, BOLT=55)

    assert levels(market) == ["1000.00", "1200.00", "1260.00"]


def test_solgame_has_no_level_in_a_disruption_until_its_eighth_day(market):
    decide(market, "disruption", rulebook="solgame")
    market.split(THURSDAY, "ACME", 1, 2)
    market.closes("2024-03-15", BOLT=60)

    assert levels(market) == ["1000.00", *[None] * 7, "1000.00", "1100.00"]


def test_the_end_of_a_disruption_brings_the_level_back(market):
    decide(market, "disruption", rulebook="solgame")
    market.decide(THURSDAY, "resume")
    market.closes(THURSDAY, BOLT=60)

    assert levels(market) == ["1000.00", None, None, "1100.00"]


def test_other_rulebooks_calculate_through_a_disruption(market):
    decide(market, "disruption", rulebook="wagr")

    assert (levels(market), len(steps(market, "disruption"))) == (["1000.00"] * 2, 1)


def test_a_ceased_index_has_no_more_levels(market):
    decide(market, "cease")

    assert levels(market) == ["1000.00"]


@pytest.mark.parametrize(
    ("kind", "security", "why"),
    [
        ("add", "ACME", "already a member"),
        ("add", "CORE", "no recorded share count"),
        ("delete", "CORE", "not a member"),
        ("keep", "CORE", "not a member"),
    ],
)
def test_a_decision_that_cannot_be_carried_out_stops_the_calculation(market, kind, security, why):
    decide(market, kind, security)

    with pytest.raises(CalculationError, match=why):
        market.levels("PRICE")


def test_solgame_freezes_at_the_committees_price_where_it_sets_one(market):
    decide(market, "price", "ACME", "solgame", price=40)
    market.action(TUESDAY, "ACME", "delisting")
    market.closes(TUESDAY, ACME=99)
    market.closes(WEDNESDAY, BOLT=50)

    assert levels(market) == ["1000.00", "700.00", "700.00"]
