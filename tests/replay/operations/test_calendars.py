"""Calendars that end, calendars of one's own, and a library that has changed."""

from datetime import date

import pytest
from attrs import evolve
from freezegun import freeze_time

from ledger.events.base import Source
from ledger.intake.calendars import library_span
from ledger.store import Store
from tests.support.desk import Desk

OWN = "calendar XKUW --weekend fri,sat --from 2024-01-01 --timezone Asia/Kuwait --actor ops --to "
KUWAIT = 'calendar = "XKUW"'


def test_a_calendar_of_one_s_own_has_its_weekend_and_its_holidays(desk):
    desk.run(OWN + "2024-12-31")
    desk.load("sessions", "date,exchange,status\n2024-03-06,XKUW,closed")
    desk.start(KUWAIT).closes("2024-03-10", ACME=110, BOLT=50)

    assert desk.levels() == {
        "2024-03-04": "1000.00",
        "2024-03-05": "1000.00",
        "2024-03-07": "1000.00",
        "2024-03-10": "1050.00",
    }


@freeze_time("2024-03-07 18:00")
def test_known_days_are_listed_and_published_and_the_advice_carries_the_calendar_on(desk):
    desk.run(OWN + "2024-03-05")
    desk.start(KUWAIT).closes("2024-03-05", ACME=110, BOLT=50)
    desk.closes("2024-03-06", ACME=112, BOLT=50)

    assert list(desk.levels()) == ["2024-03-04", "2024-03-05"]
    assert "The levels stop at 2024-03-05" in desk.attempt("levels TEST").err
    desk.publish("2024-03-05")

    advice = desk.attempt("status").err.strip().rpartition("index-ledger ")[2]
    assert advice == "calendar XKUW --weekend fri,sat --to DATE"
    desk.run(advice.replace("DATE", "2030-12-31 --actor ops"))
    assert desk.levels()["2024-03-06"] == "1060.00"


@pytest.mark.parametrize(("today", "warned"), [("2024-06-30", False), ("2024-07-03", True)])
@pytest.mark.parametrize("line", ["status", "check TEST"])
def test_a_calendar_s_end_is_warned_of_half_a_year_ahead(tmp_path, line, today, warned):
    with freeze_time(today):
        desk = Desk(tmp_path)
        desk.run(OWN + "2024-12-31")
        said = desk.start(KUWAIT).attempt(line).err

    assert ("The calendar of XKUW ends on 2024-12-31" in said) == warned


def test_a_stray_close_far_ahead_leaves_the_real_days(desk):
    desk.start('calendar = "XNYS"').closes("2024-03-05", ACME=110, BOLT=50)
    desk.closes("2199-03-05", ACME=1)

    assert desk.levels("--to 2024-03-05")["2024-03-05"] == "1050.00"


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ("--weekend funday --to 2025-01-01", "--weekend cannot be"),
        ("--weekend fri --to 2025-01-01 --timezone Mars", "not a time zone"),
        ("--weekend fri --from 2024-06-01 --to 2025-06-01", "must join it at one end"),
        ("--weekend fri", "need --weekend and --to"),
    ],
)
def test_days_that_make_no_calendar_are_refused(desk, options, problem):
    desk.run(OWN + "2024-12-31")

    assert problem in desk.refused(f"calendar XKUW {options} --actor ops")


@pytest.fixture
def outdated(desk):
    """An index on New York's calendar, as recorded from a library that did not know of Good Friday 2024."""
    span = library_span("XNYS", date(1998, 1, 1), date(2035, 12, 31))
    older = evolve(span, closed=tuple(day for day in span.closed if day != date(2024, 3, 29)))
    with Store(desk.db) as store, store.transaction("ops") as transaction:
        transaction.record([older], Source("exchange_calendars 1.0"))
    desk.start('calendar = "XNYS"').closes("2024-04-01", ACME=100, BOLT=50)
    return desk


def test_check_names_a_newer_library_s_difference_and_one_command_records_it(outdated):
    assert "on 1 day: 2024-03-29 closed" in outdated.attempt("check TEST").err

    outdated.run("calendar --update --reason Holidays --actor ops")

    assert "2024-03-29" not in outdated.levels()
    assert "differs" not in outdated.attempt("check TEST").err


def test_a_difference_that_reaches_a_published_day_waits_for_approval(outdated):
    outdated.run("publish TEST --through 2024-04-01 --accept-warnings --reason Quiet")

    done = outdated.json("calendar --update --reason Holidays --actor ops")
    assert "2024-03-29" in outdated.levels()

    outdated.approve(done["assessment"]["proposal"])
    assert "2024-03-29" not in outdated.levels()
    outdated.run("verify")


def test_an_early_deletion_that_the_calendar_s_end_hides_is_warned_of(desk):
    desk.run(OWN + "2024-03-05")
    desk.start(f"{KUWAIT}\nactions.early_deletion_days = 2").closes("2024-03-05", ACME=100, BOLT=50)
    desk.load("actions", "ex_date,security,type,announced\n2024-03-06,ACME,delisting,2024-02-01")

    assert (
        "delisting of ACME on 2024-03-06 is past the end"
        in desk.attempt("publish TEST --through 2024-03-05").err
    )
