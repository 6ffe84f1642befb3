import pytest

from ledger.events.governance import Rules
from tests.support.market import day

PAIR = ("ACME", "BOLT")
TWO_DAYS = "[actions]\nnotice_days = 2"


@pytest.mark.parametrize(("announced", "short"), [("2024-03-08", True), ("2024-03-07", False), (None, False)])
def test_notice_is_counted_in_business_days(market, announced, short):
    market.start(TWO_DAYS).series(ACME=range(100, 106))
    market.action("2024-03-11", "ACME", "cash_dividend", amount=1, announced=announced)

    assert market.found() == [("short_notice", "ACME", "03-11")] * short


@pytest.mark.parametrize(("announced", "short"), [("2024-03-05", True), ("2025-01-01", False)])
def test_a_hasty_decision_is_found_and_loaded_history_is_not(market, announced, short):
    market.start(TWO_DAYS, PAIR).series(ACME=[100, 101, 102], BOLT=[50, 51, 52])
    market.decide("2024-03-06", "delete", "BOLT", announced=announced)

    assert market.found() == [("short_notice", "BOLT", "03-06")] * short


def test_an_amendment_needs_its_notice(market):
    market.start("amendment_notice_days = 30").series(ACME=[100, 101, 102])
    market.record(Rules(day("2024-03-06"), market.facts.rules("TEST"), announced=day("2024-03-01")))

    assert market.found() == [("short_notice", "", "03-06")]


def test_a_vacancy_asks_for_a_decision_until_there_is_one(market):
    market.start("[actions]\nminimum_members = 2", PAIR).series(ACME=[100, 101], BOLT=[50], COLA=[20, 21])
    market.action("2024-03-05", "BOLT", "delisting")
    (finding,) = market.findings()

    market.decide("2024-03-08", "add", "COLA", shares=10)

    assert finding.check == "vacancy"
    assert finding.fix.startswith("index-ledger decide add TEST")
    assert market.found() == []


def test_a_review_with_no_decision_is_reported(market):
    market.start(extends="mvbjk").series(ACME=range(100, 112))

    assert market.found() == [("undecided_review", "", "03-18")]


def test_the_data_is_still_checked_when_the_calculation_stops(market):
    market.start('series = [{ ticker = "TEST", currency = "USD", returns = "net" }]').series(
        ACME=[100, 99, 9900]
    )
    market.action("2024-03-05", "ACME", "cash_dividend", amount=1)

    stop, flip = market.findings()

    assert (stop.check, stop.date.day, stop.fix) == ("calculation_stops", 5, "index-ledger import taxes FILE")
    assert "no tax rate for US" in stop.cause
    assert flip.check == "hundredfold_flip"


def test_an_index_with_no_basket_is_told_so(market):
    market.adopt("2024-03-04")
    market.series(ACME=[100, 1])

    assert market.found() == [("calculation_stops", "", "03-04"), ("hundredfold_flip", "ACME", "03-05")]


def test_outsiders_are_checked_unless_they_belong_to_another_index(market):
    market.start().series(ACME=[100, 101], BOLT=[50, 5000], COLA=[20, 2000])
    market.adopt("2024-03-04", index="OTHER")
    market.shares("2024-03-04", index="OTHER", COLA=10)

    assert [(f.security, f.stops_publication) for f in market.findings()] == [("BOLT", False)]
