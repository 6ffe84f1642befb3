import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from ledger import RefusedError
from replay import Ledger
from replay.output.formats import as_data
from tests.support.desk import prices_text


@pytest.fixture
def book(desk):
    desk.start('[corrections]\noutcome = "choose"').closes("2024-03-05", ACME=120, BOLT=50)
    with Ledger(desk.db) as opened:
        yield opened


def test_queries_give_what_the_commands_print(book, desk):
    assert as_data(book.status()) == desk.json("status")
    assert as_data(list(book.log(topic="closes"))) == desk.json("log --topic closes")
    assert as_data(book.holdings("TEST", date(2024, 3, 5))) == desk.json("holdings TEST 2024-03-05")
    assert as_data(book.divisors("TEST")) == desk.json("divisors TEST")
    assert as_data(book.check("TEST")) == json.loads(desk.attempt("check TEST --format json").out)
    assert book.explain("TEST", "2024-03-05").level == Decimal("1100.00")
    assert book.levels("TEST", "2024-03-05", as_known=datetime.now(UTC), cold=True)[0].divisor == 2


def test_a_decision_counts_once_it_is_approved_with_its_outcome(book):
    book.publish("TEST", "2024-03-05", actor="ops")
    proposed = book.decide(
        "price", "TEST", "ACME", effective="2024-03-05", price="110", actor="ops", reason="stale"
    )

    done = book.approve(proposed.proposal, actor="committee", reason="agreed", outcome={"TEST": "forward"})

    assert done.outcomes[0].outcome == "forward"
    assert book.levels("TEST")[-1].level == Decimal("1050.00")
    assert book.levels("TEST", view="published")[-1].level == Decimal("1100.00")


def test_a_retraction_can_be_shown_again_and_rejected(book, desk):
    named = desk.folder / desk.file(prices_text("2024-03-05", ACME=120))
    proposed = book.correct("prices", named, retract=True, actor="ops", reason="doubtful")

    assert book.impact(proposed.proposal, actor="committee").impact.facts[0].becomes == "withdrawn"
    book.reject(proposed.proposal, actor="committee", reason="it was right")
    assert book.status().pending == []


def test_a_float_is_refused(book):
    with pytest.raises(RefusedError, match="not an exact number"):
        book.decide("price", "TEST", "ACME", effective="2024-03-06", price=0.1, actor="ops", reason="x")
