"""Work is calculated with no lock held, and drawn up again if another writer comes first."""

import io
import sys
from contextlib import contextmanager
from contextvars import copy_context
from datetime import date
from decimal import Decimal

import pytest

from ledger.events.base import Source, deliver
from ledger.events.publication import Figure, LevelsPublished, SeriesFigures
from ledger.events.reference import Security
from ledger.events.revision import REVISION
from ledger.store import Store
from projections.calculation import Calculation
from replay.cli import main
from replay.cli.printing import progress
from replay.readmodel import upkeep
from replay.readmodel.rows import RowCollector
from tests.support import sql
from tests.support.desk import prices_text

FIX = prices_text("2024-03-05", ACME=120)


@pytest.fixture
def published(desk):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.closes("2024-03-06", ACME=112, BOLT=50)
    desk.publish("2024-03-06")
    return desk


@contextmanager
def meanwhile(monkeypatch, work):
    """Runs `work` once, in the middle of the next calculation. It would time out if the lock were held."""
    night, waiting = Calculation._night, [work]
    monkeypatch.setenv("INDEX_LEDGER_WAIT", "0")

    def interrupted(self, day):
        if waiting:
            waiting.pop()()
        return night(self, day)

    with monkeypatch.context() as patched:
        patched.setattr(Calculation, "_night", interrupted)
        yield
    assert not waiting


def test_a_preview_needs_no_lock(published, monkeypatch):
    monkeypatch.setenv("INDEX_LEDGER_WAIT", "0")

    with Store(published.db) as store, store.transaction("ops"):
        shown = published.json(f"correct prices {published.file(FIX)} --dry-run")

    assert shown["impact"]["indices"][0]["series"][0]["days"][0]["corrected"] == "1100.00"


def test_the_evening_s_import_goes_ahead_of_a_proposal_and_of_its_approval(published, monkeypatch):
    with meanwhile(monkeypatch, lambda: published.closes("2024-03-07", ACME=114, BOLT=50)):
        number = published.correct("prices", FIX)
    with meanwhile(monkeypatch, lambda: published.closes("2024-03-08", ACME=116, BOLT=50)):
        published.approve(number)

    assert published.levels("--view published")["2024-03-05"] == "1100.00"
    assert sql.execute(published.db, "SELECT through FROM ledger_status") == [("2024-03-08",)]
    published.run("verify")


def test_an_approval_that_a_publication_overtakes_restates_the_new_day_or_nothing(published, monkeypatch):
    number = published.correct("prices", prices_text("2024-03-04", ACME=90))
    published.closes("2024-03-07", ACME=114, BOLT=50)

    with meanwhile(monkeypatch, lambda: published.publish("2024-03-07")):
        result = published.attempt(f"approve {number} --actor committee --reason checked")

    assert "has changed since it was shown" in result.err
    published.run("verify")


def test_a_publication_takes_in_an_action_that_is_recorded_while_it_calculates(published, monkeypatch):
    published.closes("2024-03-07", ACME=56, BOLT=50)
    split = "ex_date,security,type,held,received\n2024-03-07,ACME,split,1,2"

    with meanwhile(monkeypatch, lambda: published.load("actions", split)):
        published.run("publish TEST --through 2024-03-07 --accept-warnings --reason test")

    assert published.levels("--view published")["2024-03-07"] == "1060.00"
    published.run("verify")


def test_a_record_that_bears_on_no_level_costs_no_second_calculation(published, monkeypatch):
    published.closes("2024-03-07", ACME=114, BOLT=50)
    nights, night = [], Calculation._night
    monkeypatch.setattr(Calculation, "_night", lambda self, day: nights.append(day) or night(self, day))

    with meanwhile(monkeypatch, lambda: published.run("record judgement Quiet --reason Seen --actor ops")):
        published.publish("2024-03-07")

    assert nights == [date(2024, 3, 7)]
    published.run("verify")


