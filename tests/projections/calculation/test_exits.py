"""Mergers, delistings, insolvencies and nationalisations. CORE is a third member, also worth $100 million."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import CalculationError
from ledger.events.candidates import HolderBlock
from tests.support.pair import (
    FRIDAY,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    divisors,
    levels,
    make_eligible,
    near,
    shares,
    start,
    steps,
)

BY_DIVISOR = [None, "wagr", "mvbjk", "stream"]
STOCK = {"other": "BOLT", "held": 2, "received": 3}
OUTSIDE = {"other": "OUT", "held": 1, "received": 4}


def leave(market, kind, day=TUESDAY, **terms):
    market.action(day, "ACME", kind, **terms)
    market.closes(day, BOLT=50, CORE=100)


@pytest.mark.parametrize("rulebook", [None, "wagr", "mvbjk"])
@pytest.mark.parametrize(
    ("terms", "bolt", "divisor"),
    [
        (STOCK, 3_500_000, 275_000),
        (STOCK | {"amount": 25}, 3_500_000, 275_000),
        ({"other": "BOLT", "amount": 104}, 2_000_000, 200_000),
    ],
)
def test_a_member_acquirer_gains_shares_by_the_terms(market, rulebook, terms, bolt, divisor):
    start(market, rulebook, CORE=100)
    leave(market, "merger", **terms)

    assert shares(market, TUESDAY) == {"BOLT": bolt, "CORE": 1_000_000}
    assert (levels(market)[-1], divisors(market)[-1]) == ("1000.00", divisor)


@pytest.mark.parametrize("terms", [STOCK, {"other": "BOLT", "amount": 104}])
def test_stream_gives_the_targets_whole_value_to_the_acquirer(market, terms):
    start(market, "stream", CORE=100)
    leave(market, "merger", **terms)

    assert (shares(market, TUESDAY)["BOLT"], divisors(market)) == (4_000_000, [300_000] * 2)


def test_the_acquirer_gains_index_shares_whatever_the_two_companies_factors(market):
    start(market)
    market.shares(MONDAY, ACME=(1_000_000, "0.5", "0.8"), BOLT=(2_000_000, "0.25"))
    leave(market, "merger", **STOCK)

    assert market.holdings("PRICE", TUESDAY)["BOLT"].value == (500_000 + 600_000) * 50


@pytest.mark.parametrize("rulebook", BY_DIVISOR)
def test_a_target_of_an_ineligible_outsider_leaves_at_its_last_close(market, rulebook):
    start(market, rulebook)
    market.closes(MONDAY, OUT=24)
    leave(market, "merger", amount=20, **OUTSIDE)

    assert (shares(market, TUESDAY), divisors(market)[-1]) == ({"BOLT": 2_000_000}, 100_000)


@pytest.mark.parametrize(
    ("rulebook", "terms", "successor"),
    [
        ("wagr", OUTSIDE, 4_000_000),
        ("wagr", {"other": "OUT", "amount": 104}, 5_000_000),
        ("mvbjk", OUTSIDE, 4_000_000),
        ("mvbjk", {"other": "OUT", "amount": 104}, None),
        ("stream", OUTSIDE, None),
    ],
)
def test_an_eligible_outsider_replaces_its_target(market, rulebook, terms, successor):
    start(market, rulebook)
    make_eligible(market, "OUT", 20)
    leave(market, "merger", **terms)

    assert (shares(market, TUESDAY).get("OUT"), near(levels(market)[-1])) == (successor, 1000)


def test_a_chain_of_mergers_ends_in_the_last_acquirer(market):
    start(market, CORE=100)
    market.action(TUESDAY, "BOLT", "merger", other="ACME", held=2, received=1)
    leave(market, "merger", other="CORE", held=1, received=1)

    assert shares(market, TUESDAY) == {"CORE": 3_000_000}


def test_a_ring_of_mergers_stops_the_calculation(market):
    start(market, CORE=100)
    market.action(TUESDAY, "BOLT", "merger", other="ACME", held=2, received=1)
    leave(market, "merger", **STOCK)

    with pytest.raises(CalculationError, match="ring of mergers"):
        market.levels("PRICE")


def test_terms_follow_a_split_of_the_acquirer_later_in_the_same_night(market):
    start(market)
    market.action("2024-03-09", "ACME", "merger", other="BOLT", held=1, received=2)
    market.split("2024-03-11", "BOLT", 1, 2)
    market.closes("2024-03-11", BOLT=25)

    assert (shares(market, "2024-03-11"), divisors(market)[-1]) == ({"BOLT": 8_000_000}, 200_000)


@pytest.mark.parametrize("rulebook", BY_DIVISOR)
@pytest.mark.parametrize("kind", ["delisting", "insolvency", "nationalisation"])
@pytest.mark.parametrize(("price", "level"), [(None, 1000), (40, 700)])
def test_the_index_bears_the_loss_down_to_the_exit_price(market, rulebook, kind, price, level):
    start(market, rulebook)
    leave(market, kind, price=price)

    assert (list(shares(market, TUESDAY)), near(levels(market)[-1], 2)) == (["BOLT"], level)


@pytest.mark.parametrize(
    ("rulebook", "level"), [("wagr", "500.05"), ("stream", "500.050000"), ("mvbjk", "500.00")]
)
def test_a_worthless_stock_leaves_at_a_cent_where_the_rulebook_says_so(market, rulebook, level):
    start(market, rulebook)
    leave(market, "insolvency", price=0)

    assert levels(market)[-1] == level


@pytest.mark.parametrize(("worthless", "whole"), [("ACME", "CORE"), ("CORE", "ACME")])
def test_a_loss_is_the_same_whoever_else_leaves_that_night(market, worthless, whole):
    start(market, CORE=100)
    market.action(TUESDAY, whole, "delisting")
    market.action(TUESDAY, worthless, "insolvency", price=0)
    market.closes(TUESDAY, BOLT=50)

    assert levels(market)[-1] == "666.67"


@pytest.mark.parametrize(("announced", "first_day_out"), [(WEDNESDAY, 7), (THURSDAY, 8), (None, 8)])
def test_wagr_deletes_two_business_days_ahead_if_it_knows_in_time(market, announced, first_day_out):
    start(market, "wagr")
    leave(market, "delisting", FRIDAY, announced=announced)

    assert [step.date.day for step in steps(market, "delisting")] == [first_day_out]


def test_a_basket_does_not_bring_back_a_member_that_was_deleted_early(market):
    start(market, "wagr")
    market.closes(THURSDAY, ACME=100, BOLT=50)
    market.shares(FRIDAY, ACME=1_000_000, BOLT=2_000_000)
    leave(market, "delisting", FRIDAY, price=40, announced=MONDAY)

    assert levels(market)[-3:] == ["1000.00", "700.00", "700.00"]


def test_mvbjk_replaces_a_member_at_the_same_weight_when_too_few_would_be_left(market):
    start(market, "mvbjk", reserves=["GONE", "NEXT", "LAST"])
    market.closes(MONDAY, GONE=1, NEXT=25, LAST=1)
    market.action(TUESDAY, "GONE", "delisting")
    leave(market, "delisting")

    assert (shares(market, TUESDAY), divisors(market)[-1]) == (
        {"BOLT": 2_000_000, "NEXT": 4_000_000},
        200_000,
    )


@pytest.mark.parametrize("supplied", ["0.5", None])
def test_after_two_members_merge_the_replacement_comes_in_uncapped(market, supplied):
    start(market, "mvbjk", reserves=["NEXT"])
    market.closes(MONDAY, NEXT=25)
    market.count(MONDAY, "NEXT", 600_000, free_float=supplied)
    if not supplied:
        market.record(HolderBlock(date(2024, 1, 2), "NEXT", "Founder", "insider", Decimal("0.5")))
    leave(market, "merger", **STOCK)

    assert market.holdings("PRICE", TUESDAY)["NEXT"].value == 7_500_000


def test_of_two_that_leave_together_it_is_the_larger_that_is_replaced(market):
    start(market, "mvbjk", reserves=["NEXT"], **{f"M{n}": 10 for n in range(19)})
    market.closes(MONDAY, NEXT=25)
    market.action(TUESDAY, "M0", "delisting")
    leave(market, "delisting")

    assert shares(market, TUESDAY)["NEXT"] == 4_000_000


def test_a_worthless_leaver_has_no_weight_to_pass_on_and_leaves_a_vacancy(market):
    start(market, "mvbjk", reserves=["NEXT"])
    market.closes(MONDAY, NEXT=25)
    leave(market, "insolvency", price=0)

    assert (list(shares(market, TUESDAY)), len(steps(market, "vacancy"))) == (["BOLT"], 1)


@pytest.mark.parametrize(("members", "vacancies"), [(21, 0), (20, 1)])
def test_mvbjk_leaves_a_vacancy_below_twenty_members_with_no_list(market, members, vacancies):
    start(market, "mvbjk", **{f"M{n}": 10 for n in range(members - 2)})
    leave(market, "delisting")

    assert len(steps(market, "vacancy")) == vacancies


@pytest.mark.parametrize(
    ("kind", "terms"),
    [("merger", STOCK), ("merger", {"amount": 130}), ("delisting", {}), ("nationalisation", {})],
)
def test_solgame_freezes_a_price_until_the_next_basket(market, kind, terms):
    start(market, "solgame", by_weight=True)
    leave(market, kind, **terms)
    market.action(WEDNESDAY, "ACME", "cash_dividend", amount=10)
    market.closes(WEDNESDAY, ACME=1, BOLT=60)
    market.weights(THURSDAY, BOLT=1)
    market.closes(THURSDAY, BOLT=66)

    assert levels(market, "NET") == ["1000.00", "1000.00", "1100.00", "1210.00"]
    assert market.holdings("NET", WEDNESDAY)["ACME"].price_status == "frozen"


def test_solgame_freezes_at_the_close_on_the_day_of_the_event_and_only_once(market):
    start(market, "solgame", by_weight=True)
    leave(market, "merger", amount=110)
    market.closes(TUESDAY, ACME=110)
    leave(market, "delisting", WEDNESDAY)
    market.closes(WEDNESDAY, ACME=1)

    assert levels(market, "NET") == ["1000.00", "1050.00", "1050.00"]


def test_an_insolvent_solgame_member_is_at_the_market_price_or_zero_even_once_delisted(market):
    start(market, "solgame", by_weight=True)
    leave(market, "insolvency")
    market.closes(TUESDAY, ACME=20)
    leave(market, "delisting", WEDNESDAY)
    market.action(THURSDAY, "ACME", "cash_dividend", amount=1)
    market.closes(THURSDAY, ACME=10)

    assert levels(market, "NET") == ["1000.00", "600.00", "500.00", "550.00"]


def test_an_index_that_loses_its_last_member_stops(market):
    start(market)
    market.action(TUESDAY, "BOLT", "delisting")
    leave(market, "delisting")

    with pytest.raises(CalculationError, match="holds nothing of value"):
        market.levels("PRICE")
