import pytest

from ledger.errors import CalculationError
from tests.support.pair import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, divisors, levels, start, steps


def pay(market, day=TUESDAY, kind="cash_dividend", close=90, **terms):
    market.action(day, "ACME", kind, amount=10, **terms)
    market.closes(day, ACME=close, BOLT=50)


def test_the_rate_in_force_on_the_ex_date_applies(market):
    start(market)
    market.tax(TUESDAY, "US", "0.2")
    market.tax(WEDNESDAY, "US", "0.5")
    pay(market)

    assert divisors(market, "NET") == [200_000, 192_000]


@pytest.mark.parametrize(("rulebook", "divisor"), [("wagr", 191_500), ("mvbjk", 191_000), (None, 193_000)])
def test_a_providers_table_goes_before_the_common_one(market, rulebook, divisor):
    start(market, rulebook)
    market.tax("2019-01-01", "US", "0.15", "luxembourg")
    market.tax("2019-01-01", "US", "0.10", "marketvector")
    pay(market)

    assert divisors(market, "NET")[-1] == divisor


def test_a_missing_rate_stops_only_the_net_series(market):
    market.security("ACME", country="CA")
    start(market)
    pay(market)

    assert levels(market, "GROSS") == ["1000.00", "1000.00"]
    with pytest.raises(CalculationError, match="no tax rate for CA"):
        market.levels("NET")


@pytest.mark.parametrize(("rulebook", "divisor"), [("mvbjk", 190_600), ("wagr", 193_000)])
def test_only_mvbjk_spares_franked_and_conduit_income(market, rulebook, divisor):
    market.security("ACME", country="AU")
    start(market, rulebook)
    market.tax(MONDAY, "AU", "0.3")
    pay(market, franked="0.5", conduit="0.3")  # 30% of the other 2.00

    assert divisors(market, "NET")[-1] == divisor


def japanese(market, rulebook="mvbjk", country="JP"):
    market.security("ACME", country=country)
    start(market, rulebook)
    market.tax(MONDAY, country, "0.2")


def confirm(market, amount, close=92):
    market.action(THURSDAY, "ACME", "dividend_true_up", amount=amount, dividend_date=TUESDAY)
    market.closes(THURSDAY, ACME=close, BOLT=50)


@pytest.mark.parametrize(("confirmed", "level"), [(16, "1025.00"), (4, "975.00")])
def test_a_true_up_adds_points_and_restates_nothing(market, confirmed, level):
    japanese(market)
    pay(market, close=92)
    confirm(market, confirmed)

    # ±6 × 0.8 × 1,000,000 / 192,000
    assert levels(market, "NET") == ["1000.00", "1000.00", "1000.00", level]
    assert levels(market)[1:] == ["960.00"] * 3


def test_a_true_up_counts_the_shares_of_the_ex_date(market):
    japanese(market)
    pay(market, close=92)
    market.split(WEDNESDAY, "ACME", 1, 2)
    market.shares(THURSDAY, BOLT=1000)
    confirm(market, 16, close=46)

    assert levels(market, "NET")[-1] == "1025.00"


def test_a_special_dividend_is_trued_up_in_the_price_series_too(market):
    japanese(market)
    pay(market, kind="special_dividend", close=92)
    confirm(market, 16)

    assert levels(market)[-1] == "1025.00"


def test_a_dividend_unknown_on_its_ex_date_stays_zero(market):
    japanese(market)
    confirm(market, 16, close=100)

    assert levels(market, "NET")[-1] == "1000.00"
    assert "took no estimate" in steps(market, "dividend_true_up", "NET")[0].note


@pytest.mark.parametrize(("rulebook", "country"), [("mvbjk", "FR"), ("wagr", "JP")])
def test_there_is_no_true_up_elsewhere(market, rulebook, country):
    japanese(market, rulebook, country)
    pay(market, close=92)
    confirm(market, 16)

    assert levels(market, "NET")[-1] == "1000.00"
