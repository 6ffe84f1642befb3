"""Latest prices across holidays, and reference data that changes on a date."""

from decimal import Decimal

import pytest

from projections.calculation import Calculation
from projections.intraday.live_levels import LiveLevels
from projections.intraday.opening import open_session
from tests.support.market import day
from tests.support.pair import SETTINGS, levels, near
from tests.support.trio import EX, MILLION, Trio, index_shares

FRIDAY, HOLIDAY, TUESDAY = "2024-05-24", "2024-05-27", "2024-05-28"


def in_pence(market, rulebook="stream"):
    """A, at 1,000 pence, is half of the index. New York is shut on Monday, and a pound buys a dollar."""
    market.adopt("2024-05-22", rulebook, SETTINGS)
    market.security("A", "GBX", "GB")
    for country in ("US", "GB"):
        market.tax("2020-01-01", country, "0.3")
    market.rate("2024-05-22", "GBP", "USD", 1)
    for on in ("2024-05-22", "2024-05-23", FRIDAY):
        market.closes(on, A=1000, B=10)
    market.closes(TUESDAY, B=10)
    market.shares("2024-05-22", A=MILLION, B=MILLION)


@pytest.mark.parametrize(("latest", "held"), [(850, MILLION), (950, 2 * MILLION)])
def test_rights_are_judged_on_the_latest_close(market, latest, held):
    in_pence(market)
    market.closes(HOLIDAY, A=latest)
    market.action(TUESDAY, "A", "rights", held=1, received=1, price=900)

    assert index_shares(market, TUESDAY)["A"] == held


def test_a_session_opens_at_the_latest_close(market):
    in_pence(market)
    market.closes(HOLIDAY, A=1100)

    opening = open_session(Calculation(market.facts, "TEST"), day(TUESDAY))

    assert LiveLevels(opening, ()).levels(opening.hours.opens)["PRICE"] == 1050


def test_an_acquirer_s_dividend_does_not_part_the_series(market):
    trio = Trio(market, "stream")
    market.action(EX, "A", "cash_dividend", amount=1)
    market.action(EX, "B", "merger", other="A", amount=10)

    assert [trio.held(ticker=ticker) for ticker in ("PRICE", "GROSS", "NET")] == [2 * MILLION] * 3


@pytest.mark.parametrize(("close", "level"), [({}, 1000), ({"A": 11}, 1050)])
def test_a_change_of_currency_moves_no_level(market, close, level):
    in_pence(market)
    market.security("A", "GBP", "", day=day(TUESDAY))
    market.closes(TUESDAY, **close)

    assert list(map(Decimal, levels(market, "NET"))) == [1000, 1000, 1000, level]


@pytest.mark.parametrize(
    ("rulebook", "on", "kind", "terms", "level"),
    [
        ("stream", HOLIDAY, "delisting", {"price": 600}, 800),
        ("stream", TUESDAY, "delisting", {"price": 6}, 800),
        ("wagr", TUESDAY, "delisting", {"price": 6, "announced": "2024-05-01"}, 800),
        ("stream", HOLIDAY, "special_dividend", {"amount": 100}, Decimal(20_000) / 19),
        ("stream", HOLIDAY, "rights", {"held": 2, "received": 1, "price": 500}, Decimal(10_000) / 9),
    ],
)
def test_terms_are_in_the_currency_of_their_day(market, rulebook, on, kind, terms, level):
    in_pence(market, rulebook)
    market.security("A", "GBP", day=day(TUESDAY))
    market.action(on, "A", kind, **terms)
    market.closes(TUESDAY, A=10)

    assert near(levels(market)[-1], 2) == near(level, 2)


def test_a_dividend_is_taxed_by_the_country_of_its_ex_date(market):
    Trio(market, None)
    market.tax("2020-01-01", "IE", "0.2")
    market.security("A", country="IE", day=day(EX))
    for on in ("2024-03-13", EX):
        market.action(on, "A", "cash_dividend", amount=1)

    assert [step.price_after for step in market.adjustments("NET")[1:]] == [Decimal("9.3"), Decimal("9.2")]
