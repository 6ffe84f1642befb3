"""Two events that meet in one night, or between a count's date and the day on which it falls due."""

import pytest

from ledger.errors import CalculationError
from ledger.events.candidates import Profile
from tests.support.market import day, number
from tests.support.pair import (
    FRIDAY,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    levels,
    make_eligible,
    near,
    shares,
    start,
    steps,
)

APRIL = "2024-04-01"


def test_a_parents_count_that_falls_due_with_its_spin_off_is_priced_without_the_child(market):
    start(market, "mvbjk")
    market.count(TUESDAY, "ACME", 1_500_000)
    market.action(APRIL, "ACME", "spin_off", held=1, received=1, other="NEWCO", price=40)
    market.closes(APRIL, ACME=60, BOLT=50, NEWCO=40)

    assert (levels(market)[-1], shares(market, APRIL)["ACME"]) == ("1000.00", 1_500_000)


@pytest.mark.parametrize(
    ("target", "terms", "closes"),
    [
        ("ACME", {"amount": 60}, {"NEWCO": 40}),
        ("NEWCO", {"other": "BOLT", "held": 5, "received": 4}, {"ACME": 60}),
    ],
)
def test_a_parent_or_child_that_is_bought_on_the_ex_date_leaves_at_its_own_value(
    market, target, terms, closes
):
    start(market)
    market.action(TUESDAY, "ACME", "spin_off", held=1, received=1, other="NEWCO", price=40)
    market.action(TUESDAY, target, "merger", **terms)
    market.closes(TUESDAY, BOLT=50, **closes)

    assert levels(market) == ["1000.00", "1000.00"]


def test_such_a_night_stops_if_the_child_has_no_price(market):
    start(market)
    market.action(TUESDAY, "ACME", "spin_off", held=1, received=1, other="NEWCO")
    market.action(TUESDAY, "ACME", "merger", amount=60)
    market.closes(TUESDAY, BOLT=50, NEWCO=40)

    with pytest.raises(CalculationError, match="needs a price of NEWCO"):
        market.levels("PRICE")


@pytest.mark.parametrize(("kind", "held"), [("cash_dividend", 2_000_000), ("special_dividend", 1_000_000)])
@pytest.mark.parametrize("ticker", ["PRICE", "GROSS", "NET"])
def test_every_series_takes_up_the_same_rights_on_a_dividends_ex_date(market, ticker, kind, held):
    """At 96 they are below the close of 100, and above the 95 that a special dividend leaves."""
    start(market)
    market.action(TUESDAY, "ACME", kind, amount=5)
    market.action(TUESDAY, "ACME", "rights", held=1, received=1, price=96)
    market.closes(TUESDAY, ACME=95, BOLT=50)

    assert shares(market, TUESDAY, ticker)["ACME"] == held


def test_a_count_that_is_pending_at_a_merger_still_applies_with_the_deals_shares(market):
    start(market, "mvbjk")
    market.count(TUESDAY, "ACME", 1_150_000)
    market.action(THURSDAY, "BOLT", "merger", other="ACME", held=2, received=1)
    market.split(FRIDAY, "ACME", held=1, received=2)
    market.closes(APRIL, ACME=50)

    assert [shares(market, on) for on in (FRIDAY, APRIL)] == [{"ACME": 4_000_000}, {"ACME": 4_300_000}]


def test_the_first_count_after_a_merger_scales_a_member_that_came_in_by_weight(market):
    market.count(MONDAY, "ACME", 1_000_000)
    market.count(MONDAY, "BOLT", 2_000_000)
    start(market, "mvbjk", by_weight=True)
    market.action(TUESDAY, "BOLT", "merger", other="ACME", held=2, received=1)
    market.count(FRIDAY, "ACME", 3_000_000)
    market.closes(APRIL, ACME=100)

    assert shares(market, APRIL)["ACME"] / shares(market, FRIDAY)["ACME"] == number("1.5")


@pytest.mark.parametrize(("count", "held"), [(102_000_000, 2_000_000), (153_000_000, 3_000_000)])
def test_an_outside_acquirers_first_count_is_held_against_its_own_and_the_deals_shares(market, count, held):
    make_eligible(market, "BIG", 50)
    start(market, "wagr")
    market.action(TUESDAY, "ACME", "merger", other="BIG", held=1, received=2)
    market.count(THURSDAY, "BIG", count)
    market.closes(APRIL, BOLT=50)

    assert shares(market, APRIL)["BIG"] == held


