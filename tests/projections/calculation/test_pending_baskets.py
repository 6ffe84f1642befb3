"""Exits, mergers and spin-offs between a basket's weight date and its effective date."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import CalculationError
from ledger.events.candidates import Profile
from tests.support.pair import (
    FRIDAY,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    levels,
    make_eligible,
    shares,
    start,
    steps,
)

NEXT_MONDAY = "2024-03-11"


def announce(market, **lines):
    """Fixed on Monday and implemented at Thursday's close."""
    market.shares(FRIDAY, weight_date=MONDAY, **lines)
    market.closes(FRIDAY, CORE=100)


@pytest.mark.parametrize(
    ("rulebook", "level"), [(None, "750.00"), ("mvbjk", "750.00"), ("solgame", "1000.00")]
)
def test_a_loss_is_borne_though_a_basket_drops_the_member_that_night(market, rulebook, level):
    start(market, rulebook, CORE=100)
    announce(market, BOLT=2000, CORE=1000)
    market.action(FRIDAY, "ACME", "delisting", price=25)

    assert levels(market)[-1] == level


def test_so_is_the_loss_of_an_early_deletion(market):
    start(market, "wagr", CORE=100)
    announce(market, BOLT=3_000_000, CORE=1_500_000)
    market.action(NEXT_MONDAY, "ACME", "insolvency", price=25, announced=MONDAY)

    assert levels(market)[-1] == "750.00"


def test_the_price_of_a_dropped_member_is_for_a_share_after_that_night_s_split(market):
    start(market, CORE=100)
    announce(market, BOLT=2000, CORE=1000)
    market.split(FRIDAY, "ACME", held=1, received=2)
    market.action(FRIDAY, "ACME", "delisting", price="12.5")

    assert levels(market)[-1] == "750.00"


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk", "stream"])
@pytest.mark.parametrize("when_issued", [False, True])
def test_the_company_that_two_members_form_takes_over_their_lines(market, rulebook, when_issued):
    start(market, rulebook, CORE=100)
    announce(market, ACME=1000, BOLT=4000, CORE=1000)
    market.record(Profile(date(2024, 3, 4), "NEW", "TEST", Decimal(1)))
    market.action(WEDNESDAY, "ACME", "merger", other="NEW", held=1, received=4)
    market.action(WEDNESDAY, "BOLT", "merger", other="NEW", held=1, received=2)
    market.closes(TUESDAY if when_issued else WEDNESDAY, NEW=25)

    assert shares(market, THURSDAY) == {"CORE": 1_000_000, "NEW": 8_000_000}
    assert shares(market, FRIDAY) == {"CORE": 1000, "NEW": 12_000}
    assert "carried over: NEW" in steps(market, "basket")[0].note


@pytest.mark.parametrize(
    ("terms", "buyer"), [({"held": 1, "received": 3}, 3000), ({"amount": 100}, 2500)], ids=["stock", "cash"]
)
def test_an_outside_acquirer_that_has_come_in_takes_over_its_target_s_line(market, terms, buyer):
    make_eligible(market, "BUYER", 40, last=FRIDAY)
    start(market, "wagr", CORE=100)
    announce(market, ACME=1000, CORE=1000)
    market.action(WEDNESDAY, "ACME", "merger", other="BUYER", **terms)

    assert shares(market, FRIDAY) == {"BUYER": buyer, "CORE": 1000}


def test_a_member_that_the_basket_drops_does_not_return_by_taking_over_another(market):
    start(market, "stream", CORE=100)
    announce(market, ACME=1000, CORE=1000)
    market.action(WEDNESDAY, "ACME", "merger", other="BOLT", held=1, received=2)

    assert shares(market, FRIDAY) == {"CORE": 1000}


@pytest.mark.parametrize(("announced", "held"), [(2_000_000, 4_000_000), (4_000_000, 4_000_000)])
def test_an_acquirer_keeps_the_shares_issued_for_a_member_that_the_basket_leaves_out(market, announced, held):
    start(market, "mvbjk", CORE=100)
    market.count(MONDAY, "BOLT", 2_000_000)
    announce(market, BOLT=announced, CORE=1000)
    market.action(WEDNESDAY, "ACME", "merger", other="BOLT", held=1, received=2)

    assert shares(market, FRIDAY)["BOLT"] == held


@pytest.mark.parametrize(
    ("rulebook", "lines", "child"),
    [
        ("wagr", {"ACME": 1000}, 500),
        ("mvbjk", {"ACME": 1000}, 500),
        ("wagr", {"ACME": 1000, "CHILD": 0}, None),
        ("wagr", {"BOLT": 1000}, None),
        (None, {"ACME": 1000}, None),
    ],
)
def test_a_company_spun_off_after_the_weight_date_follows_its_parent(market, rulebook, lines, child):
    start(market, rulebook, CORE=100)
    announce(market, CORE=1000, **lines)
    market.security("CHILD", exchange="XNYS")
    market.record(Profile(date(2024, 3, 4), "CHILD", "TEST", Decimal(1)))
    market.count(WEDNESDAY, "CHILD", 10**8)
    market.action(WEDNESDAY, "ACME", "spin_off", other="CHILD", held=2, received=1, price=20)
    market.closes(WEDNESDAY, ACME=90)

    assert shares(market, THURSDAY)["CHILD"] == 500_000
    assert (shares(market, FRIDAY).get("CHILD"), levels(market)[-1]) == (child, "1000.00")


def test_mvbjk_keeps_an_untraded_line_through_a_basket_until_its_two_days_are_up(market):
    start(market, "mvbjk")
    market.action(TUESDAY, "ACME", "spin_off", other="CHILD", held=1, received=1)
    market.closes(TUESDAY, ACME=80)
    market.shares(WEDNESDAY, ACME=1_000_000, BOLT=2_000_000)
    for day in (WEDNESDAY, THURSDAY, FRIDAY):
        market.closes(day, CHILD=20, ACME=80)

    assert levels(market) == ["1000.00", "900.00", "1000.00", "1000.00", "1000.00"]
    assert list(shares(market, FRIDAY)) == ["ACME", "BOLT"]


def test_a_basket_does_not_drop_an_untraded_line_until_it_has_a_price(market):
    start(market)
    market.action(TUESDAY, "ACME", "spin_off", other="CHILD", held=1, received=1)
    market.closes(TUESDAY, ACME=80)
    market.weights(WEDNESDAY, ACME="0.5", BOLT="0.5")
    market.closes(WEDNESDAY, ACME=80)

    with pytest.raises(
        CalculationError, match=r"drops CHILD.*decide delete TEST CHILD --effective 2024-03-06"
    ):
        levels(market)

    market.decide(WEDNESDAY, "delete", "CHILD", price=20)
    assert levels(market) == ["1000.00", "900.00", "1000.00"]
