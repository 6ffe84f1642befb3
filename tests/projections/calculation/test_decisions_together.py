"""Decisions that share a night with others, with exits or with a basket. Each member is worth a third."""

import pytest

from ledger.errors import CalculationError
from tests.support.pair import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, levels, near, shares, start


@pytest.fixture
def trio(market):
    start(market, COG=100)
    market.closes(MONDAY, DYNAMO=10, EMBER=10)
    market.closes(TUESDAY, ACME=100, BOLT=50, COG=100, DYNAMO=10, EMBER=10)
    return market


@pytest.mark.parametrize(("worthless", "sold"), [("ACME", "BOLT"), ("BOLT", "ACME")])
def test_a_loss_is_borne_before_any_member_is_deleted(trio, worthless, sold):
    trio.decide(TUESDAY, "delete", worthless, price=0)
    trio.decide(TUESDAY, "delete", sold)

    assert levels(trio)[-1] == "666.67"


@pytest.mark.parametrize(
    "decisions",
    [
        [("add", "DYNAMO", "0.2"), ("delete", "ACME", None)],
        [("add", "DYNAMO", "0.2"), ("add", "EMBER", "0.3")],
        [("reweight", "ACME", "0.1"), ("reweight", "BOLT", "0.1")],
    ],
)
def test_every_weight_is_met(trio, decisions):
    for kind, security, weight in decisions:
        trio.decide(TUESDAY, kind, security, weight=weight)

    held = trio.holdings("PRICE", TUESDAY)

    assert all(near(held[security].weight) == near(weight) for _, security, weight in decisions if weight)
    assert levels(trio)[-1] == "1000.00"


def test_weights_that_leave_nothing_for_the_others_stop_the_calculation(trio):
    trio.decide(TUESDAY, "add", "DYNAMO", weight="0.5")
    trio.decide(TUESDAY, "add", "EMBER", weight="0.5")

    with pytest.raises(CalculationError, match="add up to 1"):
        levels(trio)


def test_a_price_for_one_day_leaves_no_trace_in_another_members_exit(trio):
    trio.decide(TUESDAY, "price", "ACME", price=50)
    trio.action(TUESDAY, "COG", "delisting")
    trio.closes(WEDNESDAY, ACME=100)

    assert levels(trio) == ["1000.00", "750.00", "1000.00"]


@pytest.mark.parametrize(("price", "level"), [(None, "1000.00"), (0, "666.67")])
def test_a_member_can_be_deleted_on_the_night_that_a_basket_drops_it(trio, price, level):
    trio.decide(TUESDAY, "delete", "COG", price=price)
    trio.weights(TUESDAY, ACME="0.5", BOLT="0.5")

    assert levels(trio)[-1] == level


def test_a_basket_does_not_bring_back_a_member_deleted_since_its_weight_date(trio):
    trio.shares(FRIDAY, weight_date=TUESDAY, ACME=1, BOLT=2, COG=1)
    trio.decide(THURSDAY, "delete", "COG")
    trio.closes(FRIDAY, ACME=100, BOLT=50, COG=100)

    assert set(shares(trio, FRIDAY)) == {"ACME", "BOLT"}


def test_a_company_that_has_merged_cannot_be_added(trio):
    trio.action(WEDNESDAY, "DYNAMO", "merger", amount=10)
    trio.decide(THURSDAY, "add", "DYNAMO", shares=100)
    trio.closes(THURSDAY, ACME=100)

    with pytest.raises(CalculationError, match="ended with its merger"):
        levels(trio)