def test_a_new_basket_does_not_undo_a_count_from_after_its_weight_date(market):
    start(market, "wagr")
    market.count(WEDNESDAY, "ACME", 1_500_000)
    market.shares("2024-03-18", weight_date=TUESDAY, ACME=1_000_000, BOLT=2_000_000)
    market.closes("2024-03-19", ACME=200, BOLT=50)

    assert (shares(market, "2024-03-18")["ACME"], levels(market)[-1]) == (1_500_000, "1600.00")


def test_nor_the_count_of_an_acquirer(market):
    start(market, "mvbjk")
    market.security("OUTSIDER")
    market.action(WEDNESDAY, "OUTSIDER", "merger", other="ACME", held=1, received=1)
    market.count(WEDNESDAY, "ACME", 1_020_000)
    market.shares("2024-03-18", weight_date=TUESDAY, ACME=1_000_000, BOLT=2_000_000)
    market.closes("2024-03-18", ACME=100, BOLT=50)

    assert shares(market, "2024-03-18")["ACME"] == 1_020_000


@pytest.mark.parametrize("rulebook", ["wagr", "stream", "mvbjk"])
@pytest.mark.parametrize("listed", [True, False])
def test_two_members_that_form_a_company_are_replaced_by_it_with_no_test(market, rulebook, listed):
    start(market, rulebook, COG=100)
    market.action(TUESDAY, "ACME", "merger", other="NEWCO", held=1, received=4)
    market.action(TUESDAY, "BOLT", "merger", other="NEWCO", held=1, received=2)
    if listed:
        market.record(Profile(day(MONDAY), "NEWCO", "TEST", number(1)))
    market.closes(TUESDAY, COG=100)
    market.closes(WEDNESDAY, NEWCO=50, COG=100)

    assert [near(figure, 2) for figure in levels(market)] == [1000, 1000, number("1666.67")]


def test_a_spun_off_line_that_leaves_too_few_members_is_replaced(market):
    start(market, "mvbjk", "[actions]\nminimum_members = 2", reserves=["SPARE"])
    market.closes(MONDAY, SPARE=10)
    market.action(TUESDAY, "ACME", "spin_off", held=1, received=1, other="NEWCO")
    market.action(WEDNESDAY, "BOLT", "delisting")
    for on in (TUESDAY, WEDNESDAY, THURSDAY):
        market.closes(on, ACME=80, NEWCO=20)

    assert shares(market, THURSDAY) == {"ACME": 1_000_000, "SPARE": 2_000_000}


@pytest.mark.parametrize(
    ("rulebook", "later"), [("solgame", ["1100.00", "1210.00"]), (None, ["1250.00", "1375.00"])]
)
def test_a_takeover_bid_freezes_a_price_until_the_next_basket_under_solgame_alone(market, rulebook, later):
    start(market, rulebook, by_weight=True)
    market.action(TUESDAY, "ACME", "takeover_bid")
    market.closes(TUESDAY, ACME=120)
    market.closes(WEDNESDAY, ACME=150)
    market.weights(THURSDAY, ACME="0.5", BOLT="0.5")
    market.closes(THURSDAY, ACME=180)

    assert levels(market) == ["1000.00", "1100.00", *later]


@pytest.mark.parametrize(("rulebook", "level"), [("mvbjk", "900.00"), ("wagr", "1000.00")])
def test_mvbjk_takes_nothing_of_a_dividend_that_is_announced_after_its_ex_date(market, rulebook, level):
    start(market, rulebook)
    market.action(TUESDAY, "ACME", "cash_dividend", amount=20, announced=FRIDAY)
    market.closes(TUESDAY, ACME=80)

    assert levels(market, "GROSS")[-1] == level
    assert len(steps(market, "cash_dividend", "GROSS")) == 1


def test_rights_are_reinvested_at_a_price_that_no_longer_holds_a_spun_off_line(market):
    start(market, toml='method = "shares"')
    market.action(TUESDAY, "ACME", "spin_off", held=1, received=1, other="NEWCO", price=40)
    market.action(TUESDAY, "ACME", "rights", held=1, received=1, price=20)
    market.closes(TUESDAY, ACME=40, NEWCO=40)

    assert levels(market) == ["1000.00", "1000.00"]


def test_a_dividend_in_treasury_shares_does_not_make_rights_lapse_in_a_return_series(market):
    start(market)
    market.action(TUESDAY, "ACME", "treasury_stock_dividend", held=9, received=1)
    market.action(TUESDAY, "ACME", "rights", held=1, received=1, price=95)
    market.closes(TUESDAY, ACME=92)

    assert shares(market, TUESDAY, "GROSS")["ACME"] == 2_000_000