def test_a_writer_that_is_overtaken_again_and_again_gets_its_turn(published):
    tries = []

    with Store(published.db) as store, Store(published.db, wait=0) as rival:

        def draw_up(draft):
            tries.append(name := f"S{len(tries)}")
            if type(draft).__name__ == "Draft":
                with rival.transaction("ops") as transaction:
                    transaction.record(deliver([Security(name, name, "USD")]), Source("test"))
            return draft.record(deliver([Security("LATE", "Late", "USD")]), Source("test"))

        assert store.drafted("ops", draw_up) == store.head().position
    assert len(tries) == 6


def test_read_models_that_are_written_in_slices_equal_a_rebuild(published, monkeypatch):
    published.closes("2024-06-28", ACME=112, BOLT=50)
    for month in ("04", "05", "06"):
        published.closes(f"2024-{month}-03", ACME=111, BOLT=51)
    monkeypatch.setattr(upkeep, "_ROWS_AT_A_TIME", 5)
    slices, catch_up = [], upkeep.catch_up
    monkeypatch.setattr(upkeep, "catch_up", lambda *given: slices.append(1) or catch_up(*given))

    def tables():
        names = ("levels", "holdings", "divisors", "publications", "snapshots")
        return [sorted(sql.execute(published.db, f"SELECT * FROM ledger_{name}"), key=repr) for name in names]

    published.approve(published.correct("prices", FIX))
    sliced = tables()
    published.run("rebuild")

    assert len(slices) > 2
    assert tables() == sliced


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_its_progress_on_a_terminal_alone_and_then_erases_it(
    published, monkeypatch, is_terminal
):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
    screen.isatty = lambda: is_terminal

    with pytest.raises(SystemExit):
        copy_context().run(main, ["levels", "TEST", "--cold", "--db", published.db])

    assert ("Calculating TEST: 2024-03-05" in screen.getvalue()) == is_terminal
    assert screen.getvalue().endswith("\r\x1b[K") == is_terminal


def test_an_approval_sees_an_action_of_the_company_that_it_brings_in(published, monkeypatch):
    published.load("securities", "security,name,currency\nCOVE,Cove,USD")
    for day, close in (("2024-03-04", 10), ("2024-03-05", 5), ("2024-03-06", 5)):
        published.closes(day, COVE=close)
    basket = "effective_date,security,shares\n2024-03-04,ACME,10\n2024-03-04,COVE,100"
    number = published.correct("baskets", basket, "--index TEST")
    split = "ex_date,security,type,held,received\n2024-03-05,COVE,split,1,2"

    with meanwhile(monkeypatch, lambda: published.load("actions", split)):
        result = published.attempt(f"approve {number} --actor committee --reason checked")

    assert "has changed since it was shown" in result.err


def test_the_read_models_take_in_an_import_that_follows_the_approval_at_once(published, monkeypatch):
    number, finish, waiting = published.correct("prices", FIX), RowCollector.finish, ["2024-03-07"]

    def overtaken(*given):
        rows = finish(*given)
        if waiting:
            published.closes(waiting.pop(), ACME=114, BOLT=50)
        return rows

    monkeypatch.setattr(RowCollector, "finish", overtaken)
    published.approve(number)

    levels = sql.execute(published.db, "SELECT level FROM ledger_levels ORDER BY date")
    assert levels == [("1000.00",), ("1100.00",), ("1060.00",), ("1070.00",)]


def test_verify_refuses_an_only_publication_that_runs_on_with_blank_days(desk):
    desk.start()
    figures = [Figure(date(2024, 3, 4), Decimal("1000.00"), Decimal(2)), Figure(date(2024, 3, 5), None, None)]
    with Store(desk.db) as store, store.transaction("ops") as transaction:
        series = (SeriesFigures.of("TEST", figures),)
        event = LevelsPublished("TEST", series, transaction.position, "1.1.0", revision=REVISION)
        transaction.record([event], Source("publish"))

    assert desk.attempt("verify").status == 1
