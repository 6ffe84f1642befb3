"""ACME hands out one share of NEWCO, worth 30, for every two."""

import pytest

from ledger.errors import CalculationError
from tests.support.pair import (
    FRIDAY,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    divisors,
    levels,
    make_eligible,
    shares,
    start,
    steps,
)


def spin_off(market, rulebook=None, other="NEWCO", **terms):
    start(market, rulebook)
    market.action(TUESDAY, "ACME", "spin_off", held=2, received=1, other=other, **terms)


def test_a_new_line_comes_in_at_zero_and_stays_until_the_next_basket(market):
    spin_off(market)
    for day in (TUESDAY, WEDNESDAY, THURSDAY, FRIDAY):
        market.closes(day, ACME=85, BOLT=50, NEWCO=30)
    market.shares(FRIDAY, ACME=1_000_000, BOLT=2_000_000)

    line = market.holdings("PRICE", MONDAY, next_open=True)["NEWCO"]

    assert (line.shares, line.price) == (500_000, 0)
    assert (levels(market), divisors(market)) == (["1000.00"] * 5, [200_000] * 4 + [185_000])


@pytest.mark.parametrize(("price", "level"), [(30, "1000.00"), (None, "925.00")])
def test_until_it_trades_a_line_stands_at_its_indicative_price_or_at_zero(market, price, level):
    spin_off(market, "mvbjk", price=price)
    market.closes(TUESDAY, ACME=85)
    market.closes(THURSDAY, NEWCO=32)

    assert levels(market) == ["1000.00", level, level, "1005.00"]
    assert market.holdings("PRICE", WEDNESDAY)["NEWCO"].price_status == "indicative"


def test_mvbjk_deletes_the_line_after_two_days_of_trading_at_its_close(market):
    spin_off(market, "mvbjk", price=30)
    market.closes(TUESDAY, ACME=85)
    for day, price in ((WEDNESDAY, 30), (THURSDAY, 34), (FRIDAY, 1)):
        market.closes(day, ACME=85, NEWCO=price)

    [step] = steps(market, "spin_off_exit")

    assert (step.date.isoformat(), step.price_before, step.rule) == (FRIDAY, 34, "MVBJK 5.3")
    assert levels(market)[-2:] == ["1010.00", "1010.00"]


@pytest.mark.parametrize("why", ["qualifies", "kept"])
def test_mvbjk_holds_on_to_a_line_that_qualifies_or_is_kept(market, why):
    spin_off(market, "mvbjk")
    make_eligible(market, "NEWCO", 30, TUESDAY, FRIDAY, listed=why == "qualifies")
    market.closes(TUESDAY, ACME=85)
    if why == "kept":
        market.decide(TUESDAY, "keep", "NEWCO")

    assert shares(market, FRIDAY)["NEWCO"] == 500_000


def test_wagr_adds_a_spun_off_company_that_qualifies(market):
    spin_off(market, "wagr", price=30)
    make_eligible(market, "NEWCO", 32, TUESDAY, TUESDAY)
    market.closes(TUESDAY, ACME=85)

    assert (shares(market, TUESDAY)["NEWCO"], divisors(market)[-1], levels(market)[-1]) == (
        500_000,
        200_000,
        "1005.00",
    )


def test_a_halted_parent_is_not_counted_twice_even_through_a_basket(market):
    spin_off(market)
    market.closes(TUESDAY, BOLT=50, NEWCO=30)
    market.shares(WEDNESDAY, ACME=1_000_000, BOLT=2_000_000)
    market.closes(WEDNESDAY, ACME=85)

    assert levels(market) == ["1000.00"] * 3


def test_shares_of_a_member_add_to_its_line(market):
    spin_off(market, other="BOLT")
    market.closes(TUESDAY, ACME=75, BOLT=50)

    assert (shares(market, TUESDAY)["BOLT"], levels(market)[-1], divisors(market)[-1]) == (
        2_500_000,
        "1000.00",
        200_000,
    )


def test_the_other_companys_price_is_in_its_own_currency(market):
    market.security("NEWCO", "EUR", "FR")
    spin_off(market, "stream", price=24)
    market.rate(MONDAY, "EUR", "USD", "1.25")
    market.closes(TUESDAY, ACME=85)

    assert divisors(market)[-1] == 185_000


def test_a_line_worth_as_much_as_its_parent_stops_the_calculation(market):
    spin_off(market, price=200)
    market.closes(TUESDAY, ACME=85)

    with pytest.raises(CalculationError, match="no less than the share is worth"):
        levels(market)
