"""The command line, the console and Python give the same statuses, warnings and notices."""

import json
from pathlib import Path

import pytest

from replay import Ledger
from replay.output.formats import as_data
from tests.support.desk import prices_text
from tests.support.pages import console

REVIEWED = """
reviews = true
[rounding]
divisor = 0
[review.schedule]
months = [3]
implementation = { rule = "nth_weekday", nth = 1, weekday = "tuesday" }
selection = { rule = "offset", of = "implementation", days_before = 1 }
"""


def test_levels_come_with_the_same_warnings(desk):
    desk.start(REVIEWED).closes("2024-03-06", ACME=100, BOLT=50)

    printed = desk.attempt("levels TEST").err.splitlines()

    assert "The divisor of TEST is only 2" in printed[0]
    assert "reviews that have no decision: 2024-03" in printed[1]
    assert desk.attempt("levels TEST --status").err.splitlines() == printed
    assert desk.json("explain TEST 2024-03-06")["notes"][-1] == printed[1]
    with Ledger(desk.db) as book, console(desk.db) as client:
        assert book.levels("TEST").warnings == book.statuses("TEST").warnings == printed
        assert json.loads(client.get("/api/v1/series/TEST/levels").headers["Ledger-Warnings"]) == printed
        assert [warning for warning in printed if warning not in client.page("/series/TEST").text] == []


def test_each_day_has_the_same_status(desk):
    desk.start('[corrections]\noutcome = "choose"')
    for day in ("05", "06", "07"):
        desk.closes(f"2024-03-{day}", ACME=110 + int(day), BOLT=50)
    desk.publish("2024-03-06")
    desk.approve(desk.correct("prices", prices_text("2024-03-05", ACME=105)), "--outcome restate")
    desk.approve(desk.correct("prices", prices_text("2024-03-06", ACME=106)), "--outcome forward")

    days = desk.json("levels TEST --status")

    assert [(day["status"], day["first_published"], day["level"]) for day in days] == [
        ("published", "1000.00", "1000.00"),
        ("restated", "1075.00", "1025.00"),
        ("stands", "1080.00", "1080.00"),
        ("unpublished", None, "1085.00"),
    ]
    assert [desk.json(f"explain TEST {day['date']}")["status"] for day in days] == [d["status"] for d in days]
    assert desk.json("levels TEST --status --from 2024-03-05 --to 2024-03-06") == days[1:3]
    with Ledger(desk.db) as book, console(desk.db) as client:
        assert as_data(book.statuses("TEST").days) == client.api("series/TEST/statuses") == days


@pytest.fixture
def proposal(desk):
    desk.start().closes("2024-03-05", ACME=120, BOLT=50)
    desk.publish("2024-03-05")
    return desk.correct("prices", prices_text("2024-03-05", ACME=110))


def test_an_approval_in_python_writes_the_notices_that_the_others_give(desk, proposal):
    with Ledger(desk.db) as book:
        done = book.approve(proposal, actor="committee", reason="checked")
    desk.run(f"notice {proposal} --out again")

    written = {Path(path).name: Path(path).read_text(encoding="utf-8") for path in done.documents}
    assert sorted(written) == [f"notice-{proposal}-TEST.csv", f"notice-{proposal}-TEST.txt"]
    assert {Path(path).parent for path in done.documents} == {desk.folder / "notices"}
    with console(desk.db) as client:
        for name, text in written.items():
            assert (desk.folder / "again" / name).read_text(encoding="utf-8") == text
            assert client.get(f"/api/v1/proposals/{proposal}/documents/{name}").text == text


def test_notices_that_cannot_be_written_are_a_warning_in_python_too(desk, proposal):
    with Ledger(desk.db) as book:
        done = book.approve(proposal, actor="committee", reason="checked", out=desk.db)

    assert done.documents == ()
    assert f"index-ledger notice {proposal} --out DIR" in done.warnings[-1]
    assert desk.levels("--view published")["2024-03-05"] == "1050.00"


def test_an_impact_that_has_changed_is_said_to_have_until_it_is_shown_again(desk, proposal):
    desk.approve(desk.correct("prices", prices_text("2024-03-05", BOLT=51)))

    (printed,) = desk.attempt(f"impact {proposal} --dry-run").err.splitlines()

    assert printed.endswith(f"index-ledger impact {proposal}")
    with console(desk.db) as client:
        assert client.api(f"proposals/{proposal}")["warnings"] == [printed]
        assert printed in client.page(f"/proposals/{proposal}").text
    assert desk.attempt(f"impact {proposal}").err == ""


def test_a_pack_comes_with_the_same_warnings(desk, proposal):
    printed = desk.attempt("evidence TEST --out pack.zip").err.splitlines()

    with console(desk.db) as client:
        assert json.loads(client.get("/api/v1/indices/TEST/evidence").headers["Ledger-Warnings"]) == printed
