"""COVE joins in February at 5.5, and stays in March at 4.5: a minimum price of 5 binds newcomers alone."""

import json
from datetime import date, timedelta

import pytest
from attrs import evolve

from ledger.events.base import Source
from ledger.events.governance import Change
from ledger.events.market import Rate
from ledger.events.reviews import Override
from ledger.store import Store
from projections.corrections.changes import changes_for
from projections.facts.resolved import Facts
from projections.review.look_back import read_until
from replay.governance.propose import propose
from replay.governance.reviews import previews

RULES = """
id = "TEST"
name = "Three stocks"
base_date = 2024-01-02
base_value = 1000
reviews = true
series = [{ ticker = "TEST", currency = "USD" }]
[review.schedule]
months = [2, 3, 4]
implementation = { rule = "nth_weekday", nth = 2, weekday = "wednesday" }
selection = { rule = "offset", of = "implementation", days_before = 3 }
[review.screens]
price = { rule = "price", applies_to = "newcomers", at_least = 5 }
"""
PROFILES = "date,index,security,revenue_share\n"
LEFT_OUT = [f"The 2024-0{month} review of TEST would have left out COVE" for month in (2, 3, 4)]


@pytest.fixture
def reviewed(desk):
    desk.adopt(RULES)
    desk.load("securities", "security,name,currency\nACME,Acme,USD\nCOVE,Cove,USD\nDALE,Dale,USD\n")
    days = [day for n in range(110) if (day := date(2024, 1, 2) + timedelta(n)).weekday() < 5]
    desk.load(
        "prices",
        "date,ACME,COVE,DALE\n" + "".join(f"{d},100,{5.5 if d.month < 3 else 4.5},20\n" for d in days),
    )
    desk.load("profiles", f"{PROFILES}2024-01-02,TEST,ACME,1\n2024-01-22,TEST,COVE,1\n")
    desk.first = desk.json("review TEST --through 2024-04-18 --propose --actor ops")["proposal"]
    desk.approve(desk.first)
    return desk


def warnings_of(shown):
    return [warning for index in shown["impact"]["indices"] for warning in index["warnings"]]


def test_a_correction_is_followed_through_all_later_reviews(reviewed):
    cheaper = reviewed.file("date,security,close\n2024-02-09,COVE,4.9\n")

    warnings = warnings_of(reviewed.json(f"correct prices {cheaper} --dry-run"))

    assert [warning[: len(words)] for warning, words in zip(warnings, LEFT_OUT, strict=True)] == LEFT_OUT


def test_so_is_a_review_that_is_decided_again_and_its_first_announcement_stays(reviewed):
    announced = reviewed.folder / "notices/TEST-2024-02-announcement.txt"
    issued = announced.read_text()

    said = reviewed.run(
        "review TEST 2024-02 --exclude COVE=Unlicensed --propose --replace --reason x --actor ops"
    )
    second = reviewed.position
    written = reviewed.approve(second)["documents"]

    assert [words in said for words in LEFT_OUT] == [False, True, True]
    assert announced.read_text() == issued
    assert written[0].endswith(f"TEST-2024-02-replacement-{second}-announcement.txt")
    assert (
        f"replaces the announcement of proposal {reviewed.first}"
        in (reviewed.folder / written[0]).read_text()
    )
    assert reviewed.json("verify --reviews")["reviews"] == 5


def test_an_import_says_which_reviews_it_would_have_changed(reviewed):
    late = reviewed.file(f"{PROFILES}2024-03-01,TEST,DALE,1\n")

    warnings = reviewed.json(f"import profiles {late}")["warnings"]

    assert [warning.partition(" and ")[0] for warning in warnings] == [
        f"The 2024-0{month} review of TEST would have included DALE" for month in (3, 4)
    ]
    assert reviewed.json("verify --reviews")["ok"]


def test_so_does_an_amendment(reviewed):
    stricter = reviewed.file(RULES.replace('"newcomers"', '"all"'), "stricter.toml")

    warned = reviewed.attempt(f"adopt {stricter} --effective 2024-04-01 --reason x").err

    assert [words in warned for words in LEFT_OUT] == [False, False, True]


def test_verify_runs_the_reviews_again_only_when_asked(reviewed):
    """A proposal for April is drawn up with the workings of a review that excluded COVE, and no override."""
    with Store(reviewed.db) as store, store.transaction("ops") as transaction:
        result = previews.review(None, transaction.log, "TEST", "2024-04", [Override("COVE", "exclude", "x")])
        record = evolve(result.record, overrides=(), backfilled=True, replaces=reviewed.first, revision=2)
        changes = changes_for(
            Facts(transaction.log), {result.basket.address: (result.basket, Source("review"))}
        )
        number = propose(
            store, transaction, "review", "x", [*changes, Change(record, Source("review"))], "x"
        ).proposal
    reviewed.approve(number)

    result = reviewed.attempt("verify --reviews --format json")

    assert (reviewed.attempt("verify").status, result.status) == (0, 1)
    assert "when run again would have included COVE" in json.loads(result.out)["failures"][0]["problem"]


def test_a_corrected_schedule_is_reported_and_deciding_again_withdraws_the_basket_of_the_old_date(reviewed):
    later = reviewed.file(RULES.replace("nth = 2", "nth = 3"), "later.toml")
    shown = reviewed.json(f"correct rulebook {later} --reason x")
    reviewed.approve(shown["proposal"])

    reviewed.approve(
        reviewed.json("review TEST 2024-02 --propose --replace --reason x --actor ops")["proposal"]
    )

    assert (
        "2024-02 review of TEST would have selected on 2024-02-16 and taken effect on 2024-02-22"
        in warnings_of(shown)[0]
    )
    held = [[one["security"] for one in reviewed.json(f"holdings TEST 2024-02-{day}")] for day in (16, 22)]
    assert held == [["ACME"], ["ACME", "COVE"]]
    assert reviewed.json("verify --reviews")["ok"]


def test_a_review_is_not_approved_once_a_company_that_it_adds_would_stop_the_index(reviewed):
    line = "review TEST 2024-04 --add DALE=Large --propose --replace --reason x --actor ops"
    number = reviewed.json(line)["proposal"]
    reviewed.load("actions", "ex_date,security,type,amount,currency\n2024-04-16,DALE,special_dividend,1,CHF")

    assert "has changed since it was shown" in reviewed.refused(
        f"approve {number} --actor committee --reason x"
    )


def test_a_rate_that_lives_on_in_a_halted_price_reaches_later_reviews(market):
    market.adopt("2024-01-02", "wagr", "series = [{ ticker = 'TEST', currency = 'USD' }]")
    market.rate("2024-01-09", "EUR", "USD", 1)
    market.rate("2024-01-10", "EUR", "USD", 1)
    address = Rate(date(2024, 1, 9), "EUR", "USD", 1).address
    assert read_until(market.facts, market.facts, "TEST", [address]) == date(2024, 4, 30)

    market.action("2024-01-10", "HALT", "special_dividend", amount=2, currency="EUR")
    assert read_until(market.facts, market.facts, "TEST", [address]) == date.max
