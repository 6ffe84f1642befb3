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
    shares,
    start,
    steps,
)


def announce(market, rulebook=None):
    """A basket that is fixed on Monday and implemented at Thursday's close."""
    start(market, rulebook)
    market.closes(MONDAY, CORE=20)
    market.shares(FRIDAY, weight_date=MONDAY, ACME=1000, BOLT=2000, CORE=5000)
    market.closes(FRIDAY, BOLT=50)


def test_weights_become_shares_at_the_implementation_close(market):
    start(market, by_weight=True)
    market.closes(TUESDAY, ACME=120, BOLT=50)
    market.weights(WEDNESDAY, ACME="0.25", BOLT="0.75")
    market.closes(WEDNESDAY, ACME=168, BOLT=50)

    assert (levels(market), divisors(market)) == (["1000.00", "1100.00", "1210.00"], [10**9] * 3)


def test_a_divisor_can_continue_an_index_that_exists(market):
    market.adopt(MONDAY, toml="base_divisor = 80")
    market.closes(MONDAY, ACME=100)
    market.shares(MONDAY, ACME=(1000, "0.5", "0.8"))

    assert levels(market, "TEST") == ["500.00"]


@pytest.mark.parametrize(
    ("day", "kind", "terms", "core"),
    [
        (MONDAY, "split", {"held": 1, "received": 2}, 5000),  # the weight date already reflects it
        (WEDNESDAY, "split", {"held": 1, "received": 2}, 10_000),
        (FRIDAY, "split", {"held": 1, "received": 2}, 10_000),
        (WEDNESDAY, "rights", {"held": 4, "received": 1, "price": 10}, 6250),
        (WEDNESDAY, "rights", {"held": 4, "received": 1, "price": 25}, 5000),
        (WEDNESDAY, "self_tender", {"price": 21, "shares": 500}, 4500),
        (WEDNESDAY, "special_dividend", {"amount": 2}, 5000),
    ],
)
def test_announced_shares_follow_the_actions_after_the_weight_date(market, day, kind, terms, core):
    announce(market)
    market.count(MONDAY, "CORE", 5000)
    market.action(day, "CORE", kind, **terms)

    assert (shares(market, FRIDAY)["CORE"], levels(market)[-1]) == (core, "1000.00")


@pytest.mark.parametrize(("rulebook", "bolt"), [(None, 3500), ("stream", 4000)])
def test_a_merger_after_the_weight_date_reaches_the_announced_shares(market, rulebook, bolt):
    announce(market, rulebook)
    market.action(WEDNESDAY, "ACME", "merger", other="BOLT", held=2, received=3)

    assert shares(market, FRIDAY) == {"BOLT": bolt, "CORE": 5000}
    assert "already out: ACME" in steps(market, "basket")[0].note


def test_a_company_that_merged_long_ago_does_not_come_back_at_its_last_close(market):
    start(market, CORE=100)
    market.action(TUESDAY, "ACME", "merger", amount=100)
    market.weights("2024-12-02", ACME="0.5", BOLT="0.25", CORE="0.25")
    market.closes("2024-12-02", BOLT=60)

    assert levels(market)[-1] == "1100.00"


@pytest.mark.parametrize(("emerges", "members"), [(False, ["BOLT"]), (True, ["ACME", "BOLT"])])
def test_an_insolvent_company_stays_out_until_it_emerges(market, emerges, members):
    start(market)
    market.action(TUESDAY, "ACME", "insolvency")
    if emerges:
        market.action(WEDNESDAY, "ACME", "emergence")
    market.weights(FRIDAY, ACME="0.5", BOLT="0.5")
    for day in (THURSDAY, FRIDAY):
        market.closes(day, ACME=5, BOLT=50)

    assert list(shares(market, FRIDAY)) == members


def test_a_newcomer_with_no_close_stops_the_calculation(market):
    start(market)
    market.weights(TUESDAY, ACME="0.5", CORE="0.5")
    market.closes(TUESDAY, ACME=100, CORE=20)

    with pytest.raises(CalculationError, match="CORE has no close on or before 2024-03-04"):
        market.levels("PRICE")
