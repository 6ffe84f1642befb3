"""Crowded nights, halts, holidays, currencies, the fee, rounding and amendments."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import CalculationError, RefusedError
from tests.support.market import Market
from tests.support.pair import MONDAY, SETTINGS, THURSDAY, TUESDAY, WEDNESDAY, divisors, levels, start, steps


def test_a_dividend_is_paid_on_the_shares_held_before_a_split_whatever_the_order_of_rows():
    rows = [("split", {"held": 1, "received": 2}), ("special_dividend", {"amount": 10})]
    for order in (rows, rows[::-1]):
        start(market := Market())
        for kind, terms in order:
            market.action(TUESDAY, "ACME", kind, **terms)
        market.closes(TUESDAY, ACME=45, BOLT=50)

        assert (levels(market), divisors(market)) == (["1000.00"] * 2, [200_000, 190_000])


def test_a_halted_stock_is_carried_at_its_adjusted_price(market):
    start(market)
    market.split(TUESDAY, "ACME", 1, 4)
    market.action(WEDNESDAY, "ACME", "cash_dividend", amount=5)
    market.closes(TUESDAY, BOLT=50)
    market.closes(WEDNESDAY, BOLT=50)
    market.closes(THURSDAY, ACME=20, BOLT=50)

    line = market.holdings("GROSS", WEDNESDAY)["ACME"]

    assert (line.price, line.price_status, line.price_date) == (20, "carried", date(2024, 3, 4))
    assert levels(market, "GROSS") == ["1000.00"] * 4
    assert levels(market) == ["1000.00"] * 3 + ["900.00"]


def test_a_weekend_ex_date_takes_effect_on_monday_in_the_usual_order(market):
    start(market)
    market.split("2024-03-09", "ACME", 1, 2)
    market.action("2024-03-11", "ACME", "special_dividend", amount=10)
    market.closes("2024-03-11", ACME=45, BOLT=50)

    assert levels(market) == ["1000.00"] * 6
    assert [(s.cause, s.date.day) for s in market.adjustments("PRICE")[1:]] == [
        ("special_dividend", 11),
        ("split", 11),
    ]


def test_a_close_on_the_index_holiday_puts_the_next_dividend_on_the_new_shares(market):
    market.adopt("2024-04-30", toml='calendar = "XPAR"')
    market.closes("2024-04-30", ACME=100, BOLT=50)
    market.shares("2024-04-30", ACME=1000, BOLT=2000)
    market.split("2024-05-01", "ACME", 1, 2)
    market.closes("2024-05-01", ACME=50, BOLT=55)
    market.action("2024-05-02", "ACME", "special_dividend", amount=10)
    market.closes("2024-05-02", ACME=40)

    # 2000 × 40 + 2000 × 55, the close of 1 May, over 180
    assert market.levels()[1:] == [(date(2024, 5, 2), Decimal("1055.56"), 180)]


def test_a_base_date_with_no_session_uses_the_last_closes(market):
    market.adopt("2002-01-01", "wagr", "reviews = false")
    market.rate("2001-12-28", "EUR", "USD", "0.8")
    market.closes("2001-12-31", ACME=100)
    market.shares("2002-01-01", ACME=1_000_000)
    market.closes("2002-01-02", ACME=101)

    assert (levels(market, "WAGR"), divisors(market, "WAGRE")) == (["2000.00", "2020.00"], [62_500] * 2)


def test_a_dividend_in_another_currency_converts_at_the_previous_days_rate(market):
    start(market)
    market.rate(MONDAY, "EUR", "USD", "1.25")
    market.rate(TUESDAY, "EUR", "USD", "2")
    market.action(TUESDAY, "ACME", "cash_dividend", amount=8, currency="EUR")
    market.closes(TUESDAY, ACME=90)

    assert divisors(market, "GROSS") == [200_000, 190_000]


def test_pence_are_converted_after_the_rate_for_pounds_is_rounded(market):
    market.security("LOND", "GBX", "GB")
    market.adopt(MONDAY, "akgame", "reviews = false")
    market.rate(MONDAY, "EUR", "GBP", "0.85")
    market.closes(MONDAY, LOND="250.12345678")
    market.shares(MONDAY, LOND=1000)

    line = market.holdings("AKGAME", MONDAY)["LOND"]

    assert (line.price, line.fx) == (Decimal("250.123457"), Decimal("0.01176471"))


def test_a_missing_rate_stops_the_calculation(market):
    market.security("ACME", "JPY", "JP")
    start(market)

    with pytest.raises(CalculationError, match="No exchange rate leads from JPY to USD"):
        market.levels("PRICE")


def test_the_fee_accrues_on_calendar_days_over_a_long_weekend(market):
    market.security("ACME", "EUR", "FR")
    market.adopt("2024-03-27", "akgame", "reviews = false")
    market.closes("2024-03-27", ACME=100)
    market.weights("2024-03-27", ACME=1)
    market.closes("2024-04-02", ACME=100)

    # 10⁹ × 36000/35999, then × 36000/35995 over Good Friday and Easter Monday
    assert [(day.day, str(level), str(divisor)) for day, level, divisor in market.levels("AKGAME")] == [
        (27, "100.00", "1000000000.000000"),
        (28, "100.00", "1000027778.549404"),
        (2, "99.98", "1000166690.589764"),
    ]


@pytest.mark.parametrize(
    ("rulebook", "level", "divisor"),
    [
        ("wagr", "1000.00", "200123"),
        ("mvbjk", "1000.00", "200123.500000"),  # the price is 100.1235
        ("akgame", "1000.00", "200123.457000"),
        ("stream", "1000.000000", "200123.456789"),
    ],
)
def test_each_rulebook_rounds_in_its_own_way(market, rulebook, level, divisor):
    start(market, rulebook)
    market.closes(MONDAY, ACME="100.123456789")

    assert [str(figure) for figure in market.levels("PRICE")[0][1:]] == [level, divisor]


def test_a_level_that_ends_in_a_half_rounds_up(market):
    start(market)
    market.closes(TUESDAY, ACME="100.001")

    assert levels(market) == ["1000.00", "1000.01"]


def test_mvbjk_rounds_free_floats_to_two_places(market):
    start(market, "mvbjk")
    market.shares(MONDAY, ACME=(1_000_000, "0.645"), BOLT=2_000_000)

    assert divisors(market) == [165_000]


def test_an_amendment_leaves_earlier_days_under_the_old_rules(market):
    start(market)
    market.adopt(MONDAY, toml=SETTINGS + '[actions]\nspecial_dividend = "net"', effective=WEDNESDAY)
    for day, price in ((TUESDAY, 90), (WEDNESDAY, 80)):
        market.action(day, "ACME", "special_dividend", amount=10)
        market.closes(day, ACME=price)

    assert divisors(market) == [200_000, 190_000, 183_000]


def test_an_amendment_of_rounding_can_come_with_a_basket(market):
    market.security("BOLT", "EUR", "FR")
    start(market)
    market.rate(MONDAY, "EUR", "USD", "1.000004")
    market.adopt(MONDAY, toml=SETTINGS + "[rounding]\nfx = 4", effective=TUESDAY)
    market.shares(TUESDAY, ACME=1, BOLT=10)
    market.closes(TUESDAY, ACME=100)

    assert levels(market) == ["1000.00", "1000.00"]


def test_a_misspelt_key_is_refused_with_the_nearest_one(market):
    with pytest.raises(
        RefusedError, match=r"actions\.spinoff is not a rulebook key\. Did you mean spin_off\?"
    ):
        start(market, toml='[actions]\nspinoff = "new_line"')


def test_an_adjustment_records_its_cause_rule_and_figures(market):
    start(market, "wagr")
    market.action(TUESDAY, "ACME", "rights", held=4, received=1, price=60)
    event = len(market.rows)
    market.closes(TUESDAY, ACME=92)

    [step] = steps(market, "rights")

    assert step[:6] == ("PRICE", date(2024, 3, 5), "rights", "ACME", "WAGR XII D", event)
    assert step[6:12] == (100, 92, 1_000_000, 1_250_000, 200_000, 215_000)


@pytest.mark.parametrize(
    ("kind", "terms", "complaint"),
    [
        ("cash_dividend", {"amount": 100}, "is 100, not below the previous close of 100"),
        ("return_of_capital", {"amount": 101, "held": 1, "received": 1}, "pays out no less than"),
        ("spin_off", {"held": 1, "received": 2, "other": "NEWCO", "price": 50}, "pays out no less than"),
        ("spin_off", {"held": 1, "received": 2, "other": "NEWCO"}, "gives no price for NEWCO"),
        ("self_tender", {"price": 10, "shares": 1_000_000}, "buys back all of its 1000000 shares"),
        ("self_tender", {"price": 300, "shares": 500_000}, "pays out no less than"),
    ],
)
def test_senseless_terms_stop_the_calculation_and_name_the_event(market, kind, terms, complaint):
    start(market, "wagr")
    market.action(TUESDAY, "ACME", kind, **terms)
    event = len(market.rows)
    market.closes(TUESDAY, BOLT=50)

    with pytest.raises(
        CalculationError, match=f"Event {event}, the {kind} of ACME.*{complaint}.*correct actions"
    ):
        market.levels("PRICE")


def test_a_divisor_too_small_for_its_rounding_stops_the_calculation(market):
    start(market, "wagr")
    market.shares(MONDAY, ACME=1, BOLT=1)

    with pytest.raises(CalculationError, match="rounds to 0"):
        market.levels("PRICE")
